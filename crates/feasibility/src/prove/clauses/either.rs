//! Guesses that one of two equations holds, as with a counter that wraps around.
//!
//! The equations are those of the samples in which one variable is below another.

use htsl_core::{Sort, Term};

use super::table::Table;
use crate::prove::invariants::Hull;
use crate::{Budget, Stop};

const MOST_VARIABLES: usize = 12;
/// A hull is made of about this many samples, and of no fewer than a quarter of them.
const WITNESSES: usize = 48;
const MOST_EQUATIONS: usize = 24;

/// Disjunctions that every sample in `table` satisfies, while neither part alone does.
pub(super) fn guesses(table: &mut Table, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let integers = table.live().iter().filter(|var| var.sort() == Sort::Int);
    let integers: Vec<Term> = integers.take(MOST_VARIABLES).map(|var| var.term()).collect();
    let (all, mut equations) = (table.all(), Vec::new());
    for order in integers.iter().flat_map(|low| integers.iter().map(|high| low.less_than(*high))) {
        let samples = if order.is_false() { Vec::new() } else { table.spread(order, WITNESSES) };
        if samples.len() < WITNESSES / 4 || equations.len() >= MOST_EQUATIONS {
            continue;
        }
        let mut hull = Hull::of(integers.iter().copied(), samples[0]);
        samples.iter().for_each(|sample| _ = hull.include(sample));
        let found: Vec<Term> = hull.equations().filter(|equation| equation.variables().len() > 1).collect();
        for equation in found {
            if equations.iter().all(|(known, _)| *known != equation) {
                equations.extend(Some((equation, table.of(equation))).filter(|(_, met)| *met != all));
            }
        }
        budget.spend(table.take_work() + 200)?;
    }
    let mut guesses = Vec::new();
    for (place, (one, first)) in equations.iter().enumerate() {
        for (other, second) in &equations[..place] {
            let cover = first.iter().zip(second).map(|(first, second)| first | second);
            guesses.extend(cover.eq(all.iter().copied()).then(|| *one | *other));
        }
    }
    Ok(guesses)
}
