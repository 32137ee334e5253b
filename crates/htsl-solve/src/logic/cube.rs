//! The one path through a formula that a model takes.

use htsl_core::{Kind, Op, Sort, Term, Value, with_stack};
use progaut::symbolic::Valuation;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::comparison;

/// Literals without `ite` that a model satisfies, and that imply what was [required](Cube::require).
pub struct Cube<'a> {
    model: &'a Valuation,
    values: FxHashMap<Term, Value>,
    resolved: FxHashMap<Term, Term>,
    explained: FxHashSet<Term>,
    literals: Vec<Term>,
    through_stores: bool,
}

impl<'a> Cube<'a> {
    /// A cube without literals.
    pub fn new(model: &'a Valuation) -> Cube<'a> {
        Cube {
            model,
            values: FxHashMap::default(),
            resolved: FxHashMap::default(),
            explained: FxHashSet::default(),
            literals: Vec::new(),
            through_stores: false,
        }
    }

    /// The cube that also decides whether each read of a `store` meets the index written, and so has no such read.
    pub fn through_stores(self) -> Cube<'a> {
        Cube { through_stores: true, ..self }
    }

    /// The literals. A comparison of numbers among them is never a `!=`.
    pub fn literals(&self) -> &[Term] {
        &self.literals
    }

    /// The value of `term` in the model.
    pub fn value(&mut self, term: Term) -> Value {
        term.evaluate_shared(&|var| self.model.get(var), &mut self.values)
    }

    /// Adds literals that force `formula` to have the truth value that it has in the model.
    pub fn require(&mut self, formula: Term) {
        let (atom, _) = formula.literal();
        if atom.as_value().is_some() || !self.explained.insert(atom) {
            return;
        }
        let truth = self.value(atom).is_true();
        with_stack(|| match (atom.op(), atom.arguments()) {
            (Some(op @ (Op::And | Op::Or)), parts) if truth == (op == Op::Or) => {
                let deciding: Vec<Term> =
                    parts.iter().copied().filter(|part| self.value(*part).is_true() == truth).collect();
                let cheapest = deciding
                    .into_iter()
                    .min_by_key(|part| (!self.explained.contains(&part.literal().0), part.size()));
                cheapest.into_iter().for_each(|part| self.require(part));
            }
            (Some(Op::And | Op::Or), parts) => parts.iter().for_each(|part| self.require(*part)),
            (Some(Op::Eq), parts) if parts[0].sort() == Sort::Bool => {
                parts.iter().for_each(|part| self.require(*part))
            }
            (Some(Op::Ite), &[test, then, otherwise]) => {
                self.require(test);
                let branch = if self.value(test).is_true() { then } else { otherwise };
                self.require(branch);
            }
            _ => self.require_atom(atom, truth),
        });
    }

    fn require_atom(&mut self, atom: Term, truth: bool) {
        let plain = self.resolve_arguments(atom);
        match (comparison(plain), plain.arguments()) {
            _ if plain != atom => self.require(plain),
            (Some((Op::Eq, ..)), &[sum, bound]) if !truth => {
                let below = self.value(sum) < self.value(bound);
                self.require(if below { sum.less_than(bound) } else { bound.less_than(sum) });
            }
            _ => self.literals.push(atom.signed(truth)),
        }
    }

    /// `term` without `ite`, equal to it wherever the literals hold.
    pub fn resolve(&mut self, term: Term) -> Term {
        if let Some(known) = self.resolved.get(&term) {
            return *known;
        }
        let result = with_stack(|| match (term.op(), term.arguments()) {
            (None, _) => term,
            _ if term.sort() == Sort::Bool => {
                self.require(term);
                self.value(term).into()
            }
            (Some(Op::Ite), &[test, then, otherwise]) => {
                self.require(test);
                let branch = if self.value(test).is_true() { then } else { otherwise };
                self.resolve(branch)
            }
            _ => self.resolve_arguments(term),
        });
        self.resolved.insert(term, result);
        result
    }

    fn resolve_arguments(&mut self, term: Term) -> Term {
        let Kind::Apply(op, arguments) = term.kind() else { return term };
        if op.is_binder() {
            return term;
        }
        let plain: Vec<Term> = arguments.iter().map(|argument| self.resolve(*argument)).collect();
        if let (Op::Select, &[array, index], true) = (op, &plain[..], self.through_stores)
            && let (Some(Op::Store), &[inner, written, element]) = (array.op(), array.arguments())
        {
            let meets = written.equals(index);
            self.require(meets);
            return if self.value(meets).is_true() {
                element
            } else {
                self.resolve(Term::simplified(Op::Select, &[inner, index]))
            };
        }
        if plain[..] == arguments[..] { term } else { Term::simplified(*op, &plain) }
    }
}
