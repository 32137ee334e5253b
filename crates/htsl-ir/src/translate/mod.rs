//! From the syntax trees of one symbol to its [`Definition`].

mod calls;
mod constants;
mod function;
mod operations;
mod vectors;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::constants::Constants;
use crate::debug::Debug;
use crate::layout::Layout;
use crate::text::index::{Index, Item, Linkage};
use crate::text::tree::{Line, Operation, Value};
use crate::text::{Extent, parse};
use crate::{Constant, ConstantId, Definition, Error, Global, Problem, Site, SymbolId};

const MAX_ALIASES: usize = 16;

/// A module that is being translated.
pub struct Unit<'a> {
    pub number: usize,
    pub index: &'a Index<'a>,
    pub layout: Layout<'a>,
    pub debug: Debug<'a>,
}

/// What all modules add to.
pub struct Tables<'a> {
    pub symbols: Symbols<'a>,
    pub constants: IndexSet<Constant, FxBuildHasher>,
    pub sites: Vec<Site>,
}

impl<'a> Tables<'a> {
    pub fn new(symbols: Symbols<'a>) -> Tables<'a> {
        Tables { symbols, constants: IndexSet::default(), sites: Vec::new() }
    }

    fn constant(&mut self, constant: Constant) -> ConstantId {
        ConstantId(self.constants.insert_full(constant).0 as u32)
    }

    /// `value` modulo two to the `width`.
    fn integer(&mut self, width: u8, value: u128) -> ConstantId {
        self.constant(Constant::Integer { width, value: value & (u128::MAX >> (128 - width)) })
    }
}

/// The symbols that have been mentioned so far, each by the module that defines it and its name.
pub struct Symbols<'a> {
    indices: &'a [Index<'a>],
    exported: FxHashMap<&'a str, usize>,
    mentioned: IndexSet<(usize, &'a str), FxBuildHasher>,
}

impl<'a> Symbols<'a> {
    pub fn new(indices: &'a [Index<'a>], exported: FxHashMap<&'a str, usize>) -> Symbols<'a> {
        Symbols { indices, exported, mentioned: IndexSet::default() }
    }

    pub fn add(&mut self, module: usize, name: &'a str) -> SymbolId {
        SymbolId(self.mentioned.insert_full((module, name)).0 as u32)
    }

    pub fn get(&self, number: usize) -> Option<(usize, &'a str)> {
        self.mentioned.get_index(number).copied()
    }

    /// What `name` means in `module`.
    fn resolve(&mut self, mut module: usize, mut name: &'a str) -> Result<SymbolId, Problem> {
        for _ in 0..MAX_ALIASES {
            let Some(item) = self.indices[module].items.get(name) else {
                return Err(Problem::invalid(format!("`@{name}` is not declared; is the IR cut short?")));
            };
            if item.linkage != Linkage::Internal {
                module = self.exported[name];
            }
            let item = &self.indices[module].items[name];
            if item.linkage == Linkage::Declared && item.head.text.contains(" extern_weak ") {
                return Err(Problem::unsupported(format!(
                    "the weak symbol `{name}`, which may or may not be there"
                )));
            }
            match alias_target(item)? {
                Some(target) => name = target,
                None => return Ok(self.add(module, name)),
            }
        }
        Err(Problem::invalid("an alias leads to itself"))
    }
}

fn alias_target<'a>(item: &Item<'a>) -> Result<Option<&'a str>, Problem> {
    let text = item.head.text;
    let mut words = text.split(' ').take_while(|word| !matches!(*word, "global" | "constant"));
    if !text.starts_with('@') || !words.any(|word| word == "alias") {
        return Ok(None);
    }
    let (Line::Alias(mut target), _) = parse(text, Extent::Whole)? else { return Ok(None) };
    if let Value::Expression(operation) = &target
        && let Operation::Cast("bitcast", _, inner, _) = &**operation
    {
        target = inner.value.clone();
    }
    match target {
        Value::Global(name) => Ok(Some(name)),
        _ => Err(Problem::unsupported("an alias for a part of a symbol")),
    }
}

pub fn definition<'a>(
    unit: &mut Unit<'a>,
    name: &'a str,
    tables: &mut Tables<'a>,
) -> Result<Definition, Error> {
    let index = unit.index;
    let item = &index.items[name];
    if item.linkage == Linkage::Declared {
        return Ok(Definition::External { never_returns: index.has_attribute(item.head.text, "noreturn") });
    }
    let mut line = item.head.line;
    let translated = match item.body {
        Some(body) => {
            function::translate(unit, tables, name, item.head, body, &mut line).map(Definition::Function)
        }
        None => global(unit, tables, item).map(Definition::Global),
    };
    match translated {
        Ok(definition) => Ok(definition),
        Err(Problem::Unsupported(what)) => Ok(Definition::Unsupported(what)),
        Err(Problem::Invalid(problem)) => Err(Error::at(index.name, line, problem)),
    }
}

fn global<'a>(unit: &Unit<'a>, tables: &mut Tables<'a>, item: &Item<'a>) -> Result<Global, Problem> {
    let (Line::Global { is_constant, ty, value: Some(value) }, notes) =
        parse(item.head.text, Extent::FirstItem)?
    else {
        return Err(Problem::invalid("the global has no initial value"));
    };
    let shape = unit.layout.shape(&ty)?;
    shape.require_plain_memory()?;
    let mut contents = Vec::new();
    Constants { unit, tables }.place(&shape, &value, 0, &mut contents)?;
    Ok(Global {
        size: shape.size,
        alignment: notes.alignment.unwrap_or(shape.alignment),
        is_constant,
        contents,
        source: notes.debug.and_then(|node| unit.debug.variable(node)),
    })
}
