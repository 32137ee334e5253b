//! The exact decision where the reachable states are few. It uses no solver.
//!
//! With the values in the locations every trace is feasible, so the difference of the universal traces
//! and those that have a partner is exactly the set of counterexamples. That gives both verdicts, even
//! where a partner must know the whole future. Nothing here approximates: the engine is exact or gives up.

mod block;
mod choices;
mod codes;
mod executions;
mod meter;
mod partners;
mod quotient;
mod rows;
mod search;
mod space;
mod stepper;
#[cfg(test)]
mod tests;
mod watcher;

use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_syntax::{Atom, Var};
use progaut::Complement;

use self::block::Block;
use self::executions::executions;
use self::meter::Meter;
use self::partners::Partners;
use self::search::{Judge, Negation, Searched, search};
use self::space::Space;
use self::stepper::Reading;
use self::watcher::Watcher;
use crate::problem::Problem;
use crate::problem::finding::{Argument, Finding, NoPartner, Run};

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    if problem.has_universal_fairness() || problem.blocks.len() > 2 {
        return Err(Stop::because(""));
    }
    let meter = Meter::new(budget);
    budget.report("the states were not all enumerated");
    let spaces = (0..problem.traces.len()).map(|trace| space(problem, trace, &meter));
    let mut universal: Vec<Space> = spaces.collect::<Result<_, _>>()?;
    let existential = universal.split_off(problem.universal_count);
    let blocks = [universal, existential].map(|spaces| Block::new(spaces, &meter));
    let names = [problem.universal(), problem.existential()];
    if problem.existential().is_empty() {
        let watcher = Watcher::new(problem.violating()?, blocks.each_ref(), names, &meter);
        let mut judge = Negation { blocks, watcher };
        let searched = search(&mut judge, &meter)?;
        return finding(judge.universal(), searched, NoPartner::NotInQuestion, &meter);
    }
    let watcher = Watcher::new(problem.satisfying()?, blocks.each_ref(), names, &meter);
    let strength = watcher.strength();
    let mut partners = Partners::new(blocks, watcher, &meter);
    let initial = partners.initial()?;
    let mut judge = Complement::new(partners, &initial, strength);
    let searched = search(&mut judge, &meter)?;
    let mut reason = NoPartner::InTheLongRun;
    if let Searched::Lasso { stem, cycle } = &searched {
        // The stem begins at position −1.
        let last = stem.iter().chain(cycle).position(|(_, state)| judge.reached(*state).len() == 0);
        reason = last
            .map_or(reason, |steps| steps.checked_sub(1).map_or(NoPartner::NoExecution, NoPartner::FailsBy));
    }
    finding(judge.universal(), searched, reason, &meter)
}

fn space<'a>(problem: &'a Problem, trace: usize, meter: &'a Meter<'a>) -> Result<Space<'a>, Stop> {
    let encoding = problem.encoding(trace);
    let own = |variables: &[Var]| variables.iter().map(|var| var.without_trace()).collect::<Vec<_>>();
    let mut observed = own(&[&encoding.observed[..], &encoding.remembered].concat());
    observed.sort_unstable();
    observed.dedup();
    let reading = Reading { observed, remembered: own(&encoding.remembered) };
    let alone = problem.traces.len() == 1;
    let counts_steps =
        problem.body.uses_next() || problem.atoms.iter().any(|atom| matches!(atom, Atom::Update { .. }));
    let mut space = Space::new(&problem.traces[trace].automaton, reading, alone && !counts_steps, meter)?;
    if !alone {
        space.reduce()?;
    }
    Ok(space)
}

fn finding<State>(
    universal: &mut Block,
    searched: Searched<State>,
    reason: NoPartner,
    meter: &Meter,
) -> Result<Finding, Stop> {
    match searched {
        Searched::Empty(states) => Ok(Finding::Proved(Argument::Enumerated(states))),
        Searched::Lasso { stem, cycle } => {
            let tuples =
                |path: Vec<(u32, State)>| path.into_iter().map(|(tuple, _)| tuple).collect::<Vec<_>>();
            let moves = executions(universal, &tuples(stem), &tuples(cycle), meter)?;
            Ok(Finding::Refuted(Run::lasso(moves.stem, moves.cycle), reason))
        }
    }
}
