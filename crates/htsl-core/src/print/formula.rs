//! Typed formulas and properties in the language's own syntax.
//!
//! Beyond the parentheses that the grammar needs, these printers set them around a comparison under a
//! prefix operator, and around `U`, `W` and `R` beside any other binary operator.

use std::fmt;

use super::{Level, Printed};
use crate::{Atom, Formula, Names, Property, Quantifier, with_stack};

/// The quantifiers and the body, without the name: a text that `htsl_syntax::load` takes as a formula.
impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(written) = &self.written {
            return f.write_str(written);
        }
        if !self.quantified {
            return f.write_str(&formula(&self.body, &Names::without_traces()).text);
        }
        let blocks = self
            .prefix
            .chunk_by(|one, next| one.quantifier == next.quantifier && one.written_in == next.written_in);
        for block in blocks {
            let traces: Vec<&str> = block.iter().map(|binding| &*binding.trace).collect();
            write!(f, "{} {}", block[0].quantifier, traces.join(", "))?;
            if let Some(program) = &block[0].written_in {
                write!(f, " in {program}")?;
            }
            f.write_str(". ")?;
        }
        write!(f, "{}", self.body)
    }
}

impl fmt::Display for Quantifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&formula(self, &Names::default()).text)
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&atom(*self, &Names::default()).text)
    }
}

impl Names {
    /// The formula as text.
    pub fn formula(&self, whole: &Formula) -> String {
        formula(whole, self).text
    }
}

fn atom(atom: Atom, names: &Names) -> Printed {
    match atom {
        Atom::Predicate(term) => names.printed(term),
        Atom::Update { cell, value } => {
            let (cell, value) = (names.printed(cell.term()).text, names.printed(value).text);
            Printed::new(Level::Primary, format!("[{cell} <- {value}]"))
        }
    }
}

fn formula(whole: &Formula, names: &Names) -> Printed {
    let part = |part: &Formula| with_stack(|| formula(part, names));
    let operand = |operand: &Formula, level: Level| match part(operand) {
        until if until.level == Level::Until => until.at(Level::Modal),
        other => other.at(level),
    };
    let prefix = |symbol: &str, inner: &Formula| {
        let inner = part(inner);
        let level = if inner.level == Level::Modal { Level::Modal } else { Level::Primary };
        Printed::new(Level::Modal, format!("{symbol}{}", inner.at(level)))
    };
    let infix = |level: Level, left: &Formula, symbol: &str, right: &Formula, operands: Level| {
        Printed::new(level, format!("{} {symbol} {}", operand(left, operands), operand(right, operands)))
    };
    let chain = |level: Level, symbol: &str, parts: &[Formula]| {
        Printed::new(level, parts.iter().map(|part| operand(part, level)).collect::<Vec<_>>().join(symbol))
    };
    match whole {
        Formula::Atom(inner) => atom(*inner, names),
        Formula::Not(inner) => prefix("!", inner),
        Formula::Next(inner) => prefix("X ", inner),
        Formula::Finally(inner) => prefix("F ", inner),
        Formula::Globally(inner) => prefix("G ", inner),
        Formula::And(parts) if parts.is_empty() => Printed::new(Level::Primary, "true"),
        Formula::And(parts) => chain(Level::Conjunction, " && ", parts),
        Formula::Or(parts) => match &parts[..] {
            [] => Printed::new(Level::Primary, "false"),
            [Formula::Not(premise), conclusion] => {
                infix(Level::Implication, premise, "->", conclusion, Level::Disjunction)
            }
            _ => chain(Level::Disjunction, " || ", parts),
        },
        Formula::Iff(left, right) => infix(Level::Iff, left, "<->", right, Level::Implication),
        Formula::Until(left, right) => infix(Level::Until, left, "U", right, Level::Modal),
        Formula::WeakUntil(left, right) => infix(Level::Until, left, "W", right, Level::Modal),
        Formula::Release(left, right) => infix(Level::Until, left, "R", right, Level::Modal),
    }
}
