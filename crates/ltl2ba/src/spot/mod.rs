//! Translation by Spot: the formula goes there as text, and the automaton comes back as HOA.
//!
//! Atom `n` travels as `pn`, so no text of a user's reaches Spot.

mod read_hoa;

use rustc_hash::FxHashSet;
use spot_sys::{Effort, Spot};

use crate::{Buchi, Ltl, TranslationError, with_stack};

/// With more atoms, trying each letter costs more than the determinism is worth.
const MOST_ATOMS_FOR_THOROUGH: usize = 10;
/// A deeper formula, such as a long deadline, has long chains of states. Comparing those takes cubic time.
const MOST_DEPTH_FOR_THOROUGH: usize = 64;

/// Spot recurses on the caller's stack: this much for itself, and this much for each level of nesting
/// or BDD variable. Untouched stack costs nothing.
const STACK_BASE: usize = 512 * 1024;
const STACK_PER_LEVEL: usize = 4 * 1024;

pub(crate) fn translate(spot: Spot, formula: &Ltl) -> Result<Buchi, TranslationError> {
    let mut printer = Printer::default();
    printer.print(formula);
    let is_small =
        printer.atoms.len() <= MOST_ATOMS_FOR_THOROUGH && printer.greatest_depth <= MOST_DEPTH_FOR_THOROUGH;
    let effort = if is_small { Effort::Thorough } else { Effort::Quick };
    let stack = STACK_BASE + STACK_PER_LEVEL * (printer.greatest_depth + printer.atoms.len());
    let hoa = match stacker::maybe_grow(stack, stack, || spot.translate(&printer.text, effort)) {
        Ok(hoa) => hoa,
        Err(spot_sys::Error::TooLarge) => return Err(TranslationError::TooLarge),
        Err(error) => return Err(TranslationError::Spot(error.to_string())),
    };
    read_hoa::read(&hoa)
        .ok_or_else(|| TranslationError::Spot("its automaton has an unexpected form".to_owned()))
}

/// Writes Spot's syntax, with every operand in parentheses.
#[derive(Default)]
struct Printer {
    text: String,
    atoms: FxHashSet<usize>,
    depth: usize,
    greatest_depth: usize,
}

impl Printer {
    fn print(&mut self, formula: &Ltl) {
        self.depth += 1;
        self.greatest_depth = self.greatest_depth.max(self.depth);
        self.text.push('(');
        with_stack(|| match formula {
            Ltl::True => self.text.push('1'),
            Ltl::False => self.text.push('0'),
            Ltl::Atom(atom) => {
                self.atoms.insert(*atom);
                self.text += &format!("p{atom}");
            }
            Ltl::And(operands) if operands.is_empty() => self.text.push('1'),
            Ltl::Or(operands) if operands.is_empty() => self.text.push('0'),
            Ltl::And(operands) => self.infix(" & ", operands),
            Ltl::Or(operands) => self.infix(" | ", operands),
            Ltl::Not(a) => self.prefix('!', a),
            Ltl::Next(a) => self.prefix('X', a),
            Ltl::Finally(a) => self.prefix('F', a),
            Ltl::Globally(a) => self.prefix('G', a),
            Ltl::Iff(a, b) => self.infix(" <-> ", [&**a, &**b]),
            Ltl::Until(a, b) => self.infix(" U ", [&**a, &**b]),
            Ltl::WeakUntil(a, b) => self.infix(" W ", [&**a, &**b]),
            Ltl::Release(a, b) => self.infix(" R ", [&**a, &**b]),
        });
        self.text.push(')');
        self.depth -= 1;
    }

    fn prefix(&mut self, operator: char, operand: &Ltl) {
        self.text.push(operator);
        self.print(operand);
    }

    fn infix<'a>(&mut self, operator: &str, operands: impl IntoIterator<Item = &'a Ltl>) {
        for (index, operand) in operands.into_iter().enumerate() {
            if index > 0 {
                self.text += operator;
            }
            self.print(operand);
        }
    }
}
