//! Composes an acyclic graph of transitions into one, by symbolic execution that joins paths.
//!
//! The result grows with the graph, not with its number of paths. Fresh Boolean choices decide between
//! branches that are not plainly exclusive, so the choices determine the path.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use htsl_core::{Op, Sort, Substitution, Term, Var};
use rustc_hash::FxHashMap;

use super::unfold::{Origin, Part};
use super::{Transition, choice, is_choice};

/// Above this many branches, comparing each with each costs more than the choices that it saves.
const MOST_COMPARED: usize = 24;

pub(super) struct Block {
    /// A tree of path conditions, parents first. Paths that join again go back to what they share.
    conditions: Vec<Condition>,
    parts: Vec<Part>,
    choice_count: u32,
    /// Where no path takes two transitions with choices, the block's name for each of theirs.
    shared: Option<FxHashMap<Var, Var>>,
}

struct Condition {
    parent: usize,
    last: Term,
    /// The conjunction from the root, unsimplified: it is only ever evaluated.
    whole: Term,
}

/// Some paths through the block: when one of them is taken, and the variables' values then.
#[derive(Clone)]
pub(super) struct Flow {
    condition: usize,
    values: Rc<FxHashMap<Var, Term>>,
}

impl Flow {
    fn value(&self, var: Var) -> Term {
        self.values.get(&var).copied().unwrap_or_else(|| var.term())
    }
}

impl Block {
    /// An empty block, and the flow that enters it.
    pub(super) fn new() -> (Block, Flow) {
        let root = Condition { parent: 0, last: true.into(), whole: true.into() };
        (
            Block { conditions: vec![root], parts: Vec::new(), choice_count: 0, shared: None },
            Flow { condition: 0, values: Rc::default() },
        )
    }

    /// `flow` after `transition`; `None` where that is plainly impossible.
    pub(super) fn step(&mut self, flow: Flow, transition: &Transition) -> Option<Flow> {
        self.branch(flow, &[transition]).pop().flatten()
    }

    /// `flow` after each of the transitions. The results exclude each other.
    pub(super) fn branch(&mut self, flow: Flow, transitions: &[&Transition]) -> Vec<Option<Flow>> {
        // A path takes only one of the transitions, so they can share their choices.
        let is_shared = self.shared.is_some();
        self.shared.get_or_insert_default();
        let instances: Vec<_> =
            transitions.iter().map(|transition| self.instantiate(&flow, transition)).collect();
        self.shared.take_if(|_| !is_shared);
        let guards: Vec<Term> = instances.iter().map(|(guard, ..)| *guard).collect();
        let mut rest = flow.condition;
        // Handed out one by one, so that a lone branch changes the values in place.
        let mut values = vec![flow.values; transitions.len()];
        let mut flows = Vec::with_capacity(transitions.len());
        for (index, (guard, mut substitution, choices)) in instances.into_iter().enumerate() {
            let mut values = values.pop().unwrap_or_default();
            if guard.is_false() {
                flows.push(None);
                continue;
            }
            let later = || guards[index + 1..].iter().filter(|later| !later.is_false());
            let mut here = rest;
            if later().count() > MOST_COMPARED || later().any(|later| !(guard & *later).is_false()) {
                let selector = self.fresh(Sort::Bool).term();
                (here, rest) = (self.condition(rest, selector), self.condition(rest, !selector));
            }
            let condition = self.condition(here, guard);
            let transition = transitions[index];
            for (var, value) in transition.updates() {
                Rc::make_mut(&mut values).insert(*var, substitution.apply(*value));
            }
            if !matches!(transition.origin(), Origin::Direct(None)) || !transition.updates().is_empty() {
                let when = self.conditions[condition].whole;
                self.parts.push(Part { when, transition: transition.clone(), choices });
            }
            flows.push(Some(Flow { condition, values }));
        }
        flows
    }

    /// The guard of `transition` after `flow`, what leads there, and the block's names for its choices.
    fn instantiate(
        &mut self,
        flow: &Flow,
        transition: &Transition,
    ) -> (Term, Substitution, Vec<(Var, Term)>) {
        let choices: Vec<(Var, Term)> =
            transition.choices().iter().map(|choice| (*choice, self.name_for(*choice).term())).collect();
        let state = transition.reads().iter().map(|var| (*var, flow.value(*var)));
        let mut substitution: Substitution =
            state.chain(choices.iter().copied()).filter(|(var, value)| var.term() != *value).collect();
        (substitution.apply(transition.guard()), substitution, choices)
    }

    /// Lets the transitions use the same choices, so that what they have in common is one term. No path may take
    /// two that have choices.
    pub(super) fn share_choices(&mut self) {
        self.shared = Some(FxHashMap::default());
    }

    fn name_for(&mut self, choice: Var) -> Var {
        if let Some(known) = self.shared.as_ref().and_then(|shared| shared.get(&choice)) {
            return *known;
        }
        let fresh = self.fresh(choice.sort());
        self.shared.iter_mut().for_each(|shared| _ = shared.insert(choice, fresh));
        fresh
    }

    fn fresh(&mut self, sort: Sort) -> Var {
        self.choice_count += 1;
        choice(self.choice_count, sort)
    }

    fn condition(&mut self, parent: usize, last: Term) -> usize {
        if last.is_true() {
            return parent;
        }
        let whole = Term::apply(Op::And, [self.conditions[parent].whole, last]);
        self.conditions.push(Condition { parent, last, whole });
        self.conditions.len() - 1
    }

    /// One flow for all of `flows`, which must exclude each other.
    pub(super) fn join(&mut self, flows: Vec<Flow>) -> Option<Flow> {
        // Each entry is a flow that needs a further term on top of its condition. The deepest one
        // climbs the tree until it meets another.
        let mut pending: BTreeMap<usize, (Term, Flow)> = BTreeMap::new();
        for flow in flows {
            meet(&mut pending, true.into(), flow);
        }
        loop {
            let (condition, (further, flow)) = pending.pop_last()?;
            if pending.is_empty() {
                return Some(Flow { condition: self.condition(condition, further), ..flow });
            }
            let Condition { parent, last, .. } = self.conditions[condition];
            meet(&mut pending, last & further, Flow { condition: parent, ..flow });
        }
    }

    /// For each flow, the transition from the block's start to it.
    pub(super) fn finish(self, flows: impl IntoIterator<Item = Flow>) -> Vec<Transition> {
        let origin = Origin::Parts(Arc::from(self.parts));
        let transition = |flow: Flow| {
            let path = std::iter::successors(Some(flow.condition), |at| {
                (*at != 0).then(|| self.conditions[*at].parent)
            });
            let guard = Term::and(path.map(|at| self.conditions[at].last));
            Transition::with_origin(
                guard,
                flow.values.iter().map(|(var, value)| (*var, *value)),
                origin.clone(),
            )
        };
        flows.into_iter().map(transition).collect()
    }

    /// The transition to `flow`, or one that is never possible.
    pub(super) fn finish_one(self, flow: Option<Flow>) -> Transition {
        self.finish(flow).pop().unwrap_or_else(|| Transition::assume(false.into()))
    }
}

fn meet(pending: &mut BTreeMap<usize, (Term, Flow)>, further: Term, flow: Flow) {
    let mut entry = (further, flow);
    if let Some(mut other) = pending.remove(&entry.1.condition) {
        if other.0.size() < entry.0.size() {
            std::mem::swap(&mut entry, &mut other);
        }
        let ((test, then), (other_test, mut otherwise)) = (entry, other);
        if !Rc::ptr_eq(&then.values, &otherwise.values) {
            let only_otherwise = otherwise.values.keys().filter(|var| !then.values.contains_key(var));
            let differing = then
                .values
                .keys()
                .chain(only_otherwise)
                .filter(|var| then.value(**var) != otherwise.value(**var));
            let telling = telling_apart(test, other_test);
            let joined: Vec<_> =
                differing.map(|var| (*var, telling.ite(then.value(*var), otherwise.value(*var)))).collect();
            Rc::make_mut(&mut otherwise.values).extend(joined);
        }
        entry = (test | other_test, otherwise);
    }
    pending.insert(entry.1.condition, entry);
}

/// A test that is true where `one` is and false where `other` is, which excludes it: the selector between the two, if
/// they have one.
fn telling_apart(one: Term, other: Term) -> Term {
    let others = other.conjuncts();
    let selects = |part: &Term| part.literal().0.as_var().is_some_and(is_choice) && others.contains(&!*part);
    one.conjuncts().into_iter().find(selects).unwrap_or(one)
}
