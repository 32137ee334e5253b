//! Decides a property without alternation on a circuit, where the states are too many to enumerate.
//!
//! It takes programs whose live variables are Booleans, bit-vectors and bounded integers, and whose steps have no
//! loops. [`unrolling`] finds counterexamples and [`induction`] proofs.

mod blast;
mod circuit;
mod frames;
mod gates;
mod induction;
mod sat;
mod step;
mod unrolling;
mod words;

use std::sync::Arc;

use feasibility::{Budget, Search, Stop};

use self::circuit::Circuit;
use htsl_problem::Problem;
use htsl_problem::finding::Finding;

/// The unrolling gets one part in so many of the memory limit.
const PARTS_OF_MEMORY: u64 = 10;

pub fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let circuit = Circuit::new(problem, budget)?;
    let (copy, most_bytes) = (circuit.clone(), problem.options.memory_bytes / PARTS_OF_MEMORY);
    budget.race(vec![
        Search::new(move |budget| induction::prove(copy, budget)),
        Search::new(move |budget| unrolling::refute(circuit, most_bytes, budget)),
    ])
}
