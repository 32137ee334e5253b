//! Where a module defines what. Nothing is parsed here but the start of each line.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lexer::is_name_byte;
use crate::{Error, Module};

/// A line, or the lines of one instruction, with the number of the first.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub text: &'a str,
    pub line: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Linkage {
    Declared,
    /// Another definition may take its place.
    Weak,
    Strong,
    /// Only its own module sees it.
    Internal,
}

pub struct Item<'a> {
    pub head: Text<'a>,
    pub linkage: Linkage,
    /// The text between the braces of a function.
    pub body: Option<&'a str>,
}

#[derive(Default)]
pub struct Index<'a> {
    pub name: &'a str,
    pub data_layout: &'a str,
    pub items: IndexMap<&'a str, Item<'a>, FxBuildHasher>,
    pub types: FxHashMap<&'a str, &'a str>,
    pub attributes: FxHashMap<&'a str, &'a str>,
    pub metadata: FxHashMap<u32, &'a str>,
}

/// The name at the start of `text`, which may be quoted, and what follows it.
pub fn split_name(text: &str) -> (&str, &str) {
    match text.strip_prefix('"').and_then(|quoted| quoted.split_once('"')) {
        Some(parts) => parts,
        None => text.split_at(text.bytes().take_while(|byte| is_name_byte(*byte)).count()),
    }
}

/// The lines of `text`, each with its offset.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    text.split_inclusive('\n').map(move |line| {
        end += line.len();
        (end - line.len(), line)
    })
}

impl<'a> Index<'a> {
    pub fn new(module: &'a Module) -> Result<Index<'a>, Error> {
        let mut index = Index { name: &module.name, ..Index::default() };
        let mut lines = lines(&module.text).zip(1..);
        while let Some(((start, whole), line)) = lines.next() {
            let text = whole.trim();
            let fail = |problem: &str| Error::at(&module.name, line, problem);
            let mut body = None;
            if text.starts_with("define ") {
                let closing =
                    lines.find(|((_, text), _)| text.starts_with('}') || text.starts_with("define "));
                let Some(((end, _), _)) = closing.filter(|((_, text), _)| text.starts_with('}')) else {
                    return Err(fail("the function is cut short: it has no closing brace"));
                };
                body = Some(&module.text[start + whole.len()..end]);
            }
            index.add(Text { text, line }, body).map_err(|problem| fail(&problem))?;
        }
        Ok(index)
    }

    fn add(&mut self, head: Text<'a>, body: Option<&'a str>) -> Result<(), String> {
        let text = head.text;
        if let Some(rest) = text.strip_prefix('!') {
            let (name, rest) = split_name(rest);
            if let Ok(number) = name.parse() {
                self.metadata.insert(number, rest.trim_start_matches([' ', '=']));
            }
        } else if let Some(rest) = text.strip_prefix('%') {
            self.types.insert(split_name(rest).0, text);
        } else if let Some(rest) = text.strip_prefix("attributes #") {
            let (number, rest) = split_name(rest);
            self.attributes.insert(number, rest);
        } else if let Some(rest) = text.strip_prefix("target datalayout") {
            self.data_layout = rest.trim_matches([' ', '=', '"']);
        } else if text.starts_with('@') || text.starts_with("define ") || text.starts_with("declare ") {
            let (before, rest) = text.split_once('@').ok_or("the function has no name")?;
            let (name, after) = split_name(rest);
            let words = if before.is_empty() { after.trim_start_matches([' ', '=']) } else { before };
            let linkage = match words.strip_prefix("define ").unwrap_or(words).split(' ').next().unwrap_or("")
            {
                "declare" | "external" | "extern_weak" => Linkage::Declared,
                "private" | "internal" | "appending" => Linkage::Internal,
                "weak" | "weak_odr" | "linkonce" | "linkonce_odr" | "common" | "available_externally" => {
                    Linkage::Weak
                }
                _ => Linkage::Strong,
            };
            if self.items.insert(name, Item { head, linkage, body }).is_some() {
                return Err(format!("`{name}` is defined twice"));
            }
        } else {
            let ignored = [";", "$", "^", "source_filename", "target triple", "module asm", "uselistorder"];
            if !text.is_empty() && !ignored.iter().any(|start| text.starts_with(start)) {
                return Err("this is not the text of LLVM IR; `llvm-dis` makes that from bitcode".to_owned());
            }
        }
        Ok(())
    }

    /// Whether the attribute `name` is on the line `head`, or in one of its groups.
    pub fn has_attribute(&self, head: &str, name: &str) -> bool {
        let words = head.rsplit_once(')').map_or("", |(_, after)| after).split(' ');
        let groups = head.split(' ').filter_map(|word| self.attributes.get(word.strip_prefix('#')?));
        words.chain(groups.flat_map(|group| group.split(' '))).any(|word| word == name)
    }
}

/// The labels and instructions of a function's body, whose first line is number `first`.
pub fn statements(body: &str, first: u32) -> Vec<Text<'_>> {
    let mut found: Vec<Text> = Vec::new();
    let (mut last_start, mut is_in_switch) = (0, false);
    for ((start, whole), line) in lines(body).zip(first..) {
        let text = whole.trim();
        if text.is_empty() || text.starts_with(';') {
            continue;
        }
        let continues = ["to label ", "catch ", "filter "].iter().any(|word| text.starts_with(word))
            || text.split(',').next() == Some("cleanup");
        match found.last_mut() {
            Some(last) if continues || is_in_switch => {
                last.text = body[last_start..start + whole.len()].trim()
            }
            _ => {
                found.push(Text { text, line });
                last_start = start;
            }
        }
        is_in_switch = (is_in_switch || text.starts_with("switch ")) && !text.contains(']');
    }
    found
}
