//! Bounded search for an accepted run: unrolls the system, and at each depth asks for a state that
//! repeats, a state in a recurrent set, or a promising start for simulation.
//!
//! After the first few depths, accelerated loops join the links, so that a depth may hold many rounds.
//! If no run reaches some depth, none is accepted.

use std::collections::BTreeSet;
use std::sync::Arc;

use htsl_core::{Term, Var};
use htsl_solve::{Unrolling, with_small_numbers};
use progaut::symbolic::{Link, System, Transition, Valuation, is_choice, location_variable, mark_variable};

use super::cycles::{Cycles, Recurrence, path_of};
use super::simulate::Simulator;
use super::witness::{Position, Step, Witness};
use crate::prove::prove_by_exhaustion;
use crate::{Budget, Feasibility, Solver, Stop};

const DEPTH_WITHOUT_ACCELERATION: usize = 5;
const PATHS_PER_DEPTH: usize = 6;
/// A run must be short enough to replay.
const MOST_ROUNDS: u32 = 1 << 20;
const EFFORT: u64 = 400_000;

pub(super) fn search(system: &System, simulator: Simulator, budget: &Budget) -> Result<Feasibility, Stop> {
    let location = location_variable("");
    let any_link = system.any_link(location);
    let recurring = system.accepting_components(0..system.links().len()).concat();
    let live = recurring.iter().flat_map(|index| &simulator.walker.live[system.links()[*index].source]);
    let mut shared = Shared {
        system,
        repeating: live.copied().chain([location]).collect(),
        simulator,
        cycles: Cycles::new(system, &recurring, any_link.clone(), location),
        recurrences: Vec::new(),
        scratch: Solver::new(budget)?.with_effort(EFFORT / 8),
    };
    let mut search = Unrolled::new(any_link, location, budget)?;
    let mut deepest = 0;
    loop {
        if !search.deepen()? {
            return prove_by_exhaustion(system, search.path.depth(), budget).map(Feasibility::Empty);
        }
        if let Some(witness) = search.look(&mut shared)? {
            return Ok(Feasibility::NonEmpty(witness));
        }
        if search.path.depth() > deepest {
            deepest = search.path.depth();
            budget.report(format!("no run found by simulation, or within {deepest} blocks of statements"));
            if deepest == DEPTH_WITHOUT_ACCELERATION
                && let Some(faster) = accelerated(system, &mut shared.scratch)?
            {
                search = Unrolled::new(faster.any_link(location), location, budget)?;
            }
        }
    }
}

/// `system` with a further link for many rounds of each path through a self-loop, if there is any.
fn accelerated(system: &System, solver: &mut Solver) -> Result<Option<System>, Stop> {
    let mut extra: Vec<Vec<Link>> = vec![Vec::new(); system.links().len()];
    for (link, extra) in system.links().iter().zip(&mut extra).filter(|(link, _)| link.source == link.target)
    {
        let mut unseen = link.transition.guard();
        for _ in 0..PATHS_PER_DEPTH {
            let Some(model) = Stop::tolerate(solver.solve(unseen))?.flatten() else { break };
            let path = path_of(&link.transition, &model);
            unseen = unseen & !path.guard();
            let Some(faster) = path.accelerated().filter(|faster| faster.linear) else { continue };
            extra.push(
                link.with(
                    faster
                        .transition
                        .restricted(faster.rounds.term().within(Term::int(2), Term::int(MOST_ROUNDS))),
                ),
            );
        }
    }
    let any = extra.iter().any(|links| !links.is_empty());
    Ok(any.then(|| system.map_links(|index, link| [&[link.clone()][..], &extra[index]].concat())))
}

struct Shared<'a> {
    system: &'a System,
    /// The variables that a lasso must restore.
    repeating: BTreeSet<Var>,
    simulator: Simulator,
    cycles: Cycles,
    recurrences: Vec<Recurrence>,
    scratch: Solver,
}

struct Unrolled {
    any_link: Transition,
    location: Var,
    path: Unrolling,
    solver: Solver,
}

impl Unrolled {
    fn new(any_link: Transition, location: Var, budget: &Budget) -> Result<Unrolled, Stop> {
        let path = Unrolling::from_zero("#path").naming_large_values();
        Ok(Unrolled { any_link, location, path, solver: Solver::new(budget)?.with_effort(EFFORT) })
    }

    /// Unrolls further. `false` if the solver shows that no run is this long; accelerated links only add runs.
    fn deepen(&mut self) -> Result<bool, Stop> {
        let budget = self.solver.budget().clone();
        for _ in 0..=self.path.depth() / 8 {
            let taken = self.path.take(&self.any_link);
            budget.spend(100)?;
            self.solver.assert(taken)?;
        }
        Ok(!self.solver.excludes(true.into())?)
    }

    fn look(&mut self, shared: &mut Shared) -> Result<Option<Witness>, Stop> {
        let (budget, depth) = (self.solver.budget().clone(), self.path.depth());
        if depth < 2 {
            return Ok(None);
        }
        if let Some(witness) = self.repeated_state(shared)? {
            return Ok(Some(witness));
        }
        shared.cycles.lengthen();
        for _ in 0..PATHS_PER_DEPTH {
            shared.recurrences.extend(shared.cycles.next(&mut shared.scratch)?);
        }
        if let Some(witness) = self.recurrent_state(shared)? {
            return Ok(Some(witness));
        }
        let marked = self.path.value(depth, mark_variable());
        let Some(model) = self.solve(marked)? else { return Ok(None) };
        let stem = self.steps(&model, depth);
        for _ in 0..4 {
            if let Some(witness) = shared.simulator.run_after(stem.clone(), &budget)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    fn repeated_state(&mut self, shared: &Shared) -> Result<Option<Witness>, Stop> {
        let (depth, Shared { system, repeating: variables, .. }) = (self.path.depth(), shared);
        let mut marked = Term::from(false);
        let mut starts: Vec<(usize, Term)> = Vec::new();
        for start in (1..depth).rev() {
            marked = marked | self.path.value(start + 1, mark_variable());
            let same =
                variables.iter().map(|var| self.path.value(start, *var).equals(self.path.value(depth, *var)));
            starts.push((start, marked & Term::and(same)));
        }
        let Some(model) = self.solve(Term::or(starts.iter().map(|(_, closes)| *closes)))? else {
            return Ok(None);
        };
        let steps = self.steps(&model, depth);
        let start = starts.iter().find(|(_, closes)| model.satisfies(*closes)).map(|(start, _)| *start);
        let witness =
            start.and_then(|start| Witness::repeating(system, steps.get(..start)?, &steps[start..]));
        if witness.is_none() && start.is_some() && steps.len() == depth {
            return Err(Stop::fault("the checker rejects a lasso"));
        }
        Ok(witness)
    }

    fn recurrent_state(&mut self, shared: &mut Shared) -> Result<Option<Witness>, Stop> {
        let depth = self.path.depth();
        let mut arrivals: Vec<(usize, usize, Term)> = Vec::new();
        for (index, Recurrence { cycle, set }) in shared.recurrences.iter().enumerate() {
            for at in depth.saturating_sub(2).max(1)..=depth {
                let value = |var: Var| if is_choice(var) { var.term() } else { self.path.value(at, var) };
                arrivals.push((
                    at,
                    index,
                    value(self.location).equals(Term::int(cycle.source)) & set.map_variables(value),
                ));
            }
        }
        let Some(model) = self.solve(Term::or(arrivals.iter().map(|(.., arrives)| *arrives)))? else {
            return Ok(None);
        };
        let Some(&(at, index, _)) =
            arrivals.iter().filter(|(.., arrives)| model.satisfies(*arrives)).min_by_key(|(at, ..)| *at)
        else {
            return Ok(None);
        };
        let Recurrence { cycle, set } = shared.recurrences.remove(index);
        let decisions = cycle.transition.choices().iter().map(|choice| (*choice, model.get(*choice).into()));
        let set = set.map_variables(|var| if is_choice(var) { model.get(var).into() } else { var.term() });
        let links = [cycle.with(cycle.transition.resolved(decisions))];
        let witness = Witness::steered(
            shared.system,
            &self.steps(&model, at),
            &links,
            &set.conjuncts(),
            0,
            self.solver.budget(),
        );
        Ok(Stop::tolerate(witness)?.flatten())
    }

    /// A model of the path and `goal`, with small numbers if there is one.
    fn solve(&mut self, goal: Term) -> Result<Option<Valuation>, Stop> {
        let Some(model) = Stop::tolerate(self.solver.solve(goal))?.flatten() else { return Ok(None) };
        with_small_numbers(model, &self.path.all_choices(), &[20, 2_000, 100_000], |small| {
            self.solver.solve(goal & small)
        })
        .map(Some)
    }

    /// The first `depth` steps of the path in `model`, or as many of them as can be taken.
    fn steps(&self, model: &Valuation, depth: usize) -> Vec<Step> {
        let mut position = Position::default();
        let step = |index: usize| {
            Step::of_any_link(
                &self.any_link,
                self.location,
                &mut position,
                Arc::new(self.path.choices_in(index, model)),
            )
        };
        (0..depth).map_while(step).collect()
    }
}
