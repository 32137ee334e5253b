//! Bounded search for an accepted run: unrolls the system, and at each depth asks for a state that
//! repeats, a state in a recurrent set, or a promising start for simulation.
//!
//! After the first few depths, accelerated loops join the links, so that a depth may hold many rounds.
//! If no run reaches some depth, none is accepted.

mod cycles;
mod path;

use std::sync::Arc;

use htsl_core::{Term, Var};
use htsl_solve::{Budget, Solver, Stop, with_small_numbers};
use progaut::symbolic::{Link, System, Valuation, is_choice, location_variable, mark_variable};

use self::cycles::{Cycles, Recurrence, path_of};
pub(crate) use self::path::Path;
use super::explorer::Walks;
use super::templates;
use crate::check::{Feasibility, Position, Step, Witness, all_runs_are_short};

const DEPTH_WITHOUT_ACCELERATION: usize = 5;
const PATHS_PER_DEPTH: usize = 6;
/// A run must be short enough to replay.
const MOST_ROUNDS: u32 = 1 << 20;
const EFFORT: u64 = 400_000;

pub(crate) fn search(system: &System, budget: &Budget) -> Result<Feasibility, Stop> {
    let location = location_variable("");
    let any_link = system.any_link(location);
    let (recurring, live) =
        (system.accepting_components(0..system.links().len()).concat(), system.live_variables(&[]));
    let live = recurring.iter().flat_map(|index| &live[system.links()[*index].source]).map(|var| var.term());
    let mut search = Lassos {
        system,
        location,
        repeating: Term::variables_of(live.chain([location.term()])),
        cycles: Cycles::new(system, &recurring, any_link.clone(), location),
        path: Path::new(any_link, EFFORT, budget)?,
        walks: Walks::new(system, templates::with_hints),
        recurrences: Vec::new(),
        scratch: Solver::new(budget)?.with_effort(EFFORT / 8),
    };
    let mut is_accelerated = false;
    loop {
        search.path.deepen(8)?;
        let depth = search.path.states.depth();
        // Accelerated links only add runs.
        if search.path.solver.excludes(true.into())? {
            return all_runs_are_short(system, depth, budget).map(Feasibility::Empty);
        }
        if let Some(witness) = search.look(budget)? {
            return Ok(Feasibility::NonEmpty(witness));
        }
        budget.report("no run found by unrolling");
        if depth >= DEPTH_WITHOUT_ACCELERATION
            && !std::mem::replace(&mut is_accelerated, true)
            && let Some(faster) = accelerated(system, &mut search.scratch)?
        {
            search.path = Path::new(faster.any_link(location), EFFORT, budget)?;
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

struct Lassos<'a> {
    system: &'a System,
    location: Var,
    /// The variables that a lasso must restore.
    repeating: Vec<Var>,
    path: Path,
    walks: Walks,
    cycles: Cycles,
    recurrences: Vec<Recurrence>,
    scratch: Solver,
}

impl Lassos<'_> {
    fn look(&mut self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let depth = self.path.states.depth();
        let marked = self.path.states.value(depth, mark_variable());
        // Where the marked links are hard to reach, that question is the only one worth asking.
        let any_mark = Term::or((1..=depth).map(|at| self.path.states.value(at, mark_variable())));
        if depth < 2 || Stop::tolerate(self.path.solver.is_satisfiable(any_mark))? != Some(true) {
            return Ok(None);
        }
        if let Some(witness) = self.repeated_state()? {
            return Ok(Some(witness));
        }
        self.cycles.lengthen();
        for _ in 0..PATHS_PER_DEPTH {
            self.recurrences.extend(self.cycles.next(&mut self.scratch)?);
        }
        if let Some(witness) = self.recurrent_state(budget)? {
            return Ok(Some(witness));
        }
        let Some(model) = self.solve(marked)? else { return Ok(None) };
        let stem = self.steps(&model, depth);
        for _ in 0..4 {
            if let Some(witness) = self.walks.run_after(&stem, budget)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    fn repeated_state(&mut self) -> Result<Option<Witness>, Stop> {
        let (depth, loops) = (self.path.states.depth(), self.path.loops(&self.repeating));
        let Some(model) = self.solve(Term::or(loops.iter().map(|(_, closes)| *closes)))? else {
            return Ok(None);
        };
        let steps = self.steps(&model, depth);
        match loops.into_iter().find(|(_, closes)| model.satisfies(*closes)) {
            Some((start, _)) if steps.len() == depth => {
                let witness = Witness::repeating(self.system, &steps[..start], &steps[start..]);
                witness.map(Some).ok_or_else(|| Stop::fault("the checker rejects a lasso"))
            }
            _ => Ok(None),
        }
    }

    fn recurrent_state(&mut self, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let depth = self.path.states.depth();
        let mut arrivals: Vec<(usize, usize, Term)> = Vec::new();
        for (index, Recurrence { cycle, set }) in self.recurrences.iter().enumerate() {
            for at in depth.saturating_sub(2).max(1)..=depth {
                let value =
                    |var: Var| if is_choice(var) { var.term() } else { self.path.states.value(at, var) };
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
        let Recurrence { cycle, set } = self.recurrences.remove(index);
        let decisions = cycle.transition.choices().iter().map(|choice| (*choice, model.get(*choice).into()));
        let set = set.map_variables(|var| if is_choice(var) { model.get(var).into() } else { var.term() });
        let links = [cycle.with(cycle.transition.resolved(decisions))];
        let prove = |proof: &mut _| templates::with_hints(proof, &set.conjuncts(), 0, budget);
        let witness = Witness::steered(self.system, &self.steps(&model, at), &links, prove);
        Ok(Stop::tolerate(witness)?.flatten())
    }

    /// A model of the path and `goal`, with small numbers if there is one.
    fn solve(&mut self, goal: Term) -> Result<Option<Valuation>, Stop> {
        let Some(model) = Stop::tolerate(self.path.solver.solve(goal))?.flatten() else { return Ok(None) };
        with_small_numbers(model, &self.path.states.all_choices(), &[20, 2_000, 100_000], |small| {
            self.path.solver.solve(goal & small)
        })
        .map(Some)
    }

    /// The first `depth` steps of the path in `model`, or as many of them as can be taken.
    fn steps(&self, model: &Valuation, depth: usize) -> Vec<Step> {
        let mut position = Position::default();
        let step = |index: usize| {
            Step::of_any_link(
                &self.path.any_link,
                self.location,
                &mut position,
                Arc::new(self.path.states.choices_in(index, model)),
            )
        };
        (0..depth).map_while(step).collect()
    }
}
