//! Outlines from an unrolling, the shortest first.

use htsl_core::Term;
use htsl_solve::{Budget, Stop};
use progaut::symbolic::{System, Transition};

use super::settle::settled;
use super::{Outlines, Place, solver};
use crate::check::Witness;
use crate::engines::unrolling::Path;

const EFFORT: u64 = 1_000_000;
const OUTLINES_PER_DEPTH: usize = 8;

pub(crate) fn by_unrolling(system: &System, budget: &Budget) -> Result<Witness, Stop> {
    let outlines = Outlines::new(system)?;
    let (mut unrolled, mut scratch) =
        (Path::new(outlines.any_link(true.into()), EFFORT, budget)?, solver(budget, EFFORT)?);
    loop {
        // A stem can mostly be made longer, and showing that a depth is just too small is the hardest query.
        unrolled.deepen(4)?;
        let loops = unrolled.loops(&outlines.control);
        let Path { any_link, states: path, solver } = &mut unrolled;
        let mut untried = Term::or(loops.iter().map(|(_, closes)| *closes));
        for _ in 0..OUTLINES_PER_DEPTH {
            let Some(model) = Stop::tolerate(solver.solve(untried))?.flatten() else { break };
            let places: Vec<Place> =
                (0..=path.depth()).map(|depth| outlines.place(path, depth, &model)).collect();
            budget.spend((path.depth() * any_link.size()) as u64)?;
            let step = |index: usize| outlines.step(&places[index], path, index, &model);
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
