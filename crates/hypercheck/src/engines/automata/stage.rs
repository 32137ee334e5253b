//! The construction's intermediate automata, for people to look at.

use std::fmt;
use std::num::NonZeroUsize;

use feasibility::{Budget, Limits, Stop, supervise};
use htsl_core::{Property, Specification};
use progaut::{ProgramAutomaton, StepAutomaton};

use super::pipeline::Pipeline;
use crate::{Options, Refusal};
use htsl_problem::Problem;

/// An automaton of the construction for ∀ᵐ ∃ⁿ⁻ᵐ ψ. A property that starts with `exists` is negated first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Pⁿ ⊗ A(ψ); without alternation, Pⁿ ⊗ A(¬ψ).
    Product,
    /// The product after k-infeasibility removal and the rounds of cycle removal.
    Pruned,
    /// The pruned product with the statements of the universal traces alone.
    Projected,
    /// Pᵐ without the traces of the projection. Each feasible trace is a counterexample.
    Difference,
}

/// Why an automaton cannot be shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StageError {
    /// The property is not supported.
    Refused(Refusal),
    /// Only a property whose quantifiers alternate has this stage.
    NoAlternation,
    /// Time or room ran out, as the text says.
    Unfinished(String),
}

/// The automaton of `property` at `stage`, without the states that accept nothing.
///
/// Where `options` leave them open, k is 1 and there is no round of cycle removal. A step with a loop or
/// with very many paths is [approximated](progaut::Approximation).
pub fn stage(
    specification: &Specification,
    property: &Property,
    stage: Stage,
    options: &Options,
) -> Result<ProgramAutomaton, StageError> {
    crate::Refusal::of(property).map_or(Ok(()), |refusal| Err(StageError::Refused(refusal)))?;
    let problem = Problem::new(specification, property, options);
    if problem.existential().is_empty() && matches!(stage, Stage::Projected | Stage::Difference) {
        return Err(StageError::NoAlternation);
    }
    in_time(options, move |budget| Ok(build(&problem, stage, budget)?.to_program_automaton()))
}

fn build(problem: &Problem, stage: Stage, budget: &Budget) -> Result<StepAutomaton, Stop> {
    let mut pipeline = Pipeline::new(problem, budget)?;
    if stage == Stage::Product {
        return Ok(pipeline.product);
    }
    let mut pruned = pipeline.k_feasible(problem.options.k.unwrap_or(NonZeroUsize::MIN))?;
    for _ in 0..problem.options.cycle_rounds.unwrap_or(0) {
        let Some(fewer) = pipeline.with_fewer_cycles(&pruned)? else { break };
        pruned = fewer;
    }
    match stage {
        Stage::Product | Stage::Pruned => Ok(pruned),
        Stage::Projected => pipeline.projected(&pruned),
        Stage::Difference => pipeline.difference(&pruned),
    }
}

pub(super) fn in_time<T: Send + 'static>(
    options: &Options,
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<T, StageError> {
    supervise(Limits { timeout: options.timeout, jobs: options.jobs }, &mut |_| {}, work)
        .map_err(StageError::Unfinished)
}

impl fmt::Display for StageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            StageError::Refused(refusal) => refusal.fmt(f),
            StageError::NoAlternation => {
                f.write_str("only a property with both `forall` and `exists` has this stage")
            }
            StageError::Unfinished(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for StageError {}
