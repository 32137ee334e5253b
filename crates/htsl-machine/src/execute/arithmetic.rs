//! Constants, operators, comparisons and casts, with their poison.

use htsl_ir::{Binary, Cast, Comparison, Constant, ConstantId, Flags};
use htsl_words::{Graph, ObjectId, Op, Sign, Word, mask};

use super::{Execution, Halt};
use crate::state::Scalar;
use crate::{EventKind, Fault, Leak};

/// Where a run on numbers stops, if integers are unbounded.
pub const BEYOND_128_BITS: &str = "an integer of more than 128 bits";

pub fn sign(cast: Cast) -> Sign {
    if cast == Cast::Signed { Sign::Signed } else { Sign::Unsigned }
}

pub fn operator(op: Binary) -> Op {
    match op {
        Binary::Add | Binary::Offset => Op::Add,
        Binary::Sub => Op::Sub,
        Binary::Mul => Op::Mul,
        Binary::UnsignedDiv => Op::Div(Sign::Unsigned),
        Binary::SignedDiv => Op::Div(Sign::Signed),
        Binary::UnsignedRem => Op::Rem(Sign::Unsigned),
        Binary::SignedRem => Op::Rem(Sign::Signed),
        Binary::ShiftLeft => Op::ShiftLeft,
        Binary::LogicalShiftRight => Op::ShiftRight(Sign::Unsigned),
        Binary::ArithmeticShiftRight => Op::ShiftRight(Sign::Signed),
        Binary::And => Op::And,
        Binary::Or => Op::Or,
        Binary::Xor => Op::Xor,
    }
}

/// Whether `op` on the two words leaves the numbers of this `sign`.
pub fn overflows(graph: &mut Graph, op: Op, sign: Sign, left: Word, right: Word) -> Word {
    match op {
        Op::Add => graph.binary(Op::AddOverflows(sign), left, right),
        Op::Sub => graph.binary(Op::SubOverflows(sign), left, right),
        Op::Mul => graph.binary(Op::MulOverflows(sign), left, right),
        Op::ShiftLeft => {
            let shifted = graph.binary(op, left, right);
            let back = graph.binary(Op::ShiftRight(sign), shifted, right);
            graph.differs(back, left)
        }
        _ => Graph::FALSE,
    }
}

pub fn is_negative(graph: &mut Graph, word: Word) -> Word {
    graph.with_number(Op::SignedLess, word, 0)
}

pub fn least_signed(width: u8) -> u128 {
    1 << (width - 1)
}

/// Whether a promise of `flags` is broken.
fn breaks(graph: &mut Graph, op: Op, flags: Flags, left: Word, right: Word) -> Word {
    let mut broken = Graph::FALSE;
    for (is_promised, sign) in
        [(flags.no_signed_wrap, Sign::Signed), (flags.no_unsigned_wrap, Sign::Unsigned)]
    {
        if is_promised {
            let wraps = overflows(graph, op, sign, left, right);
            broken = graph.or(broken, wraps);
        }
    }
    let lost = match op {
        Op::Or if flags.disjoint => graph.binary(Op::And, left, right),
        Op::Div(sign) if flags.exact => graph.binary(Op::Rem(sign), left, right),
        Op::ShiftRight(_) if flags.exact => {
            let shifted = graph.binary(op, left, right);
            let back = graph.binary(Op::ShiftLeft, shifted, right);
            graph.differs(back, left)
        }
        _ => return broken,
    };
    let loses = graph.is_nonzero(lost);
    graph.or(broken, loses)
}

impl Execution<'_, '_> {
    pub fn constant(&mut self, id: ConstantId) -> Result<Scalar, Halt> {
        if let Some(known) = self.machine.constants[id.0 as usize] {
            return Ok(known);
        }
        let value = match self.machine.program.constants[id.0 as usize] {
            Constant::Integer { width, value } => self.graph().constant(width, value).into(),
            Constant::Undefined { width } => return Ok(self.arbitrary(width, Graph::TRUE).into()),
            Constant::Poison { width } => {
                let word = self.graph().constant(width, 0);
                self.result(word, &[], Graph::TRUE)
            }
            Constant::Address(symbol) => {
                let start = self.graph().size(0);
                self.graph().pointer(ObjectId(symbol.0), start).into()
            }
            Constant::Binary(op, left, right) => {
                let operands = (self.constant(left)?, self.constant(right)?);
                return self.binary(op, Flags::default(), operands, false);
            }
            Constant::Compare(op, left, right) => {
                let (left, right) = (self.constant(left)?, self.constant(right)?);
                return Ok(self.compare(op, Flags::default(), left, right));
            }
            Constant::Cast(op, value, width) => {
                let value = self.constant(value)?;
                return Ok(self.cast(op, Flags::default(), value, width));
            }
        };
        self.machine.constants[id.0 as usize] = Some(value);
        Ok(value)
    }

    /// `word`, which is poison if an operand is, or if `is_broken`.
    pub(super) fn result(&mut self, word: Word, operands: &[Scalar], is_broken: Word) -> Scalar {
        if !self.settings.is_exact {
            return word.into();
        }
        Scalar {
            word,
            poison: operands
                .iter()
                .fold(is_broken, |poison, operand| self.graph().or(poison, operand.poison)),
        }
    }

    pub(super) fn binary(
        &mut self,
        binary: Binary,
        flags: Flags,
        (left, right): (Scalar, Scalar),
        is_unoptimised: bool,
    ) -> Result<Scalar, Halt> {
        let op = operator(binary);
        if let Op::Div(sign) | Op::Rem(sign) = op {
            self.check_division(sign, left, right)?;
        }
        let graph = &mut self.machine.graph;
        let is_signed = match op {
            Op::Add | Op::Sub | Op::Mul => flags.no_signed_wrap,
            _ => op == Op::Div(Sign::Signed) || op == Op::Rem(Sign::Signed),
        };
        if is_signed && self.machine.program.has_exact_integers && graph.width(left.word) >= 32 {
            let word = graph.exact(op, left.word, right.word);
            if self.inputs.is_scripted() && graph.integer_value(word).is_none() {
                return Err(self.give_up(BEYOND_128_BITS));
            }
            return Ok(self.result(word, &[left, right], Graph::FALSE));
        }
        let word = match binary {
            Binary::Offset => graph.offset(left.word, right.word),
            _ => graph.binary(op, left.word, right.word),
        };
        if !self.settings.is_exact {
            return Ok(word.into());
        }
        let mut is_wide = Graph::FALSE;
        if let Op::ShiftLeft | Op::ShiftRight(_) = op {
            let fits = graph.with_number(Op::Less, right.word, graph.width(word).into());
            is_wide = graph.not(fits);
        }
        let is_broken = breaks(graph, op, flags, left.word, right.word);
        if is_unoptimised {
            self.fault_if(is_wide, Fault::WideShift)?;
            self.fault_if(is_broken, Fault::Overflow)?;
            return Ok(self.result(word, &[left, right], Graph::FALSE));
        }
        let is_broken = graph.or(is_wide, is_broken);
        Ok(self.result(word, &[left, right], is_broken))
    }

    fn check_division(&mut self, sign: Sign, dividend: Scalar, divisor: Scalar) -> Result<(), Halt> {
        let divisor = self.defined(divisor)?;
        let (width, is_zero) = (self.graph().width(divisor), self.graph().with_number(Op::Equal, divisor, 0));
        self.fault_if(is_zero, Fault::DivisionByZero)?;
        if sign == Sign::Signed && !(self.machine.program.has_exact_integers && width >= 32) {
            let is_least = self.graph().with_number(Op::Equal, dividend.word, least_signed(width));
            let is_minus_one = self.graph().with_number(Op::Equal, divisor, mask(width));
            let overflows = self.graph().and(is_least, is_minus_one);
            self.fault_if(overflows, Fault::Overflow)?;
        }
        self.observe(Leak::Division, dividend.word);
        self.observe(Leak::Division, divisor);
        Ok(())
    }

    pub(super) fn compare(&mut self, op: Comparison, flags: Flags, left: Scalar, right: Scalar) -> Scalar {
        let (graph, first, second) = (&mut self.machine.graph, left.word, right.word);
        let word = match op {
            Comparison::Equal => graph.binary(Op::Equal, first, second),
            Comparison::Unequal => graph.differs(first, second),
            Comparison::UnsignedLess => graph.binary(Op::Less, first, second),
            Comparison::SignedLess => graph.binary(Op::SignedLess, first, second),
            Comparison::UnsignedAtMost | Comparison::SignedAtMost => {
                let less = if op == Comparison::SignedAtMost { Op::SignedLess } else { Op::Less };
                let is_greater = graph.binary(less, second, first);
                graph.not(is_greater)
            }
        };
        let mut is_broken = Graph::FALSE;
        if flags.same_sign && self.settings.is_exact {
            let signs = (is_negative(graph, first), is_negative(graph, second));
            is_broken = graph.differs(signs.0, signs.1);
        }
        self.result(word, &[left, right], is_broken)
    }

    pub(super) fn cast(&mut self, op: Cast, flags: Flags, value: Scalar, width: u8) -> Scalar {
        let graph = &mut self.machine.graph;
        let (word, mut is_broken) = (graph.resize(value.word, width, sign(op)), Graph::FALSE);
        if flags.non_negative && self.settings.is_exact {
            is_broken = is_negative(graph, value.word);
        }
        for (is_promised, sign) in
            [(flags.no_signed_wrap, Sign::Signed), (flags.no_unsigned_wrap, Sign::Unsigned)]
        {
            if is_promised && self.settings.is_exact {
                let back = graph.resize(word, graph.width(value.word), sign);
                let loses = graph.differs(back, value.word);
                is_broken = graph.or(is_broken, loses);
            }
        }
        self.result(word, &[value], is_broken)
    }

    pub(super) fn select(&mut self, condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar {
        if self.settings.is_in_step && self.graph().facts(condition.word).is_secret && then != otherwise {
            self.log(EventKind::SecretSelect);
        }
        let word = self.graph().ite(condition.word, then.word, otherwise.word);
        let poison = self.graph().ite(condition.word, then.poison, otherwise.poison);
        self.result(word, &[condition], poison)
    }

    pub(super) fn freeze(&mut self, value: Scalar) -> Word {
        if value.poison == Graph::FALSE {
            return value.word;
        }
        let any = self.arbitrary(self.machine.graph.width(value.word), value.poison);
        self.graph().ite(value.poison, any, value.word)
    }
}
