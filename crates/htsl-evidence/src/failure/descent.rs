//! Follows a formula that is false on some traces down to the part that fails, and to the facts that make it
//! fail (Beer, Ben-David, Chockler, Orni and Trefler, *Explaining Counterexamples Using Causality*, CAV 2009).
//!
//! Where values never repeat, the steps that are written out leave some parts open. The descent then goes only
//! where the falsity of the whole forces it.

use htsl_core::{Atom, Formula, Op, Term, with_stack};
use rustc_hash::FxHashSet;

use super::elements::Part;
use super::positions::{Fact, Positions};
use crate::truth::{Truth, Truths};

/// The most facts of either kind that are kept.
const MOST_FACTS: usize = 400;

pub(super) struct Descent {
    /// The innermost part that fails by itself, and where.
    pub(super) subformula: Formula,
    pub(super) step: usize,
    /// If that is an `all` with variable ends, the part of its body that fails.
    pub(super) within_ranges: Option<Part>,
    /// What makes it fail, and the triggers that make it due.
    pub(super) failing: Vec<Fact>,
    /// What makes the premises true, and keeps an obligation from being released.
    pub(super) supporting: Vec<Fact>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Failing,
    Supporting,
}

/// `body` must be false on the traces.
pub(super) fn into(body: &Formula, positions: &Positions) -> Option<Descent> {
    let mut walk = Walk::new(body, positions)?;
    let (subformula, step) = walk.descend(body);
    Some(Descent {
        subformula,
        step,
        within_ranges: walk.within_ranges,
        failing: walk.failing,
        supporting: walk.supporting,
    })
}

struct Walk<'a> {
    positions: &'a Positions<'a>,
    truths: Truths,
    explained: FxHashSet<(*const Formula, usize, Role)>,
    explained_terms: FxHashSet<(Term, usize, Role)>,
    failing: Vec<Fact>,
    supporting: Vec<Fact>,
    within_ranges: Option<Part>,
}

impl<'a> Walk<'a> {
    fn new(whole: &Formula, positions: &'a Positions) -> Option<Walk<'a>> {
        Some(Walk {
            positions,
            truths: positions.truths(whole)?,
            explained: FxHashSet::default(),
            explained_terms: FxHashSet::default(),
            failing: Vec::new(),
            supporting: Vec::new(),
            within_ranges: None,
        })
    }

    fn at(&self, formula: &Formula, step: usize) -> Truth {
        self.truths.at(formula, step)
    }

    /// The innermost part of `formula` that fails by itself, and its step.
    fn descend(&mut self, mut formula: &Formula) -> (Formula, usize) {
        let (mut step, mut premises) = (0, Role::Supporting);
        loop {
            let first_failure = |part: &Formula| {
                self.positions.from(step).find(|later| self.at(part, *later) == Truth::False)
            };
            let inner = match formula {
                Formula::Atom(Atom::Predicate(term)) => return (self.descend_term(*term, step), step),
                Formula::And(parts) => {
                    let failing = parts.iter().filter(|part| self.at(part, step) == Truth::False);
                    let mut open = parts.iter().filter(|part| self.at(part, step) == Truth::Open);
                    let forced = open.next().filter(|_| open.next().is_none());
                    failing.min_by_key(|part| self.earliest(part, step)).or(forced).map(|part| (part, step))
                }
                Formula::Or(parts) => match &parts[..] {
                    [premise @ Formula::Not(_), conclusion] => {
                        self.explain(premise, step, false, premises);
                        Some((conclusion, step))
                    }
                    _ => None,
                },
                Formula::Next(part) => self.positions.following(step).map(|next| (&**part, next)),
                Formula::Globally(part) => first_failure(part).map(|later| (&**part, later)),
                Formula::Until(due, end) | Formula::WeakUntil(due, end) | Formula::Release(end, due) => {
                    let ends = |later: &usize| self.at(end, *later) != Truth::False;
                    let until: Vec<usize> = match first_failure(due) {
                        Some(last) => self
                            .positions
                            .from(step)
                            .take_while(|later| *later != last)
                            .chain([last])
                            .collect(),
                        None => Vec::new(),
                    };
                    let waiting = &until
                        [..until.len().saturating_sub(usize::from(matches!(formula, Formula::Release(..))))];
                    if waiting.iter().any(ends) {
                        None
                    } else {
                        waiting.iter().for_each(|later| self.explain(end, *later, false, Role::Supporting));
                        until.last().map(|last| (&**due, *last))
                    }
                }
                _ => None,
            };
            let Some((part, later)) = inner else {
                self.explain(formula, step, false, Role::Failing);
                return (formula.clone(), step);
            };
            if !matches!(formula, Formula::And(_) | Formula::Or(_)) {
                premises = Role::Failing;
            }
            (formula, step) = (part, later);
        }
    }

    /// How many steps after `step` a false `G` fails; 0 for anything else.
    fn earliest(&self, formula: &Formula, step: usize) -> usize {
        let Formula::Globally(part) = formula else { return 0 };
        self.positions.from(step).take_while(|later| self.at(part, *later) != Truth::False).count()
    }

    fn descend_term(&mut self, term: Term, step: usize) -> Formula {
        let part = Part::innermost(term, &self.positions.state(step));
        self.explain_term(part.closed(), step, false, Role::Failing);
        let whole = part.indices.first().map_or(part.term, |(range, _)| *range);
        self.within_ranges = Some(part).filter(|part| !part.indices.is_empty());
        Formula::Atom(Atom::Predicate(whole))
    }

    /// Gathers facts that give `formula` this `truth` at `step`, as far as the steps show them.
    fn explain(&mut self, formula: &Formula, step: usize, truth: bool, role: Role) {
        let is_so = |walk: &Walk, part: &Formula, step: usize| walk.at(part, step) == truth.into();
        if self.facts(role).len() >= MOST_FACTS
            || self.at(formula, step) == (!truth).into()
            || !self.explained.insert((formula, step, role))
        {
            return;
        }
        with_stack(|| match (formula, truth) {
            (Formula::Atom(Atom::Predicate(term)), _) => self.explain_term(*term, step, truth, role),
            (Formula::Atom(atom), _) => self.facts(role).push(Fact { atom: *atom, step, truth }),
            (Formula::Not(part), _) => self.explain(part, step, !truth, role),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().for_each(|part| self.explain(part, step, truth, role));
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                if let Some(part) = parts.iter().find(|part| is_so(self, part, step)) {
                    self.explain(part, step, truth, role);
                }
            }
            (Formula::Iff(a, b), _) => {
                for part in [a, b] {
                    if self.at(part, step) != Truth::Open {
                        self.explain(part, step, self.at(part, step) == Truth::True, role);
                    }
                }
            }
            (Formula::Next(part), _) => self
                .positions
                .following(step)
                .into_iter()
                .for_each(|next| self.explain(part, next, truth, role)),
            (Formula::Globally(part), true) | (Formula::Finally(part), false) => {
                self.positions.from(step).for_each(|later| self.explain(part, later, truth, role));
            }
            (Formula::Globally(part) | Formula::Finally(part), _) => {
                if let Some(later) = self.positions.from(step).find(|later| is_so(self, part, *later)) {
                    self.explain(part, later, truth, role);
                }
            }
            (Formula::Until(a, b) | Formula::WeakUntil(a, b) | Formula::Release(a, b), _) => {
                // Either `b` ends the matter once and `a` holds it open, or `b` is needed throughout and `a` ends it.
                let b_ends = matches!(formula, Formula::Release(..)) != truth;
                let (ending, lasting) = if b_ends { (b, a) } else { (a, b) };
                for later in self.positions.from(step) {
                    let ends = is_so(self, ending, later);
                    if !(ends && b_ends) {
                        self.explain(lasting, later, truth, role);
                    }
                    if ends {
                        return self.explain(ending, later, truth, role);
                    }
                }
            }
        });
    }

    fn explain_term(&mut self, term: Term, step: usize, truth: bool, role: Role) {
        if self.facts(role).len() >= MOST_FACTS || !self.explained_terms.insert((term, step, role)) {
            return;
        }
        let positions = self.positions;
        let is_so = |part: &&Term| positions.holds(Atom::Predicate(**part), step) == truth;
        let arguments = term.arguments();
        with_stack(|| match (term.op(), truth) {
            (Some(Op::Not), _) => self.explain_term(arguments[0], step, !truth, role),
            (Some(Op::And), true) | (Some(Op::Or), false) => {
                arguments.iter().for_each(|part| self.explain_term(*part, step, truth, role))
            }
            (Some(Op::And | Op::Or), _) => arguments
                .iter()
                .find(is_so)
                .into_iter()
                .for_each(|part| self.explain_term(*part, step, truth, role)),
            _ => self.facts(role).push(Fact { atom: Atom::Predicate(term), step, truth }),
        });
    }

    fn facts(&mut self, role: Role) -> &mut Vec<Fact> {
        match role {
            Role::Failing => &mut self.failing,
            Role::Supporting => &mut self.supporting,
        }
    }
}
