//! Finds the entry, and translates whatever it reaches.

use rustc_hash::FxHashMap;

use crate::debug::Debug;
use crate::layout::Layout;
use crate::text::index::{Index, Linkage};
use crate::translate::{self, Symbols, Tables, Unit};
use crate::{Definition, Error, Module, Program, Symbol};

/// The program that starts at `entry`: a symbol, or the path of a public Rust function or its end.
pub fn link(modules: &[Module], entry: &str) -> Result<Program, Error> {
    link_with_library(modules, entry, |_| String::new())
}

/// Like [`link`], with one more module, whose text `library` gives for the bits of a pointer. Its definitions should
/// be `weak`, and its sites have no file.
pub fn link_with_library(
    modules: &[Module],
    entry: &str,
    library: impl FnOnce(u8) -> String,
) -> Result<Program, Error> {
    let mut indices = modules.iter().map(Index::new).collect::<Result<Vec<Index>, Error>>()?;
    let (entry_module, entry_name) = find_entry(&indices, entry)?;
    let pointer_width = layout(&indices[entry_module])?.pointer_width as u8;
    let library = Module::new("", library(pointer_width));
    indices.push(Index { data_layout: indices[entry_module].data_layout, ..Index::new(&library)? });

    let mut units = Vec::new();
    for (number, index) in indices.iter().enumerate() {
        let layout = layout(index)?;
        if layout.pointer_width != pointer_width.into() {
            return Err(Error(format!(
                "{}: its pointers have another size than those of the entry",
                index.name
            )));
        }
        for (list, what) in [
            ("llvm.global_ctors", "a constructor, which would run before"),
            ("llvm.global_dtors", "a destructor, which would run after"),
        ] {
            if index.items.contains_key(list) {
                return Err(Error(format!("{}: it has {what} the entry", index.name)));
            }
        }
        units.push(Unit { number, index, layout, debug: Debug::new(index) });
    }
    let mut tables = Tables::new(Symbols::new(&indices, exported(&indices)?));
    tables.symbols.add(entry_module, entry_name);
    let mut symbols = Vec::new();
    while let Some((module, name)) = tables.symbols.get(symbols.len()) {
        let definition = translate::definition(&mut units[module], name, &mut tables)?;
        symbols.push(Symbol { name: source_name(name), definition });
    }
    if let Definition::Unsupported(what) = &symbols[0].definition {
        return Err(Error(format!("the entry `{entry}` uses {what}")));
    }
    Ok(Program {
        symbols,
        constants: tables.constants.into_iter().collect(),
        sites: tables.sites,
        pointer_width,
        has_exact_integers: false,
    })
}

fn layout<'a>(index: &'a Index<'a>) -> Result<Layout<'a>, Error> {
    Layout::new(index).map_err(|problem| Error(format!("{}: {problem}", index.name)))
}

fn source_name(symbol: &str) -> String {
    format!("{:#}", rustc_demangle::demangle(symbol))
}

/// For each name that other modules see, the module whose definition counts.
fn exported<'a>(indices: &[Index<'a>]) -> Result<FxHashMap<&'a str, usize>, Error> {
    let mut homes: FxHashMap<&str, usize> = FxHashMap::default();
    for (number, index) in indices.iter().enumerate() {
        for (name, item) in index.items.iter().filter(|(_, item)| item.linkage != Linkage::Internal) {
            let home = homes.entry(name).or_insert(number);
            let other = &indices[*home];
            // Each crate may have a copy of one instance of a generic function.
            let is_instance = || rustc_demangle::try_demangle(name).is_ok();
            if item.linkage > other.items[name].linkage {
                *home = number;
            } else if *home != number && item.linkage == Linkage::Strong && !is_instance() {
                return Err(Error(format!(
                    "`{name}` is defined both in {} and in {}",
                    other.name, index.name
                )));
            }
        }
    }
    Ok(homes)
}

fn find_entry<'a>(indices: &[Index<'a>], entry: &str) -> Result<(usize, &'a str), Error> {
    let mut functions = Vec::new();
    for (number, index) in indices.iter().enumerate() {
        let defined = index.items.iter().filter(|(_, item)| item.body.is_some());
        functions.extend(defined.map(|(name, item)| (number, *name, item.linkage)));
    }
    let exact = functions.iter().filter(|(_, name, _)| *name == entry);
    if let Some((number, name, _)) = exact.min_by_key(|(.., linkage)| *linkage != Linkage::Strong) {
        return Ok((*number, name));
    }
    functions.retain(|(.., linkage)| *linkage == Linkage::Strong);
    let ending = format!("::{entry}");
    let is_named = |name: &str| format!("::{}", source_name(name)).ends_with(&ending);
    let mut found: Vec<_> = functions.iter().filter(|(_, name, _)| is_named(name)).collect();
    // A package comes before its dependencies.
    let first_module = found.first().map(|(number, ..)| *number);
    found.retain(|(number, ..)| Some(*number) == first_module);
    let list = |names: Vec<&str>| {
        let shown: Vec<String> =
            names.iter().take(8).map(|name| format!("`{}`", source_name(name))).collect();
        shown.join(", ") + if names.len() > shown.len() { ", …" } else { "" }
    };
    match found.as_slice() {
        [(number, name, _)] => Ok((*number, name)),
        [] if functions.is_empty() => {
            Err(Error(format!("there is no function `{entry}`, nor any other public one")))
        }
        [] => {
            let names = list(functions.iter().map(|(_, name, _)| *name).collect());
            Err(Error(format!("there is no function `{entry}`; the entry may be one of {names}")))
        }
        _ => Err(Error(format!(
            "`{entry}` may be any of {}",
            list(found.iter().map(|(_, name, _)| *name).collect())
        ))),
    }
}
