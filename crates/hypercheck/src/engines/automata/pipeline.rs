//! The automata of the construction for one problem, stage by stage.

use std::num::NonZeroUsize;

use feasibility::{Budget, Stop};
use htsl_core::{Term, Var};
use progaut::symbolic::previous;
use progaut::{Approximation, GaveUp, Limits, StepAutomaton};

use super::oracles::Oracles;
use crate::Engine;
use htsl_problem::Problem;

/// The most transitions and statements in any one automaton.
const LARGEST: usize = 400_000;

pub(super) struct Pipeline<'a> {
    /// Pᵐ. Where steps hold loops or very many paths, it has only some of the executions.
    pub universal: StepAutomaton,
    /// Pⁿ ⊗ A(ψ). Beside those executions it has at least all of the existential traces.
    /// Without alternation it is Pⁿ ⊗ A(¬ψ), with at least all executions.
    pub product: StepAutomaton,
    oracles: Oracles,
    budget: &'a Budget,
}

impl<'a> Pipeline<'a> {
    pub fn new(problem: &Problem, budget: &'a Budget) -> Result<Pipeline<'a>, Stop> {
        let alternates = !problem.existential().is_empty();
        let mut programs = Vec::new();
        for (index, trace) in problem.traces.iter().enumerate() {
            let is_refuting = alternates && index < problem.universal_count;
            let direction = if is_refuting { Approximation::Under } else { Approximation::Over };
            programs.push(within(budget, |limits| progaut::steps(&trace.automaton, direction, limits))?);
        }
        let named: Vec<(&str, &StepAutomaton)> =
            problem.traces.iter().map(|trace| &*trace.name).zip(&programs).collect();
        let compose = |traces| within(budget, |limits| progaut::self_composition(traces, limits));
        let (universal, all) = (compose(&named[..problem.universal_count])?, compose(&named)?);
        let formula = if alternates { problem.satisfying()? } else { problem.violating()? };
        let remembered = (0..problem.traces.len()).flat_map(|trace| problem.encoding(trace).remembered);
        let saved: Vec<(Var, Term)> = remembered.map(|var| (previous(var), var.term())).collect();
        let product = within(budget, |limits| progaut::combined_product(&all, formula, &saved, limits))?;
        // In a portfolio the other threads have work of their own.
        let jobs =
            if problem.options.engine == Engine::Automata { problem.options.jobs } else { NonZeroUsize::MIN };
        Ok(Pipeline { universal, product, oracles: Oracles::new(all.inputs(), jobs), budget })
    }

    /// The product without k-infeasibility.
    pub fn k_feasible(&mut self, k: NonZeroUsize) -> Result<StepAutomaton, Stop> {
        let Pipeline { product, oracles, budget, .. } = self;
        let mut stopped = None;
        let check =
            |windows: &[_]| oracles.may_be_feasible(windows, budget).map_err(|stop| note(&mut stopped, stop));
        let result = within(budget, |limits| progaut::remove_k_infeasibility(product, k, check, limits));
        stopped.map_or(result, Err)
    }

    /// `pruned` after one more round of cycle removal, or `None` if that removes nothing.
    pub fn with_fewer_cycles(&mut self, pruned: &StepAutomaton) -> Result<Option<StepAutomaton>, Stop> {
        let Pipeline { oracles, budget, .. } = self;
        let mut stopped = None;
        let check =
            |cycle: &[_]| oracles.may_run_for_ever(cycle, budget).map_err(|stop| note(&mut stopped, stop));
        let result = within(budget, |limits| progaut::remove_infeasible_cycles(pruned, check, limits));
        stopped.map_or(result, Err)
    }

    /// The universal traces that may have a partner in `pruned`.
    pub fn projected(&self, pruned: &StepAutomaton) -> Result<StepAutomaton, Stop> {
        self.budget.spend(pruned.buchi().transition_count() as u64 / 2)?;
        Ok(progaut::project(pruned, &self.universal))
    }

    /// The universal traces that have none.
    pub fn difference(&self, pruned: &StepAutomaton) -> Result<StepAutomaton, Stop> {
        let projected = self.projected(pruned)?;
        within(self.budget, |limits| progaut::difference(&self.universal, &projected, limits))
    }
}

/// Runs an operation that pays from `budget`.
fn within<T>(budget: &Budget, operation: impl FnOnce(Limits) -> Result<T, GaveUp>) -> Result<T, Stop> {
    operation(Limits::new(LARGEST, &|work| budget.spend(work).is_ok())).map_err(|gave_up| match gave_up {
        GaveUp::Interrupted => Stop::Cancelled,
        _ => Stop::because("the automata grow too large"),
    })
}

/// Keeps the reason for which a question has no answer.
fn note(stopped: &mut Option<Stop>, stop: Stop) -> GaveUp {
    *stopped = Some(stop);
    GaveUp::Interrupted
}
