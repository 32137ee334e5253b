//! A conjunction that covers the states seen so far at one location.

use std::cell::Cell;
use std::collections::BTreeSet;

use htsl_core::{RBig, Term, Var};
use htsl_solve::Stop;
use progaut::symbolic::Valuation;

use super::hull::{Hull, number};
use super::templates::{Templates, at_most};

/// How often a bound may give way to any of the system's constants, and then to those of its own sum.
const STOPS_ANYWHERE: u32 = 3;
const STOPS_IN_ALL: u32 = 9;

pub(super) struct Description<'a> {
    variables: &'a [Var],
    templates: &'a Templates,
    /// `None` until a state is seen.
    parts: Option<Parts>,
    term: Cell<Option<Term>>,
}

struct Parts {
    hull: Hull,
    bounds: Vec<Bound>,
    predicates: Vec<Term>,
}

/// `sum <= limit`
struct Bound {
    sum: Term,
    limit: RBig,
    own_thresholds: BTreeSet<RBig>,
    stops: u32,
}

impl<'a> Description<'a> {
    pub(super) fn unreached(variables: &'a [Var], templates: &'a Templates) -> Description<'a> {
        Description { variables, templates, parts: None, term: Cell::new(None) }
    }

    /// Covers every state from now on.
    pub(super) fn give_up(&mut self) {
        self.term.set(None);
        self.parts = Some(Parts {
            hull: Hull::of([].into_iter(), &Valuation::default()),
            bounds: Vec::new(),
            predicates: Vec::new(),
        });
    }

    /// The work of one [`include`](Self::include).
    pub(super) fn cost(&self) -> u64 {
        self.parts.as_ref().map_or(100, |parts| 5 + (parts.bounds.len() + parts.predicates.len()) as u64)
    }

    /// Covers `state` too, and says whether it did not before.
    pub(super) fn include(&mut self, state: &Valuation) -> bool {
        let Some(Parts { hull, bounds, predicates }) = &mut self.parts else {
            self.parts = Some(self.first(state));
            self.term.set(None);
            return true;
        };
        let mut changed = hull.include(state);
        bounds.retain_mut(|bound| {
            let value = number(bound.sum, state);
            if value <= bound.limit {
                return true;
            }
            changed = true;
            bound.stops += 1;
            let thresholds = if bound.stops <= STOPS_ANYWHERE {
                &self.templates.thresholds
            } else {
                &bound.own_thresholds
            };
            let mut above = thresholds.range(value..);
            let next = if bound.stops < STOPS_IN_ALL { above.next() } else { above.next_back() };
            next.map(|limit| bound.limit = limit.clone()).is_some()
        });
        let count = predicates.len();
        predicates.retain(|predicate| state.satisfies(*predicate));
        changed |= predicates.len() < count;
        if changed {
            self.term.set(None);
        }
        changed
    }

    /// The same for a state that a run reaches, which uses up none of the times that a bound may give way.
    pub(super) fn include_sample(&mut self, state: &Valuation) -> bool {
        let changed = self.include(state);
        self.parts
            .iter_mut()
            .flat_map(|parts| &mut parts.bounds)
            .for_each(|bound| bound.stops = bound.stops.min(1));
        changed
    }

    fn first(&self, state: &Valuation) -> Parts {
        let bound =
            |(sum, own_thresholds)| Bound { sum, limit: number(sum, state), own_thresholds, stops: 0 };
        let mut predicates = self.templates.predicates(self.variables);
        predicates.retain(|predicate| state.satisfies(*predicate));
        predicates.extend(
            self.templates
                .constants(self.variables)
                .into_iter()
                .map(|term| term.equals(state.evaluate(term).into())),
        );
        Parts {
            hull: Hull::of(self.templates.related(self.variables).into_iter(), state),
            bounds: self.templates.bounded(self.variables).into_iter().map(bound).collect(),
            predicates,
        }
    }

    /// Keeps only the parts that `keep` accepts, and says whether any went.
    pub(super) fn retain(&mut self, keep: &mut impl FnMut(Term) -> Result<bool, Stop>) -> Result<bool, Stop> {
        let Some(parts) = &mut self.parts else {
            self.give_up();
            return Ok(true);
        };
        let kept = parts.terms().map(keep).collect::<Result<Vec<bool>, Stop>>()?;
        let mut answers = kept.iter();
        let mut next = || answers.next() == Some(&true);
        parts.hull.retain(&mut next);
        parts.bounds.retain(|_| next());
        parts.predicates.retain(|_| next());
        self.term.set(None);
        Ok(kept.contains(&false))
    }

    pub(super) fn term(&self) -> Term {
        let term = self
            .term
            .get()
            .unwrap_or_else(|| self.parts.as_ref().map_or(false.into(), |parts| Term::and(parts.terms())));
        self.term.set(Some(term));
        term
    }
}

impl Parts {
    fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        let bounds = self.bounds.iter().map(|bound| at_most(bound.sum, &bound.limit));
        self.hull.equations().chain(bounds).chain(self.predicates.iter().copied())
    }
}
