//! Takes a transition on concrete values, and recovers the program moves that it stands for.

use std::sync::Arc;

use htsl_core::{Term, Value, Var, with_stack};
use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;

use super::{Transition, is_choice};
use crate::Move;

/// Values of variables; one that is not listed is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Valuation(FxHashMap<Var, Value>);

impl Valuation {
    /// The value of `var`.
    pub fn get(&self, var: Var) -> Value {
        self.0.get(&var).cloned().unwrap_or_else(|| var.sort().zero())
    }

    /// Gives `var` a value.
    pub fn set(&mut self, var: Var, value: Value) {
        self.0.insert(var, value);
    }

    /// The value of `term`.
    pub fn evaluate(&self, term: Term) -> Value {
        term.evaluate(&|var| self.get(var))
    }

    /// Evaluates many terms, and their shared parts only once.
    pub fn evaluator(&self) -> impl FnMut(Term) -> Value + '_ {
        let mut known = FxHashMap::default();
        move |term| term.evaluate_shared(&|var| self.get(var), &mut known)
    }

    /// Whether the Boolean `term` is true.
    pub fn satisfies(&self, term: Term) -> bool {
        self.evaluate(term).is_true()
    }
}

impl FromIterator<(Var, Value)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Var, Value)>>(pairs: I) -> Valuation {
        Valuation(pairs.into_iter().collect())
    }
}

impl Extend<(Var, Value)> for Valuation {
    fn extend<I: IntoIterator<Item = (Var, Value)>>(&mut self, pairs: I) {
        self.0.extend(pairs);
    }
}

/// What a transition was made from. Its terms are over that transition's state and choices.
#[derive(Clone)]
pub(super) enum Origin {
    /// It is its own updates, and perhaps one edge of a program.
    Direct(Option<ProgramEdge>),
    /// It is those of the parts that apply, in order.
    Parts(Arc<[Part]>),
    /// It is `body`, taken `count` times with the same choices.
    Repeat { body: Transition, count: Term },
}

#[derive(Clone)]
pub(super) struct ProgramEdge {
    pub(super) trace: usize,
    pub(super) edge: EdgeIndex,
    /// For each `*`, its variable and its value.
    pub(super) choices: Vec<(Var, Term)>,
}

pub(super) struct Part {
    pub(super) when: Term,
    pub(super) transition: Transition,
    pub(super) choices: Vec<(Var, Term)>,
}

impl Part {
    /// `transition` with its own choices, except those that `decisions` makes.
    pub(super) fn whole(transition: &Transition, decisions: impl IntoIterator<Item = (Var, Term)>) -> Part {
        let decisions: FxHashMap<Var, Term> = decisions.into_iter().collect();
        let made = |choice: &Var| (*choice, decisions.get(choice).copied().unwrap_or_else(|| choice.term()));
        Part {
            when: true.into(),
            transition: transition.clone(),
            choices: transition.choices().iter().map(made).collect(),
        }
    }
}

/// The receiver of the moves asked for no more, or a loop was to run an absurd number of times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abandoned;

impl Transition {
    /// Moves `state` on if the guard holds, and says whether it does.
    pub fn take(&self, state: &mut Valuation, choices: &Valuation) -> bool {
        let mut evaluate = evaluator(state, choices);
        if !evaluate(self.guard()).is_true() {
            return false;
        }
        let next: Vec<(Var, Value)> =
            self.updates().iter().map(|(var, value)| (*var, evaluate(*value))).collect();
        drop(evaluate);
        state.extend(next);
        true
    }

    /// The choices that stand for a `*` of a program, each with the variable that it is assigned to. Branches that
    /// exclude each other may assign one choice to different variables.
    pub fn assigned_choices(&self) -> Vec<(Var, Var)> {
        let pairs: Vec<(Term, Var)> = match self.origin() {
            Origin::Direct(edge) => {
                edge.iter().flat_map(|edge| &edge.choices).map(|(var, value)| (*value, *var)).collect()
            }
            Origin::Repeat { body, .. } => return body.assigned_choices(),
            Origin::Parts(parts) => {
                let of_part = |part: &Part| {
                    let inner = with_stack(|| part.transition.assigned_choices());
                    let outer = |(choice, var): (Var, Var)| {
                        Some((part.choices.iter().find(|(own, _)| *own == choice)?.1, var))
                    };
                    inner.into_iter().filter_map(outer).collect::<Vec<_>>()
                };
                parts.iter().filter(|part| !part.choices.is_empty()).flat_map(of_part).collect()
            }
        };
        let own = |(value, var): (Term, Var)| {
            Some((value.as_var().filter(|choice| self.choices().binary_search(choice).is_ok())?, var))
        };
        pairs.into_iter().filter_map(own).collect()
    }

    /// Moves `state` on, and gives `receive` each program move on the way with the number of its trace.
    ///
    /// No guard is tested: the moves are a claim, for an [`Interpreter`](crate::Interpreter) to check.
    pub fn unfold(
        &self,
        state: &mut Valuation,
        choices: &Valuation,
        receive: &mut dyn FnMut(usize, Move) -> Result<(), Abandoned>,
    ) -> Result<(), Abandoned> {
        let mut evaluate = evaluator(state, choices);
        match self.origin() {
            Origin::Direct(edge) => {
                if let Some(ProgramEdge { trace, edge, choices }) = edge {
                    let choices = choices.iter().map(|(_, value)| evaluate(*value)).collect();
                    receive(*trace, Move { edge: *edge, choices })?;
                }
                let next: Vec<_> =
                    self.updates().iter().map(|(var, value)| (*var, evaluate(*value))).collect();
                drop(evaluate);
                state.extend(next);
                Ok(())
            }
            Origin::Parts(parts) => {
                let mut taken: Vec<(&Transition, Valuation)> = Vec::new();
                for part in parts.iter() {
                    if evaluate(part.when).is_true() {
                        let choices = part.choices.iter().map(|(choice, value)| (*choice, evaluate(*value)));
                        taken.push((&part.transition, choices.collect()));
                    }
                }
                drop(evaluate);
                with_stack(|| {
                    taken.iter().try_for_each(|(part, choices)| part.unfold(state, choices, receive))
                })
            }
            Origin::Repeat { body, count } => {
                let count = evaluate(*count).as_int().and_then(|count| u32::try_from(count).ok());
                drop(evaluate);
                (0..count.ok_or(Abandoned)?).try_for_each(|_| body.unfold(state, choices, receive))
            }
        }
    }
}

fn evaluator<'a>(state: &'a Valuation, choices: &'a Valuation) -> impl FnMut(Term) -> Value + 'a {
    let mut known = FxHashMap::default();
    let value = move |var| if is_choice(var) { choices.get(var) } else { state.get(var) };
    move |term| term.evaluate_shared(&value, &mut known)
}
