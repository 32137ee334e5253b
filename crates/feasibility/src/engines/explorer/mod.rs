//! The one explorer of concrete states. It needs no solver, and goes deep.
//!
//! It finds runs by [long walks](walks) and in a [graph] of the nearer states, and [samples] states for the provers.

mod arrays;
mod chooser;
mod code;
mod forks;
mod graph;
mod novelty;
mod onward;
mod policies;
mod samples;
mod stepper;
mod walks;

use htsl_solve::{Budget, Stop};

pub(crate) use self::arrays::small_arrays;
pub(crate) use self::code::{Datum, Id};
use self::graph::{Graph, Growth};
pub use self::policies::Policies;
pub(crate) use self::samples::Sampler;
pub(crate) use self::stepper::{State, Stepper};
pub(crate) use self::walks::Walks;
use crate::check::Witness;

impl Walks {
    /// Walks from the entry for about this much `work`.
    pub(crate) fn search_for(&mut self, work: u64, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let end = budget.spent().saturating_add(work);
        while budget.spent() < end {
            if let Some(witness) = self.run_after(&[], budget)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// `found`, or a shorter lasso if a search by breadth has one within `allowance`.
    pub(crate) fn shortened(
        &mut self,
        found: Witness,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Witness, Stop> {
        let (mut graph, end) = (Graph::new(), budget.spent() + allowance);
        (self.stepper.policies.spread, self.stepper.policies.fills_tables) = (2, false);
        for count in 1_usize.. {
            let is_over = budget.spent() > end
                || Stop::tolerate(graph.grow(Growth::Nearest, &mut self.stepper, budget))?.is_none();
            if (is_over || count.is_power_of_two())
                && let Some(lasso) = graph.lasso(&self.stepper, budget)?
            {
                return Ok(if lasso.length() < found.length() { lasso } else { found });
            }
            if is_over {
                break;
            }
        }
        Ok(found)
    }

    /// Grows graphs of ever wider scopes, and walks on from the marked links in them.
    pub(crate) fn search_scopes(&mut self, budget: &Budget) -> Result<Witness, Stop> {
        for scope in 1.. {
            let (mut graph, mut has_mark, mut walked, mut next_look) = (Graph::new(), false, 0, 1_000);
            // The ways to grow it share the work, and a graph that no longer grows is left in time.
            let mut ways = [Growth::Nearest, Growth::Smallest, Growth::Novel].map(|growth| (0, growth));
            while !graph.is_full() && ways[0].0 < 700_000 * scope {
                ways.sort_by_key(|(spent, _)| *spent);
                let (start, growth, policies) = (budget.spent(), ways[0].1, &mut self.stepper.policies);
                policies.fills_tables = true;
                policies.spread = 1 + scope as i64;
                if growth == Growth::Novel {
                    policies.vary_slightly();
                }
                let marked = Stop::tolerate(graph.grow(growth, &mut self.stepper, budget))?;
                ways[0].0 += budget.spent() - start + if marked.is_some() { 1 } else { 1_000 };
                let marked = marked.flatten();
                has_mark |= marked.is_some();
                // A walk from a mark that leads nowhere ends soon, so many such are tried.
                if let Some(node) = marked.filter(|_| walked <= ways[0].0) {
                    let start = budget.spent();
                    if let Some(witness) = self.run_after(&graph.way_to(node, &self.stepper), budget)? {
                        return Ok(witness);
                    }
                    walked += budget.spent() - start;
                }
                if has_mark && ways[0].0 > next_look {
                    next_look *= 2;
                    if let Some(witness) = graph.lasso(&self.stepper, budget)? {
                        return Ok(witness);
                    }
                }
            }
        }
        Err(Stop::GaveUp)
    }
}
