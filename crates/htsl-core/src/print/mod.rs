//! Trees back to text. The printers for formulas, for the untyped tree and for [terms](crate::Term) share
//! one scale of precedence, so each sets parentheses where the grammar needs them.

mod formula;

/// How tightly a form binds, loosest first.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Iff,
    Implication,
    Disjunction,
    Conjunction,
    Until,
    Modal,
    Comparison,
    Sum,
    Product,
    Signed,
    Primary,
}

/// An expression's text, and the level of its top operator.
#[doc(hidden)]
pub struct Printed {
    pub text: String,
    pub level: Level,
}

impl Printed {
    pub fn new(level: Level, text: impl Into<String>) -> Printed {
        Printed { text: text.into(), level }
    }

    /// The text for a place that takes nothing looser than `level`.
    pub fn at(self, level: Level) -> String {
        if self.level >= level { self.text } else { format!("({})", self.text) }
    }
}
