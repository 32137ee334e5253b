//! Memory. Each object has its own: an array of bytes, and above it the bytes written at constant offsets.

mod access;
mod allocate;
mod transfer;

use std::rc::Rc;

use htsl_words::{Graph, Word};
use rustc_hash::FxHashMap;

pub use self::access::{Access, Location};
use crate::state::Scalar;

const PAGE: u64 = 32;

type Page = [Option<Byte>; PAGE as usize];

/// One byte of a word. The word is kept whole, so that it is itself again when it is read as it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Byte {
    pub of: Scalar,
    pub index: u8,
}

#[derive(Clone, PartialEq)]
pub struct Object {
    pub size: Word,
    pub is_live: Word,
    /// The array of the bytes that no page has.
    pub base: Word,
    pages: FxHashMap<u64, Rc<Page>>,
}

/// The bytes of a value that has whole bytes.
pub fn bytes_of(graph: &Graph, of: Scalar) -> impl Iterator<Item = Byte> + use<> {
    (0..graph.width(of.word) / 8).map(move |index| Byte { of, index })
}

/// The value of one to sixteen bytes.
pub fn assemble(graph: &mut Graph, bytes: &[Byte]) -> Scalar {
    let (mut word, mut poison) = (None, Graph::FALSE);
    for run in bytes.chunk_by(|low, high| low.of.word == high.of.word && low.index + 1 == high.index) {
        let part = graph.extract(run[0].of.word, run[0].index * 8, run.len() as u8 * 8);
        word = Some(word.map_or(part, |low| graph.concat(part, low)));
        for byte in run.chunk_by(|low, high| low.of.poison == high.of.poison) {
            poison = graph.or(poison, byte[0].of.poison);
        }
    }
    Scalar { word: word.unwrap_or(Graph::FALSE), poison }
}

/// `then` if `condition`, and else `otherwise`, as one word. Each byte keeps its own poison.
pub fn blend(graph: &mut Graph, condition: Word, then: &[Byte], otherwise: &[Byte]) -> Vec<Byte> {
    if then == otherwise {
        return then.to_vec();
    }
    let (first, second) = (assemble(graph, then).word, assemble(graph, otherwise).word);
    let word = graph.ite(condition, first, second);
    let blended = |(index, (then, otherwise)): (u8, (&Byte, &Byte))| Byte {
        of: Scalar { word, poison: graph.ite(condition, then.of.poison, otherwise.of.poison) },
        index,
    };
    (0..).zip(then.iter().zip(otherwise)).map(blended).collect()
}

impl Object {
    pub fn new(size: Word, is_live: Word, base: Word) -> Object {
        Object { size, is_live, base, pages: FxHashMap::default() }
    }

    /// Forgets all that has been written.
    pub fn reset(&mut self, base: Word) {
        self.base = base;
        self.pages.clear();
    }

    /// Replaces each word that has been written by what `change` gives for it.
    pub fn map_words(&mut self, mut change: impl FnMut(Word) -> Word) {
        for byte in self.pages.values_mut().flat_map(|page| Rc::make_mut(page).iter_mut().flatten()) {
            byte.of.word = change(byte.of.word);
        }
    }

    /// Whether its size is open and its bytes are unknowns already, like `new` ones: no pointers, and all secret or none.
    pub fn is_buffer_with(&self, graph: &Graph, new: &[Byte]) -> bool {
        let is_secret = graph.facts(self.base).is_secret;
        let is_alike = |Byte { of: Scalar { word, poison }, .. }: &Byte| {
            let is_unknown =
                !graph.is_constant(*word) && !graph.is_pointer(*word) && !graph.is_unbounded(*word);
            is_unknown && *poison == Graph::FALSE && graph.facts(*word).is_secret == is_secret
        };
        let mut bytes = new.iter().chain(self.pages.values().flat_map(|page| page.iter().flatten()));
        !graph.is_constant(self.size) && !graph.is_constant(self.base) && bytes.all(is_alike)
    }

    pub fn written(&self, offset: u64) -> Option<Byte> {
        self.pages.get(&(offset / PAGE))?[(offset % PAGE) as usize]
    }

    pub fn read(&self, graph: &mut Graph, offset: u64, length: u64) -> Vec<Byte> {
        let byte = |offset| {
            self.written(offset).unwrap_or_else(|| {
                let index = graph.size(offset);
                Byte { of: graph.select(self.base, index).into(), index: 0 }
            })
        };
        (offset..offset + length).map(byte).collect()
    }

    pub fn write(&mut self, offset: u64, bytes: impl IntoIterator<Item = Byte>) {
        let (mut bytes, mut offset) = (bytes.into_iter().peekable(), offset);
        while bytes.peek().is_some() {
            let page = Rc::make_mut(self.pages.entry(offset / PAGE).or_default());
            for (place, byte) in page[(offset % PAGE) as usize..].iter_mut().zip(&mut bytes) {
                *place = Some(byte);
            }
            offset = (offset / PAGE + 1) * PAGE;
        }
    }

    /// How many bytes from `offset` on have been written as one word, with one poison; at least 1.
    fn run_length(&self, offset: u64) -> u64 {
        let Some(first) = self.written(offset) else { return 1 };
        let continues = |count: &u8| {
            self.written(offset + u64::from(*count)) == Some(Byte { index: first.index + count, ..first })
        };
        1 + (1..16).take_while(continues).count() as u64
    }

    /// How many bytes from `offset` on to treat as one word, both here and in `other`: as many as either has written at
    /// once, but no two unknown words together, which may differ in their secrecy or in their poison.
    pub fn field_with(&self, other: &Object, graph: &Graph, offset: u64) -> u64 {
        let mut length = self.run_length(offset).max(other.run_length(offset));
        for object in [self, other] {
            let is_plain = |byte: Byte| graph.value(byte.of.word).is_some() && byte.of.poison == Graph::FALSE;
            let plain = (0..length)
                .take_while(|distance| object.written(offset + distance).is_none_or(is_plain))
                .count();
            length = if plain == 0 { length.min(object.run_length(offset)) } else { plain as u64 };
        }
        length
    }

    /// In ascending order, the offsets that are written here or in `other`, but for the pages that `is_skipped` names.
    pub fn offsets_with(
        &self,
        other: &Object,
        is_skipped: impl Fn(&Rc<Page>, &Rc<Page>) -> bool,
    ) -> Vec<u64> {
        let mut pages: Vec<u64> = self.pages.keys().chain(other.pages.keys()).copied().collect();
        pages.sort_unstable();
        pages.dedup();
        pages.retain(|page| {
            !self
                .pages
                .get(page)
                .zip(other.pages.get(page))
                .is_some_and(|(own, other)| is_skipped(own, other))
        });
        let offsets = pages.into_iter().flat_map(|page| page * PAGE..(page + 1) * PAGE);
        offsets.filter(|offset| self.written(*offset).is_some() || other.written(*offset).is_some()).collect()
    }

    /// All bytes as one array, and whether any is poison, which an array cannot hold.
    pub fn array(&self, graph: &mut Graph) -> Scalar {
        let mut whole = Scalar::from(self.base);
        for offset in self.offsets_with(self, |_, _| false) {
            let (index, bytes) = (graph.size(offset), self.read(graph, offset, 1));
            let byte = assemble(graph, &bytes);
            whole = Scalar {
                word: graph.store(whole.word, index, byte.word),
                poison: graph.or(whole.poison, byte.poison),
            };
        }
        whole
    }
}
