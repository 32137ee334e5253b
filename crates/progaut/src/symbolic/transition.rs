//! Transitions: functions from a state and some choices to the next state, defined where a guard holds.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use htsl_core::{Sort, Substitution, Term, Var};

use super::block::Block;
use super::unfold::{Origin, Part};

/// A guard and simultaneous updates, as normal terms over the state and the transition's choices.
///
/// All nondeterminism lies in the choices. Cloning is cheap.
#[derive(Clone)]
pub struct Transition(Arc<Data>);

struct Data {
    guard: Term,
    updates: BTreeMap<Var, Term>,
    reads: Vec<Var>,
    choices: Vec<Var>,
    origin: Origin,
}

const CHOICE: &str = "#choice";

/// The choice with this number. Each transition numbers its own choices.
pub fn choice(number: u32, sort: Sort) -> Var {
    Var::new(CHOICE, sort).with_copy(number)
}

/// Whether `var` is a [`choice`].
pub fn is_choice(var: Var) -> bool {
    var.name() == CHOICE
}

impl Transition {
    /// A transition that stands for no move of any program.
    pub fn new(guard: Term, updates: impl IntoIterator<Item = (Var, Term)>) -> Transition {
        Transition::with_origin(guard, updates, Origin::Direct(None))
    }

    /// Changes nothing, and needs `condition`.
    pub fn assume(condition: Term) -> Transition {
        Transition::new(condition, [])
    }

    /// Gives each of `variables` any value.
    pub fn havoc(variables: impl IntoIterator<Item = Var>) -> Transition {
        let any = |(var, number): (Var, u32)| (var, choice(number, var.sort()).term());
        Transition::new(true.into(), variables.into_iter().zip(0..).map(any))
    }

    pub(super) fn with_origin(
        guard: Term,
        updates: impl IntoIterator<Item = (Var, Term)>,
        origin: Origin,
    ) -> Transition {
        let updates: BTreeMap<Var, Term> =
            updates.into_iter().filter(|(var, value)| var.term() != *value).collect();
        let mentioned = Term::variables_of([guard].into_iter().chain(updates.values().copied()));
        let (mut choices, mut reads): (Vec<Var>, Vec<Var>) =
            mentioned.into_iter().partition(|var| is_choice(*var));
        choices.sort();
        reads.sort();
        Transition(Arc::new(Data { guard, updates, reads, choices, origin }))
    }

    /// The transitions one after the other.
    pub fn sequence<'a>(transitions: impl IntoIterator<Item = &'a Transition>) -> Transition {
        let (mut block, start) = Block::new();
        let end = transitions.into_iter().try_fold(start, |flow, transition| block.step(flow, transition));
        block.finish_one(end)
    }

    /// This transition and then `next`.
    pub fn then(&self, next: &Transition) -> Transition {
        Transition::sequence([self, next])
    }

    /// When the transition can be taken.
    pub fn guard(&self) -> Term {
        self.0.guard
    }

    /// The variables that may change, with their new values.
    pub fn updates(&self) -> &BTreeMap<Var, Term> {
        &self.0.updates
    }

    /// The new value of `var`.
    pub fn next_value(&self, var: Var) -> Term {
        self.0.updates.get(&var).copied().unwrap_or_else(|| var.term())
    }

    /// The state variables in the guard and in the new values, in order.
    pub fn reads(&self) -> &[Var] {
        &self.0.reads
    }

    /// The choices in the guard and in the new values, in order.
    pub fn choices(&self) -> &[Var] {
        &self.0.choices
    }

    /// The guard and the new values.
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        [self.0.guard].into_iter().chain(self.0.updates.values().copied())
    }

    /// The number of distinct subterms of the guard and the new values.
    pub fn size(&self) -> usize {
        let mut size = 0;
        Term::walk(self.terms(), |_| {
            size += 1;
            true
        });
        size
    }

    pub(super) fn origin(&self) -> &Origin {
        &self.0.origin
    }

    /// Turns a term about the next state into one about this state and the choices.
    pub fn successor(&self) -> Substitution {
        self.0.updates.iter().map(|(var, value)| (*var, *value)).collect()
    }

    /// The value of `term` in the next state.
    pub fn after(&self, term: Term) -> Term {
        self.successor().apply(term)
    }

    /// The transition where `condition`, a term over the state and the choices, holds too.
    pub fn restricted(&self, condition: Term) -> Transition {
        Transition::with_origin(self.guard() & condition, self.0.updates.clone(), self.0.origin.clone())
    }

    /// The transition with its terms rewritten. Where the new guard holds, the old one must hold too
    /// and the new values must be the same; then its runs still unfold.
    pub fn rewritten(&self, guard: Term, mut rewrite: impl FnMut(Term) -> Term) -> Transition {
        let updates = self.0.updates.iter().map(|(var, value)| (*var, rewrite(*value)));
        Transition::with_origin(guard, updates, self.0.origin.clone())
    }

    /// The transition without the updates of variables that nothing reads later.
    pub(super) fn keeping(&self, matters: impl Fn(Var) -> bool) -> Transition {
        if self.0.updates.keys().all(|var| matters(*var)) {
            return self.clone();
        }
        let updates =
            self.0.updates.iter().filter(|(var, _)| matters(**var)).map(|(var, value)| (*var, *value));
        let origin = Origin::Parts(Arc::new([Part::whole(self, [])]));
        Transition::with_origin(self.guard(), updates, origin)
    }

    /// The transition with some choices made, each by a term over the state and any choices.
    pub fn resolved(&self, decisions: impl IntoIterator<Item = (Var, Term)>) -> Transition {
        let decisions: Vec<(Var, Term)> = decisions.into_iter().collect();
        let mut substitution: Substitution = decisions.iter().copied().collect();
        let guard = substitution.apply(self.guard());
        let updates = self.0.updates.iter().map(|(var, value)| (*var, substitution.apply(*value)));
        Transition::with_origin(guard, updates, Origin::Parts(Arc::new([Part::whole(self, decisions)])))
    }
}

impl fmt::Debug for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.guard())?;
        self.updates().iter().try_for_each(|(var, value)| write!(f, " {var} := {value};"))
    }
}
