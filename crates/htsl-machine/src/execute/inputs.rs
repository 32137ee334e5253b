//! Values from outside: those of a script, or new unknowns.

use htsl_words::{Class, Facts, Graph, Word};
use rustc_hash::FxHashMap;

use super::{Execution, Halt};
use crate::memory::Location;
use crate::{Data, EventKind, Script, Source};

/// An unwritten object of at most so many bytes is one word.
const SMALL_OBJECT: u64 = 16;

/// The part of a name which says that the unknown is an unbounded integer.
const INTEGER: &str = "int";

pub struct Inputs<'a> {
    script: Option<&'a Script>,
    /// Sets the unknowns of one segment apart from those of another.
    segment: usize,
    /// How many values the sources have given that a state does not count.
    given: FxHashMap<Source, u32>,
    placed: usize,
    /// The start and the end of the objects whose addresses the script has given.
    taken: Vec<(u64, u64)>,
    /// How far the others reach above the graph's limit on sizes, where they lie.
    used: u64,
}

impl<'a> Inputs<'a> {
    pub fn unknown(segment: usize) -> Inputs<'a> {
        Inputs { script: None, segment, given: FxHashMap::default(), placed: 0, taken: Vec::new(), used: 0 }
    }

    pub fn scripted(script: &'a Script) -> Inputs<'a> {
        Inputs { script: Some(script), ..Inputs::unknown(0) }
    }

    pub fn is_scripted(&self) -> bool {
        self.script.is_some()
    }

    /// The address of the next object, if there is a script. One that would overlap another is not taken.
    pub fn address(&mut self, size: u64, alignment: u64, limit: u64) -> Option<u64> {
        let wanted = self.script?.addresses.get(self.placed).copied().flatten();
        self.placed += 1;
        if let Some(start) = wanted {
            let end = start.saturating_add(size);
            let is_apart = |(other_start, other_end): &(u64, u64)| end < *other_start || *other_end < start;
            let is_reserved = end >= limit && start < limit + limit / 4;
            if start > 0 && !is_reserved && start % alignment == 0 && self.taken.iter().all(is_apart) {
                self.taken.push((start, end));
                return Some(start);
            }
        }
        let start = self.used.next_multiple_of(alignment.clamp(16, 1 << 30));
        self.used = start + size.min(limit >> 10) + 1;
        Some(limit + start)
    }
}

impl Execution<'_, '_> {
    fn next_number(&mut self, source: Source) -> u32 {
        let count =
            self.state.counts.of(source).unwrap_or_else(|| self.inputs.given.entry(source).or_default());
        *count += 1;
        *count - 1
    }

    fn unknown(&mut self, source: Source, number: u32, part: &str, width: u8) -> Word {
        let (kind, class) = match source {
            Source::Argument => ("argument", Class::Input),
            Source::Public => ("public", Class::Input),
            Source::Secret => ("secret", Class::Input),
            Source::Allocator => ("allocator", Class::Input),
            Source::Chance => ("chance", Class::Arbitrary),
        };
        let range = if part == INTEGER {
            Facts::unbounded(width)
        } else {
            Facts::any(if width == 0 { 8 } else { width })
        };
        let facts = Facts { is_secret: source == Source::Secret, ..range };
        let name = format!("{kind}{}_{number}_{part}{width}", self.inputs.segment);
        self.graph().variable(name, class, width, facts)
    }

    /// The next `length` bytes of `source`, as words of so many bytes each.
    fn words(&mut self, source: Source, length: u64, bytes_each: u64) -> Vec<Word> {
        let (number, width) = (self.next_number(source), bytes_each as u8 * 8);
        self.state.choices += u32::from(source != Source::Chance);
        let Some(script) = self.inputs.script else {
            let parts = 0..length / bytes_each.max(1);
            return parts.map(|part| self.unknown(source, number, &format!("{part}w"), width)).collect();
        };
        let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |high, low| high << 8 | u128::from(*low));
        let bytes = script.bytes(source, number, length as usize);
        bytes
            .chunks(bytes_each.max(1) as usize)
            .map(|bytes| self.graph().constant(width, value(bytes)))
            .collect()
    }

    fn log_input(&mut self, when: Word, source: Source, data: &Data, destination: Option<Word>) {
        // A run on numbers has many of these, and nobody reads them.
        if source != Source::Chance || !self.inputs.is_scripted() {
            self.log_if(when, EventKind::Input { source, data: data.clone(), destination });
        }
    }

    fn word_if(&mut self, when: Word, source: Source, width: u8) -> Word {
        let bytes = u64::from(width.div_ceil(8));
        let words = self.words(source, bytes, bytes);
        let word = self.graph().extract(words[0], 0, width);
        self.log_input(when, source, &Data::Words(words), None);
        word
    }

    pub fn input_word(&mut self, source: Source, width: u8) -> Word {
        self.word_if(Graph::TRUE, source, width)
    }

    /// An integer of any size, for a place of this width.
    pub fn integer_input(&mut self, source: Source, width: u8, destination: Option<Word>) -> Word {
        let number = self.next_number(source);
        self.state.choices += u32::from(source != Source::Chance);
        let word = match self.inputs.script {
            Some(script) => self.graph().integer(width, script.integer(source, number, width)),
            None => self.unknown(source, number, INTEGER, width),
        };
        self.log_input(Graph::TRUE, source, &Data::Words(vec![word]), destination);
        word
    }

    /// The width of the unbounded integer that `length` bytes at `location` are, if they are one.
    pub fn unbounded_width(&mut self, location: Location, length: Word) -> Option<u8> {
        let (offset, length) =
            (self.graph().value(location.offset)? as u64, self.graph().value(length)? as u64);
        self.machine.is_unbounded_at(location.object, offset, length).then(|| length as u8 * 8)
    }

    /// Any word, which is only of use if `when`.
    pub fn arbitrary(&mut self, width: u8, when: Word) -> Word {
        self.word_if(when, Source::Chance, width)
    }

    /// What a mark puts at `destination`.
    pub fn input(
        &mut self,
        source: Source,
        length: Word,
        destination: Word,
        location: Option<Location>,
    ) -> Result<Data, Halt> {
        if let Some(location) = location.filter(|_| self.machine.program.has_exact_integers) {
            if let Some(width) = self.unbounded_width(location, length) {
                return Ok(Data::Words(vec![self.integer_input(source, width, Some(destination))]));
            }
            if self.machine.variable(location.object).is_some_and(|(_, ty)| ty.has_wide_signed()) {
                return Err(self.give_up(
                    "a mark on a variable with unbounded integers that is not on just one of them",
                ));
            }
        }
        let data = match self.short_length(length) {
            Some(length) => Data::Words(self.words(source, length, if length <= 8 { length } else { 1 })),
            None if self.inputs.is_scripted() => return Err(self.give_up("a mark of more than a mebibyte")),
            None => {
                let number = self.next_number(source);
                self.state.choices += 1;
                Data::Array {
                    array: self.unknown(source, number, "bytes", 0),
                    start: self.graph().size(0),
                    length,
                }
            }
        };
        self.log_input(Graph::TRUE, source, &data, Some(destination));
        Ok(data)
    }

    /// The bytes of a new object.
    pub fn unwritten(&mut self, length: Word) -> Data {
        let data = match self.short_length(length).filter(|length| *length <= SMALL_OBJECT) {
            Some(length) => Data::Words(self.words(Source::Chance, length, length)),
            None => Data::Array { array: self.unwritten_array(), start: self.graph().size(0), length },
        };
        self.log_input(Graph::TRUE, Source::Chance, &data, None);
        data
    }

    fn unknown_unwritten_array(&mut self, number: u32) -> Word {
        // The name outlasts a segment, so that bytes which stay unwritten need no cell. That loses their values, and is
        // only right while an earlier round has not left the same array.
        let name = format!("unwritten{}", self.moment(u32::MAX));
        let lasting = self.graph().variable(name, Class::Unwritten, 0, Facts::any(8));
        if self.machine.watched.is_some() || self.inherited.arrays.contains(&lasting) {
            return self.unknown(Source::Chance, number, "bytes", 0);
        }
        lasting
    }

    fn unwritten_array(&mut self) -> Word {
        let number = self.next_number(Source::Chance);
        let Some(script) = self.inputs.script else {
            return self.unknown_unwritten_array(number);
        };
        let (contents, graph) = (script.listed(Source::Chance, number), self.graph());
        let rest = graph.constant(8, contents.map_or(0, |contents| contents.rest.into()));
        contents.iter().flat_map(|contents| &contents.listed).fold(
            graph.filled(rest),
            |array, (offset, byte)| {
                let (offset, byte) = (graph.size(*offset), graph.constant(8, (*byte).into()));
                graph.store(array, offset, byte)
            },
        )
    }
}
