//! Decides a property without alternation on its circuit, with a SAT solver: `unrolling` finds counterexamples,
//! and `induction` proofs.

mod frames;
pub(crate) mod induction;
mod unrolling;

use std::sync::Arc;

use feasibility::{Budget, Search, Stop};
use htsl_problem::Problem;
use htsl_problem::finding::Finding;

use crate::circuit::product::{Fairness, product};
use crate::meter::{Method, most_bytes};

pub fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let (circuit, steps) = product(problem, Fairness::OfSteps, budget)?;
    let (copy, most_bytes) = (circuit.clone(), most_bytes(problem, Method::Sat));
    budget.race(vec![
        Search::new(move |budget| induction::prove(copy, most_bytes, budget)),
        Search::new(move |budget| unrolling::refute(circuit, &steps, most_bytes, budget)),
    ])
}
