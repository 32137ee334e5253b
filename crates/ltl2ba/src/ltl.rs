//! Formulas, and their meaning on ultimately periodic words. Shares nothing with the translators.

use crate::with_stack;

/// A formula of linear temporal logic over numbered atoms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ltl {
    /// Holds of every word.
    True,
    /// Holds of no word.
    False,
    /// The atom holds at the first position.
    Atom(usize),
    /// Negation.
    Not(Box<Ltl>),
    /// Conjunction; true when empty.
    And(Vec<Ltl>),
    /// Disjunction; false when empty.
    Or(Vec<Ltl>),
    /// Equivalence.
    Iff(Box<Ltl>, Box<Ltl>),
    /// `X a`.
    Next(Box<Ltl>),
    /// `F a`.
    Finally(Box<Ltl>),
    /// `G a`.
    Globally(Box<Ltl>),
    /// `a U b`: `b` holds some time, and `a` until then.
    Until(Box<Ltl>, Box<Ltl>),
    /// `a W b`: `a U b`, or `a` for ever.
    WeakUntil(Box<Ltl>, Box<Ltl>),
    /// `a R b`: `b` holds up to and including the first `a`, or for ever.
    Release(Box<Ltl>, Box<Ltl>),
}

impl Ltl {
    /// Evaluates the formula on the word that runs through positions `0..length` and then repeats
    /// `loop_start..length`. `atom(position, atom)` gives the letters.
    ///
    /// Takes time linear in `length` times the formula's size.
    ///
    /// # Panics
    ///
    /// If the loop is empty: `loop_start >= length`.
    pub fn holds_on_lasso(
        &self,
        length: usize,
        loop_start: usize,
        atom: impl Fn(usize, usize) -> bool,
    ) -> bool {
        assert!(loop_start < length, "a lasso's loop has at least one position");
        Lasso { length, loop_start, atom: &atom }.values(self)[0]
    }

    /// Whether `X` occurs. A formula without it cannot tell a letter from its repetition.
    pub fn uses_next(&self) -> bool {
        let mut pending = vec![self];
        while let Some(formula) = pending.pop() {
            match formula {
                Ltl::Next(_) => return true,
                Ltl::True | Ltl::False | Ltl::Atom(_) => {}
                Ltl::Not(a) | Ltl::Finally(a) | Ltl::Globally(a) => pending.push(a),
                Ltl::And(operands) | Ltl::Or(operands) => pending.extend(operands),
                Ltl::Iff(a, b) | Ltl::Until(a, b) | Ltl::WeakUntil(a, b) | Ltl::Release(a, b) => {
                    pending.extend([&**a, &**b]);
                }
            }
        }
        false
    }
}

struct Lasso<'a> {
    length: usize,
    loop_start: usize,
    atom: &'a dyn Fn(usize, usize) -> bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Fixpoint {
    Least,
    Greatest,
}

impl Lasso<'_> {
    /// The formula's truth at each position.
    fn values(&self, formula: &Ltl) -> Vec<bool> {
        with_stack(|| match formula {
            Ltl::True => vec![true; self.length],
            Ltl::False => vec![false; self.length],
            Ltl::Atom(atom) => (0..self.length).map(|position| (self.atom)(position, *atom)).collect(),
            Ltl::Not(a) => self.values(a).into_iter().map(|value| !value).collect(),
            Ltl::And(operands) => self.fold(operands, true, |a, b| a && b),
            Ltl::Or(operands) => self.fold(operands, false, |a, b| a || b),
            Ltl::Iff(a, b) => pointwise(self.values(a), self.values(b), |a, b| a == b),
            Ltl::Next(a) => {
                let mut values = self.values(a);
                values.push(values[self.loop_start]);
                values.remove(0);
                values
            }
            Ltl::Finally(a) => {
                let a = self.values(a);
                self.solve(Fixpoint::Least, |now, later| a[now] || later)
            }
            Ltl::Globally(a) => {
                let a = self.values(a);
                self.solve(Fixpoint::Greatest, |now, later| a[now] && later)
            }
            Ltl::Until(a, b) => {
                let (a, b) = (self.values(a), self.values(b));
                self.solve(Fixpoint::Least, |now, later| b[now] || (a[now] && later))
            }
            Ltl::WeakUntil(a, b) => {
                let (a, b) = (self.values(a), self.values(b));
                self.solve(Fixpoint::Greatest, |now, later| b[now] || (a[now] && later))
            }
            Ltl::Release(a, b) => {
                let (a, b) = (self.values(a), self.values(b));
                self.solve(Fixpoint::Greatest, |now, later| b[now] && (a[now] || later))
            }
        })
    }

    fn fold(&self, operands: &[Ltl], neutral: bool, operator: fn(bool, bool) -> bool) -> Vec<bool> {
        let values = operands.iter().map(|operand| self.values(operand));
        values.reduce(|a, b| pointwise(a, b, operator)).unwrap_or_else(|| vec![neutral; self.length])
    }

    /// Solves `value[i] = step(i, value[i + 1])`. One round of the loop settles its first position,
    /// since a second round would show nothing new; a second pass then settles all the others.
    fn solve(&self, fixpoint: Fixpoint, step: impl Fn(usize, bool) -> bool) -> Vec<bool> {
        let mut values = vec![false; self.length];
        let mut later = fixpoint == Fixpoint::Greatest;
        for position in (self.loop_start..self.length).rev().chain((0..self.length).rev()) {
            later = step(position, later);
            values[position] = later;
        }
        values
    }
}

fn pointwise(left: Vec<bool>, right: Vec<bool>, operator: fn(bool, bool) -> bool) -> Vec<bool> {
    left.into_iter().zip(right).map(|(a, b)| operator(a, b)).collect()
}
