//! What the two proving engines play on. In each round the universal side takes a step, and the
//! existential side answers with one, knowing all that has happened.
//!
//! The universal side has no fewer executions than its programs, and the existential side no more.

use std::collections::BTreeSet;

use feasibility::{Budget, Stop};
use htsl_core::{Substitution, Term, Var, VarKind};
use progaut::Approximation;
use progaut::symbolic::{Link, LongLoops, System, Transition, choice};

use crate::Problem;
use crate::steps::{ClosedForms, Side};

/// The existential side's choices are numbered from here, above those of the universal side.
const FIRST_ANSWER: u32 = 1 << 24;

/// Builds arenas for one problem.
pub struct Arenas {
    universal: Side,
    existential: Side,
}

/// Two systems over disjoint variables and choices, in which every link is a step.
#[derive(Clone)]
pub struct Arena {
    pub universal: System,
    pub existential: System,
    /// The universal variables that the body reads, each with the one that holds its value for the round.
    shown: Vec<(Var, Var)>,
    observed: [Vec<Var>; 2],
    /// How many steps the universal side is ahead of the body.
    pub lookahead: usize,
    /// Whether the universal side tells its final values at the start.
    pub has_prophecies: bool,
}

impl Arenas {
    pub fn new(problem: &Problem, forms: ClosedForms, budget: &Budget) -> Result<Arenas, Stop> {
        let [universal, existential] = Side::both(problem, Approximation::Over, forms, budget)?;
        Ok(Arenas { universal, existential })
    }

    /// Whether unrolling further changes nothing.
    pub fn is_exact(&self) -> bool {
        self.universal.is_exact() && self.existential.is_exact()
    }

    /// The arena with each side's silent loops unrolled this many times.
    pub fn unrolled(&self, [universal, existential]: [usize; 2], budget: &Budget) -> Result<Arena, Stop> {
        let apart = |var: &Var| (*var, choice(FIRST_ANSWER + var.copy(), var.sort()).term());
        let answers = self.existential.steps(existential, budget)?.trimmed();
        Ok(Arena {
            universal: self.universal.steps(universal, budget)?.trimmed(),
            existential: answers.map_links(|_, link| {
                Some(link.with(link.transition.resolved(link.transition.choices().iter().map(apart))))
            }),
            shown: self.universal.observed.iter().map(|var| (*var, *var)).collect(),
            observed: [self.universal.observed.clone(), self.existential.observed.clone()],
            lookahead: 0,
            has_prophecies: false,
        })
    }
}

impl Arena {
    /// The arena with one step of lookahead, in which each universal variable keeps its value for the round.
    pub fn with_all_shown_ahead(&self) -> Arena {
        let variables = self.universal.variables().into_iter().chain(self.observed[0].iter().copied());
        let shown = variables.collect::<BTreeSet<Var>>().into_iter().map(|var| (var, var)).collect();
        let mut arena = Arena { shown, ..self.clone() };
        arena.look_ahead();
        arena
    }

    /// Lets the universal side run one step further ahead of the body, so that the answers can see that far.
    pub fn look_ahead(&mut self) {
        let buffer = |var: Var| var.with_copy(var.copy() + 1);
        let save = Transition::new(
            true.into(),
            self.shown.iter().map(|(_, current)| (buffer(*current), current.term())),
        );
        let delayed = self.universal.map_links(|_, link| {
            Some(if link.source == System::ENTRY {
                Link { marked: false, ..link.clone() }
            } else {
                link.with(save.then(&link.transition))
            })
        });
        self.lookahead += 1;
        self.universal = delayed.stepwise(0, LongLoops::Dropped);
        self.shown.iter_mut().for_each(|(_, current)| *current = buffer(*current));
        self.observed[0].extend(self.shown.iter().map(|(_, current)| *current));
    }

    /// Drops the universal locations from which, as far as can be proved, no execution goes on.
    pub fn drop_doomed(&mut self, allowance: u64, budget: &Budget) -> Result<(), Stop> {
        let system = &self.universal;
        let mut lasting = Vec::new();
        for component in system.accepting_components(0..system.links().len()) {
            let alone = system
                .map_links(|index, link| Some(Link { marked: component.contains(&index), ..link.clone() }));
            let search = move |budget: &Budget| feasibility::check(&alone, budget);
            if !matches!(budget.attempt(allowance, search)?, Some(feasibility::Feasibility::Empty(_))) {
                lasting.push(system.links()[component[0]].source);
            }
        }
        let useful = system.reaching(lasting);
        self.universal = system.map_links(|_, link| useful[link.target].then(|| link.clone()));
        Ok(())
    }

    /// The invariants of the universal and of the existential system.
    pub fn invariants(&self, budget: &Budget) -> Result<[Vec<Term>; 2], Stop> {
        let universal = feasibility::invariants(&self.universal, &self.observed[0], budget)?;
        Ok([universal, feasibility::invariants(&self.existential, &self.observed[1], budget)?])
    }

    /// From each universal variable that is shown to the value that belongs to the round.
    pub fn in_round(&self) -> Substitution {
        self.shown.iter().map(|(var, current)| (*var, current.term())).collect()
    }

    /// What people see for a pair of locations.
    pub fn name(&self, universal: usize, existential: usize) -> String {
        match self.existential.name(existential) {
            "" => self.universal.name(universal).to_owned(),
            other => format!("{}, {other}", self.universal.name(universal)),
        }
    }
}

/// The prophecy of the value with which `var` will end. No user's variable has such a name.
pub fn final_value(var: Var) -> Option<Var> {
    Some(
        Var::of_kind(VarKind::FinalValue, &format!("final({})", var.name()), var.sort())
            .on_trace(var.trace()?),
    )
}

pub fn is_final_value(var: Var) -> bool {
    var.kind() == VarKind::FinalValue
}

/// A step and its answer as one transition, which does not unfold.
pub fn round(step: &Transition, answer: &Transition) -> Transition {
    Transition::new(
        step.guard() & answer.guard(),
        step.updates().iter().chain(answer.updates()).map(|(var, value)| (*var, *value)),
    )
}
