//! Which properties the automata construction does not take.

use std::fmt;

use htsl_core::Property;

/// Why a property has no [stages](crate::stage). [`check`](crate::check) refuses none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The quantifiers change between `forall` and `exists` this many times, which is more than once.
    Alternations(usize),
}

impl Refusal {
    /// The reason to refuse `property`, if there is one.
    pub fn of(property: &Property) -> Option<Refusal> {
        let changes =
            property.prefix.windows(2).filter(|pair| pair[0].quantifier != pair[1].quantifier).count();
        (changes > 1).then_some(Refusal::Alternations(changes))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Refusal::Alternations(count) = self;
        write!(f, "the quantifiers alternate {count} times, and at most one alternation is supported")
    }
}

impl std::error::Error for Refusal {}
