//! A linked program.

use rustc_hash::FxHashMap;

use crate::{Constant, ConstantId, Instruction, Register, Site, SiteId, SourceType};

/// What an entry reaches.
#[derive(Debug)]
pub struct Program {
    /// Functions and global variables. The first is the entry.
    pub symbols: Vec<Symbol>,
    /// The constants of all instructions and initial values.
    pub constants: Vec<Constant>,
    /// The places of all instructions.
    pub sites: Vec<Site>,
    /// The bits of a pointer.
    pub pointer_width: u8,
    /// Whether signed integers of 32 bits or more are taken to be unbounded. No linked program starts so.
    pub has_exact_integers: bool,
}

impl Program {
    /// The symbol of the entry.
    pub const ENTRY: SymbolId = SymbolId(0);

    /// The symbol with this number.
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    /// The body of the symbol, if it is a function and has one.
    pub fn function(&self, id: SymbolId) -> Option<&Function> {
        if let Definition::Function(function) = &self.symbol(id).definition { Some(function) } else { None }
    }

    /// The body of the entry.
    pub fn entry_function(&self) -> &Function {
        self.function(Program::ENTRY).expect("only a function with a body is an entry")
    }

    /// The place with this number.
    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0 as usize]
    }

    /// Whether the entry reaches a mention of the symbol `name`.
    pub fn mentions(&self, name: &str) -> bool {
        self.symbols.iter().any(|symbol| symbol.name == name)
    }
}

/// An index into [`Program::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

/// A function or a global variable.
#[derive(Debug)]
pub struct Symbol {
    /// Its name; for Rust its path.
    pub name: String,
    /// What it is.
    pub definition: Definition,
}

/// What a symbol stands for.
#[derive(Debug)]
pub enum Definition {
    /// A function with a body.
    Function(Function),
    /// A variable with an initial value.
    Global(Global),
    /// What no module defines.
    External {
        /// Whether it is a function that is declared never to return.
        never_returns: bool,
    },
    /// A definition that uses this thing, which has no exact meaning here.
    Unsupported(String),
}

/// A global variable.
#[derive(Debug)]
pub struct Global {
    /// Its bytes.
    pub size: u64,
    /// What its address is a multiple of.
    pub alignment: u64,
    /// Whether writing it is a fault.
    pub is_constant: bool,
    /// Its initial parts, by their offsets. All else is zero.
    pub contents: Vec<(u64, ConstantId)>,
    /// Its name and type in the source, if the debug information has them.
    pub source: Option<(String, SourceType)>,
}

/// The body of a function.
#[derive(Debug)]
pub struct Function {
    /// One for each integer that it takes.
    pub parameters: Vec<Parameter>,
    /// The widths of the integers that it returns.
    pub results: Vec<u8>,
    /// The result's type in the source.
    pub result_type: SourceType,
    /// Whether it takes more arguments than it names.
    pub is_variadic: bool,
    /// Whether no optimiser has moved its instructions, so that one whose flag is broken is a fault at once.
    pub is_unoptimised: bool,
    /// The blocks that the first reaches, in an order in which only a jump to a loop's head goes back.
    pub blocks: Vec<Block>,
    /// How many registers it has.
    pub registers: u32,
    /// The source's names for registers: of a variable's value, or of the variable that an allocation holds.
    pub variables: FxHashMap<Register, (String, SourceType)>,
}

/// One integer that a function takes.
#[derive(Debug)]
pub struct Parameter {
    /// Where it arrives.
    pub register: Register,
    /// Its bits.
    pub width: u8,
    /// Its name in the source, or else in the IR.
    pub name: String,
    /// Its type in the source.
    pub source_type: SourceType,
    /// Whether it is a pointer.
    pub is_pointer: bool,
    /// For `byval`, the bytes of which the function gets a copy of its own.
    pub copied_bytes: Option<u64>,
    /// The values that it may have, from the first up to but without the second. The range may wrap.
    pub range: Option<(u128, u128)>,
}

/// Instructions that run one after another. Only the last leaves the block.
#[derive(Debug, Default)]
pub struct Block {
    /// Each with its place.
    pub instructions: Vec<(Instruction, SiteId)>,
    /// The loops that it is in, the outermost first.
    pub loops: Vec<Loop>,
}

/// A loop, as the index of its first block. Every cycle passes the head of a loop that holds all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Loop(pub u32);
