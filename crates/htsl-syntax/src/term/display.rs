//! Printing terms in the language's own syntax.

use std::fmt;

use super::Term;

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            super::Kind::Value(value) => write!(f, "{value}"),
            super::Kind::Var(var) => write!(f, "{var}"),
            super::Kind::Apply(op, arguments) => write!(f, "{op:?}{arguments:?}"),
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
