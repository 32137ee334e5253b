//! Instructions on single integers.

use crate::SymbolId;

/// A place for one integer in a call's frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register(pub u32);

/// An index into [`Program::constants`](crate::Program::constants).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstantId(pub u32);

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operand {
    Register(Register),
    Constant(ConstantId),
}

/// A value that is known once the program is loaded. Its parts come before it in the program's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Constant {
    Integer { width: u8, value: u128 },
    Undefined { width: u8 },
    Poison { width: u8 },
    Address(SymbolId),
    Binary(Binary, ConstantId, ConstantId),
    Compare(Comparison, ConstantId, ConstantId),
    Cast(Cast, ConstantId, u8),
}

/// An operator on two integers of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    UnsignedDiv,
    SignedDiv,
    UnsignedRem,
    SignedRem,
    ShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftRight,
    And,
    Or,
    Xor,
    /// A pointer plus a number of bytes. The result belongs to the pointer's object, wherever it points.
    Offset,
}

/// A predicate of `icmp`. The others are these with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Comparison {
    Equal,
    Unequal,
    UnsignedLess,
    UnsignedAtMost,
    SignedLess,
    SignedAtMost,
}

/// A change of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    /// Drops high bits, or adds zeros.
    Unsigned,
    /// Drops high bits, or adds copies of the highest.
    Signed,
}

/// What an instruction promises. Its result is poison where a promise is broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Flags {
    pub no_signed_wrap: bool,
    pub no_unsigned_wrap: bool,
    pub exact: bool,
    pub disjoint: bool,
    pub non_negative: bool,
    pub same_sign: bool,
}

/// A function of LLVM's on integers. Its operands are those that LLVM gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Intrinsic {
    Minimum(Cast),
    Maximum(Cast),
    Absolute,
    FunnelLeft,
    FunnelRight,
    SwapBytes,
    ReverseBits,
    CountOnes,
    LeadingZeros,
    TrailingZeros,
    /// Whether the operator leaves the range of signed or unsigned numbers.
    Overflows(Binary, Cast),
    Saturating(Binary, Cast),
    /// −1, 0 or 1, in two bits.
    Order(Cast),
}

/// A jump, with the values that the target's `phi`s take. The moves happen at once.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Edge {
    /// An index into [`Function::blocks`](crate::Function::blocks).
    pub block: u32,
    pub moves: Vec<(Register, Operand)>,
}

/// One integer that a call passes.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Argument {
    pub value: Operand,
    /// Whether poison is a fault here.
    pub must_be_defined: bool,
}

/// A call, with the widths of the results that it expects.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Call {
    pub callee: Operand,
    pub arguments: Vec<Argument>,
    pub results: Vec<(Register, u8)>,
}

/// One step of a function. Widths are in bits, and sizes in bytes.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Instruction {
    Copy {
        to: Register,
        value: Operand,
    },
    Binary {
        to: Register,
        op: Binary,
        flags: Flags,
        left: Operand,
        right: Operand,
    },
    Compare {
        to: Register,
        op: Comparison,
        flags: Flags,
        left: Operand,
        right: Operand,
    },
    Cast {
        to: Register,
        op: Cast,
        flags: Flags,
        value: Operand,
        width: u8,
    },
    Select {
        to: Register,
        condition: Operand,
        then: Operand,
        otherwise: Operand,
    },
    Freeze {
        to: Register,
        value: Operand,
    },
    Intrinsic {
        to: Register,
        op: Intrinsic,
        operands: Vec<Operand>,
    },
    Allocate {
        to: Register,
        size: Operand,
        alignment: u64,
    },
    Load {
        to: Register,
        address: Operand,
        width: u8,
        must_be_defined: bool,
    },
    Store {
        address: Operand,
        value: Operand,
    },
    Call(Box<Call>),
    Jump(Edge),
    /// Takes the edge of the case that equals the value, or else the last. A `br` has one case.
    Switch {
        value: Operand,
        cases: Vec<(u128, Edge)>,
        otherwise: Edge,
    },
    Return {
        values: Vec<Operand>,
        must_be_defined: bool,
    },
    Unreachable,
    /// What it is, as a phrase: "floating-point arithmetic".
    Unsupported(String),
}

impl Instruction {
    /// The jumps that it may take.
    pub fn edges(&self) -> Vec<&Edge> {
        match self {
            Instruction::Jump(edge) => vec![edge],
            Instruction::Switch { cases, otherwise, .. } => {
                cases.iter().map(|(_, edge)| edge).chain([otherwise]).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn edges_mut(&mut self) -> Vec<&mut Edge> {
        match self {
            Instruction::Jump(edge) => vec![edge],
            Instruction::Switch { cases, otherwise, .. } => {
                cases.iter_mut().map(|(_, edge)| edge).chain([otherwise]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What it reads and what it writes, without the moves of its edges.
    pub(crate) fn reads_and_writes(&self) -> (Vec<Operand>, Vec<Register>) {
        use Instruction::*;
        match self {
            Copy { to, value } | Cast { to, value, .. } | Freeze { to, value } => (vec![*value], vec![*to]),
            Allocate { to, size: value, .. } | Load { to, address: value, .. } => (vec![*value], vec![*to]),
            Binary { to, left, right, .. } | Compare { to, left, right, .. } => {
                (vec![*left, *right], vec![*to])
            }
            Select { to, condition, then, otherwise } => (vec![*condition, *then, *otherwise], vec![*to]),
            Intrinsic { to, operands, .. } => (operands.clone(), vec![*to]),
            Store { address, value } => (vec![*address, *value], Vec::new()),
            Call(call) => (
                call.arguments.iter().map(|argument| argument.value).chain([call.callee]).collect(),
                call.results.iter().map(|(register, _)| *register).collect(),
            ),
            Switch { value, .. } => (vec![*value], Vec::new()),
            Return { values, .. } => (values.clone(), Vec::new()),
            Jump(_) | Unreachable | Unsupported(_) => (Vec::new(), Vec::new()),
        }
    }

    pub(crate) fn ends_block(&self) -> bool {
        use Instruction::*;
        matches!(self, Jump(_) | Switch { .. } | Return { .. } | Unreachable | Unsupported(_))
    }
}
