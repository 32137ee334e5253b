//! Finds a minimal set of a counterexample's values that no partner can match, whatever the other values are.

use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_core::{Atom, Term, Var};
use progaut::Approximation;
use progaut::symbolic::previous;

use super::cause::Cause;
use super::positions::Positions;
use crate::inquiry::Inquiry;
use crate::unrolled::{Unrolled, Word};
use htsl_problem::Problem;

/// How far the search looks where no step is known by which the last partner fails.
const MOST_STEPS: usize = 12;
/// A list of more values is worth a solver, even for programs with few states.
const FEW_VALUES: usize = 8;
/// Without a minimal set, at most this many steps are blamed.
const MOST_STEPS_BLAMED: usize = 40;

/// A value of the counterexample, with a variable that stands for it in the solver.
#[derive(Clone, Copy)]
struct Given {
    cause: Cause,
    /// The row of the unrolled word, which may be in a later round of the loop.
    row: usize,
    equation: Term,
}

/// The step by which the last partner fails, and the values that see to it. If no short prefix does, all that the
/// body reads up to `known_step`, or else in the loop.
pub(super) fn unmatched_values(
    inquiry: &Inquiry,
    positions: &Positions,
    known_step: Option<usize>,
) -> (Option<usize>, Vec<Cause>) {
    let problem = Arc::clone(&inquiry.problem);
    let reach = known_step.map_or(MOST_STEPS, |step| MOST_STEPS_BLAMED.min(step + 1));
    let steps: Vec<usize> =
        std::iter::successors(Some(0), |step| positions.following(*step)).take(reach).collect();
    let mut read = Term::variables_of(problem.atoms.iter().flat_map(|atom| match *atom {
        Atom::Predicate(term) => [term, term],
        Atom::Update { cell, value } => [cell.term(), value],
    }));
    read.retain(|var| positions.slots.contains_key(var));
    let mut givens = Vec::new();
    for (row, shown_row) in [0].into_iter().chain(steps.iter().map(|step| step + 1)).enumerate() {
        for &var in &read {
            let (trace, slot) = positions.slots[&var];
            let equation =
                in_row(var, row).equals(positions.traces[trace].after(shown_row, slot).clone().into());
            givens.extend(positions.cause(var, shown_row).map(|cause| Given { cause, row, equation }));
        }
    }
    let most_steps = steps.len();
    let search = move |budget: &Budget| core(&problem, &read, givens, most_steps, budget);
    let all = all_that_is_read(inquiry, positions, known_step);
    let partners = inquiry.problem.universal_count..inquiry.problem.traces.len();
    let is_long_list = known_step.is_some() && all.len() > FEW_VALUES;
    if (inquiry.affords_solver(partners.clone()) || (is_long_list && inquiry.are_small(partners)))
        && let Some(Some((length, causes))) = inquiry.attempt(search)
    {
        return (Some(steps[length - 1]), causes);
    }
    (known_step, all)
}

/// What the body reads up to `known_step`, or else in the loop.
fn all_that_is_read(inquiry: &Inquiry, positions: &Positions, known_step: Option<usize>) -> Vec<Cause> {
    let (start, end) = match known_step {
        Some(step) => (0, step + 1),
        None => (positions.loop_start.unwrap_or(0), positions.length),
    };
    let mut causes = Vec::new();
    for step in start.max(end.saturating_sub(MOST_STEPS_BLAMED))..end {
        causes.extend(inquiry.problem.atoms.iter().flat_map(|atom| positions.read_by(*atom, step)));
    }
    causes.sort();
    causes.dedup();
    causes
}

/// The fewest steps that have no partner, and those of `givens` that are needed for that.
fn core(
    problem: &Problem,
    read: &[Var],
    mut givens: Vec<Given>,
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<(usize, Vec<Cause>)>, Stop> {
    let mut partners =
        Unrolled::new(problem, problem.universal_count..problem.traces.len(), Approximation::Over, budget)?;
    let equations = |givens: &[Given]| Term::and(givens.iter().map(|given| given.equation));
    for length in 1..=most_steps {
        let taken = partners.takes(length)?;
        let value = |step: usize, var: Var| match read.iter().find(|known| previous(**known) == var) {
            Some(earlier) => in_row(*earlier, step),
            None if read.contains(&var) => in_row(var, step + 1),
            None => partners.path.value(step + 1, var),
        };
        let atom = &|step: usize, atom: usize| problem.conditions[atom].map_variables(|var| value(step, var));
        let violates = Word { length, loop_starts: &[], atom }.violates(&problem.body);
        if violates.is_false()
            || !partners.solver.excludes(Term::and([taken, !violates, equations(&givens)]))?
        {
            continue;
        }
        partners.solver.assert(taken & !violates)?;
        givens.retain(|given| given.row <= length);
        let mut index = 0;
        while index < givens.len() {
            let given = givens.remove(index);
            if !partners.solver.excludes(equations(&givens))? {
                givens.insert(index, given);
                index += 1;
            }
        }
        return Ok(Some((length, givens.into_iter().map(|given| given.cause).collect())));
    }
    Ok(None)
}

fn in_row(var: Var, row: usize) -> Term {
    var.with_copy(row as u32 + 1).term()
}
