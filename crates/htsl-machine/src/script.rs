//! The values that a run on numbers gets.

use rustc_hash::FxHashMap;

use crate::Source;

/// Everything that decides one run.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// What each source gives, in order.
    pub inputs: FxHashMap<Source, Vec<Contents>>,
    /// Where the objects lie, in the order in which they come to be. The others lie far apart.
    pub addresses: Vec<Option<u64>>,
    /// What public inputs and arguments are, once their lists are used up. Other sources then give zeros.
    pub public: Pattern,
    /// And what secrets are.
    pub secret: Pattern,
}

/// Any number of bytes.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// Some of them, by their offsets.
    pub listed: Vec<(u64, u8)>,
    /// All others.
    pub rest: u8,
}

/// A way to make up inputs.
#[derive(Clone, Copy, Debug, Default)]
pub enum Pattern {
    /// Every bit is 0.
    #[default]
    Zeros,
    /// Every bit is 1.
    Ones,
    /// Random bytes, from this seed.
    Random(u64),
    /// The same, but an input of at most eight bytes is a number below 256.
    Small(u64),
}

impl Script {
    pub(crate) fn listed(&self, source: Source, number: u32) -> Option<&Contents> {
        self.inputs.get(&source)?.get(number as usize)
    }

    /// The input with this number as a signed integer: that of its sixteen bytes if so many are listed.
    pub(crate) fn integer(&self, source: Source, number: u32, width: u8) -> i128 {
        let is_whole =
            self.listed(source, number).is_some_and(|own| own.listed.iter().any(|(at, _)| *at == 15));
        let width = if is_whole { 128 } else { width };
        let bytes = self.bytes(source, number, usize::from(width / 8));
        htsl_words::signed(width, bytes.iter().rev().fold(0, |high, low| high << 8 | u128::from(*low)))
    }

    /// The first `length` bytes of the input with this number.
    pub(crate) fn bytes(&self, source: Source, number: u32, length: usize) -> Vec<u8> {
        if let Some(contents) = self.listed(source, number) {
            let mut bytes = vec![contents.rest; length];
            for (offset, byte) in contents.listed.iter().filter(|(offset, _)| *offset < length as u64) {
                bytes[*offset as usize] = *byte;
            }
            return bytes;
        }
        let pattern = match source {
            Source::Argument | Source::Public => self.public,
            Source::Secret => self.secret,
            Source::Allocator | Source::Chance => Pattern::Zeros,
        };
        let mut bytes = vec![if let Pattern::Ones = pattern { u8::MAX } else { 0 }; length];
        if let Pattern::Random(seed) | Pattern::Small(seed) = pattern {
            let filled =
                if matches!(pattern, Pattern::Small(_)) && length <= 8 { length.min(1) } else { length };
            fastrand::Rng::with_seed(seed << 36 ^ u64::from(number) << 3 ^ source as u64)
                .fill(&mut bytes[..filled]);
        }
        bytes
    }
}
