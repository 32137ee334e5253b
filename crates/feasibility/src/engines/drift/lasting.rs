//! How numbers move from round to round, and when a formula about the first round is true in all.
//!
//! A comparison stays true if its *drift* points the right way. A real may also have a part that *decays*, by half
//! each round; then a comparison must hold in the limit too. For linear formulas all of this is linear.

use htsl_core::{Linear, Op, Sort, Term, Value, Var, VarKind, with_stack};
use htsl_solve::atoms::comparison;
use rustc_hash::FxHashMap;

/// How a number moves. In round n it is its first value, plus n drifts, minus 1 - 1/2ⁿ of its decay.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Motion {
    Drift,
    Decay,
}

/// Turns a formula about the first round into one that makes it true in all. Its variables differ in their copy.
pub(super) struct Lasting {
    pub(super) motions: &'static [Motion],
    formulas: FxHashMap<Term, Term>,
    changes: FxHashMap<(Motion, Term), (Term, Term)>,
}

impl Lasting {
    pub(super) fn new(motions: &'static [Motion]) -> Lasting {
        Lasting { motions, formulas: FxHashMap::default(), changes: FxHashMap::default() }
    }

    pub(super) fn of(&mut self, formula: Term) -> Term {
        if let Some(known) = self.formulas.get(&formula) {
            return *known;
        }
        let (atom, positive) = formula.literal();
        let lasting = with_stack(|| match (atom.op(), atom.arguments(), comparison(atom)) {
            (Some(op @ (Op::And | Op::Or)), parts, _) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.of(part.signed(positive))).collect();
                if (op == Op::And) == positive { Term::and(parts) } else { Term::or(parts) }
            }
            (Some(Op::Ite), &[test, then, otherwise], _) => {
                (self.of(test) & self.of(then.signed(positive)))
                    | (self.of(!test) & self.of(otherwise.signed(positive)))
            }
            (Some(Op::Eq), &[left, right], _) if left.sort() == Sort::Bool => {
                (self.of(left) & self.of(right.signed(positive)))
                    | (self.of(!left) & self.of(right.signed(!positive)))
            }
            (_, &[sum, bound], Some((Op::Eq, ..))) if !positive => {
                self.of(sum.less_than(bound)) | self.of(bound.less_than(sum))
            }
            (_, &[sum, bound], Some((op, ..))) => {
                let mut parts = vec![formula];
                for &motion in self.motions.iter().filter(|motion| motion.suits(sum.sort())) {
                    let (change, steady) = self.change(motion, sum);
                    let (heading, limit) = if motion == Motion::Drift {
                        (change, sum.sort().zero().into())
                    } else {
                        (sum - change, bound)
                    };
                    let stays = match (op, positive) {
                        (Op::Eq, _) => heading.equals(limit),
                        (_, true) => heading.at_most(limit),
                        (_, false) => limit.at_most(heading),
                    };
                    parts.extend([stays, steady]);
                }
                Term::and(parts)
            }
            _ => formula & self.constant(atom),
        });
        self.formulas.insert(formula, lasting);
        lasting
    }

    /// The drift or the decay of the number `term`, and the condition for that to be right in all rounds.
    pub(super) fn change(&mut self, motion: Motion, term: Term) -> (Term, Term) {
        if let Some(known) = self.changes.get(&(motion, term)) {
            return *known;
        }
        let (sum, zero) = (Linear::of(term), Term::from(term.sort().zero()));
        let name = if motion == Motion::Drift { "#drift" } else { "#decay" };
        let result = with_stack(|| match (term.as_var(), term.op(), term.arguments()) {
            _ if !motion.suits(term.sort()) => (zero, true.into()),
            (Some(var), ..) => {
                (Var::of_kind(VarKind::Unknown, name, var.sort()).with_copy(var.copy()).term(), true.into())
            }
            (_, Some(Op::Ite), &[test, then, otherwise]) => {
                let [(first, first_steady), (second, second_steady)] =
                    [then, otherwise].map(|branch| self.change(motion, branch));
                (test.ite(first, second), (self.of(test) & first_steady) | (self.of(!test) & second_steady))
            }
            (_, Some(Op::ToReal), &[inner]) => {
                let (change, steady) = self.change(motion, inner);
                (Term::simplified(Op::ToReal, &[change]), steady)
            }
            _ if matches!(sum.summands(), [(only, _)] if *only == term) => (zero, self.constant(term)),
            _ => sum.summands().iter().fold((zero, true.into()), |(total, steady), (summand, factor)| {
                let (change, own) = self.change(motion, *summand);
                (total + (Linear::of(change) * factor).to_term(term.sort()), steady & own)
            }),
        });
        self.changes.insert((motion, term), result);
        result
    }

    /// That no number in `term` moves.
    fn constant(&mut self, term: Term) -> Term {
        let mut parts = Vec::new();
        for var in term.variables() {
            for &motion in self.motions.iter().filter(|motion| motion.suits(var.sort())) {
                parts.push(self.change(motion, var.term()).0.equals(var.sort().zero().into()));
            }
        }
        Term::and(parts)
    }
}

impl Motion {
    pub(super) fn suits(self, sort: Sort) -> bool {
        sort == Sort::Real || (sort == Sort::Int && self == Motion::Drift)
    }
}

pub(super) fn half(real: Term) -> Term {
    Term::simplified(Op::Div, &[real, Value::Real(2.into()).into()])
}
