//! Outlines from an unrolling, the shortest first.

use htsl_core::{Term, Var};
use htsl_solve::Unrolling;
use progaut::symbolic::{System, Transition, mark_variable};

use super::settle::settled;
use super::{Outlines, Place, solver};
use crate::refute::witness::Witness;
use crate::{Budget, Stop};

const EFFORT: u64 = 1_000_000;
const OUTLINES_PER_DEPTH: usize = 8;

pub(in crate::refute) fn by_unrolling(system: &System, budget: &Budget) -> Result<Witness, Stop> {
    let outlines = Outlines::new(system)?;
    let any_link = outlines.any_link(true.into());
    let mut scratch = solver(budget, EFFORT)?;
    let (mut path, mut solver) =
        (Unrolling::from_zero("#outline").naming_large_values(), solver(budget, EFFORT)?);
    loop {
        // A stem can mostly be made longer, and showing that a depth is just too small is the hardest query.
        for _ in 0..=path.depth() / 4 {
            budget.spend(200 + any_link.size() as u64)?;
            solver.assert(path.take(&any_link))?;
        }
        let loops = loops(&path, &outlines.control);
        let mut untried = Term::or(loops.iter().map(|(_, closes)| *closes));
        for _ in 0..OUTLINES_PER_DEPTH {
            let Some(model) = Stop::tolerate(solver.solve(untried))?.flatten() else { break };
            let places: Vec<Place> =
                (0..=path.depth()).map(|depth| outlines.place(&path, depth, &model)).collect();
            budget.spend((path.depth() * any_link.size()) as u64)?;
            let step = |index: usize| outlines.step(&places[index], &path, index, &model);
            let mut steps: Vec<Transition> = (0..path.depth()).map(step).collect::<Result<_, _>>()?;
            for index in 1..steps.len() {
                let smaller = Stop::tolerate(settled(&steps[index], &steps[index - 1], &mut scratch))?;
                smaller.into_iter().for_each(|step| steps[index] = step);
            }
            for (start, _) in loops.iter().filter(|(_, closes)| model.satisfies(*closes)).take(2) {
                if let Some(witness) = outlines.witness(&steps, *start, budget)? {
                    return Ok(witness);
                }
            }
            let passes =
                places.into_iter().enumerate().map(|(depth, place)| path.at(depth, Term::and(place)));
            untried = untried & !Term::and(passes);
        }
    }
}

/// Each depth at which a loop may start that ends with `path`, with the condition for that; the last first.
fn loops(path: &Unrolling, control: &[Var]) -> Vec<(usize, Term)> {
    let mut marked = Term::from(false);
    let closes = |start: usize| {
        marked = marked | path.value(start + 1, mark_variable());
        let same = control.iter().map(|var| path.value(start, *var).equals(path.value(path.depth(), *var)));
        (start, marked & Term::and(same))
    };
    (1..path.depth()).rev().map(closes).collect()
}
