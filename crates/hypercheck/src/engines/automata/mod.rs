//! The automata construction with alternation: a feasible trace of Pᵐ ∖ project((Pⁿ ⊗ A(ψ))ₖ,C(k′)) is a
//! counterexample.
//!
//! The projection over-approximates the universal traces that have a partner, and sees statements but no
//! data. So this engine only refutes: an empty difference proves nothing.

mod body;
mod oracles;
mod pipeline;
mod stage;

use std::num::NonZeroUsize;
use std::sync::Arc;

use feasibility::{Budget, Event, Feasibility, Stop, Witness};
use htsl_core::Source;
use progaut::symbolic::{Encoding, System};
use progaut::{Letter, Move, Statement, StepAutomaton};

pub use self::body::{BodyAutomaton, formula_automaton};
use self::pipeline::Pipeline;
pub use self::stage::{Stage, StageError, stage};
use htsl_problem::Problem;
use htsl_problem::finding::{Finding, NoPartner, Receive, Run};

/// The least work that the search for a feasible trace of one difference gets.
const SMALLEST_ALLOWANCE: u64 = 100_000;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    if problem.has_universal_fairness() {
        return Err(Stop::GaveUp);
    }
    budget.report("the automata construction did not finish");
    let mut progress = Progress { problem, budget, tried: None, undecided: None };
    let limit = match progress.raise_parameters() {
        Ok(Some(finding)) => return Ok(finding),
        Ok(None) => String::new(),
        Err(Stop::Inconclusive(reason)) if progress.tried.is_some() => format!(", and beyond that {reason}"),
        Err(stop) => return Err(stop),
    };
    if let Some((difference, parameters)) = &progress.undecided
        && let Some(Feasibility::NonEmpty(witness)) = feasible_trace(difference, u64::MAX, budget)?
    {
        return Ok(refutation(problem, difference, witness, *parameters));
    }
    Err(Stop::because(progress.tried.map(|tried| tried.report() + &limit).unwrap_or_default()))
}

#[derive(Clone, Copy)]
struct Parameters {
    k: NonZeroUsize,
    rounds: usize,
}

impl Parameters {
    fn text(self) -> String {
        format!(
            "k = {} and {} round{} of cycle removal",
            self.k,
            self.rounds,
            if self.rounds == 1 { "" } else { "s" }
        )
    }

    fn report(self) -> String {
        format!("no counterexample by the automata construction with {}", self.text())
    }
}

struct Progress<'a> {
    problem: &'a Arc<Problem>,
    budget: &'a Budget,
    tried: Option<Parameters>,
    /// The last difference, if its allowance did not suffice to tell whether it has a feasible trace.
    undecided: Option<(StepAutomaton, Parameters)>,
}

impl Progress<'_> {
    /// Raises each parameter that the options leave open. Where both are, k goes with up to k rounds.
    fn raise_parameters(&mut self) -> Result<Option<Finding>, Stop> {
        let options = &self.problem.options;
        let mut pipeline = Pipeline::new(self.problem, self.budget)?;
        let mut k = options.k.unwrap_or(NonZeroUsize::MIN);
        while !pipeline.universal.is_empty() {
            let pruned = pipeline.k_feasible(k)?;
            let most = options.cycle_rounds.unwrap_or(if options.k.is_some() { usize::MAX } else { k.get() });
            match self.raise_rounds(&mut pipeline, pruned, k, most) {
                // Larger windows may help where more rounds cannot be afforded.
                Ok(None) | Err(Stop::Inconclusive(_)) if options.k.is_none() && self.has_tried(k) => {}
                end => return end,
            }
            k = k.saturating_add(1);
        }
        Err(Stop::because("the automata construction finds no universal trace to try"))
    }

    fn has_tried(&self, k: NonZeroUsize) -> bool {
        self.tried.is_some_and(|tried| tried.k == k)
    }

    fn raise_rounds(
        &mut self,
        pipeline: &mut Pipeline,
        mut pruned: StepAutomaton,
        k: NonZeroUsize,
        most: usize,
    ) -> Result<Option<Finding>, Stop> {
        let is_fixed = self.problem.options.cycle_rounds.is_some();
        for rounds in 0..most {
            if !is_fixed && let Some(finding) = self.attempt(pipeline, &pruned, Parameters { k, rounds })? {
                return Ok(Some(finding));
            }
            match pipeline.with_fewer_cycles(&pruned)? {
                Some(fewer) => pruned = fewer,
                None if is_fixed => break,
                None => return Ok(None),
            }
        }
        self.attempt(pipeline, &pruned, Parameters { k, rounds: most })
    }

    fn attempt(
        &mut self,
        pipeline: &Pipeline,
        pruned: &StepAutomaton,
        parameters: Parameters,
    ) -> Result<Option<Finding>, Stop> {
        let budget = self.budget;
        let difference = pipeline.difference(pruned)?;
        self.undecided = None;
        if !difference.is_empty() {
            match feasible_trace(&difference, SMALLEST_ALLOWANCE.max(budget.spent()), budget)? {
                Some(Feasibility::NonEmpty(witness)) => {
                    return Ok(Some(refutation(self.problem, &difference, witness, parameters)));
                }
                Some(Feasibility::Empty(_)) => {}
                None => self.undecided = Some((difference, parameters)),
            }
        }
        budget.report(parameters.report());
        self.tried = Some(parameters);
        Ok(None)
    }
}

/// Whether `difference` has a feasible trace, if `allowance` suffices to tell.
fn feasible_trace(
    difference: &StepAutomaton,
    allowance: u64,
    budget: &Budget,
) -> Result<Option<Feasibility>, Stop> {
    budget.spend(20 * difference.buchi().transition_count() as u64)?;
    let system = System::encode(&difference.to_program_automaton(), &Encoding::default());
    budget.attempt(allowance, move |budget| feasibility::check(&system, budget))
}

fn refutation(
    problem: &Arc<Problem>,
    difference: &StepAutomaton,
    witness: Witness,
    parameters: Parameters,
) -> Finding {
    let (problem, condition) = (Arc::clone(problem), witness.condition());
    let letters: Vec<Letter> = difference.edge_letters().cloned().collect();
    let events = move |receive: Receive| {
        let mut translate = |event| match event {
            Event::Move(_, joint) => own_moves(&problem, &letters[joint.edge.index()], joint)
                .into_iter()
                .try_for_each(|(trace, own)| receive(Event::Move(trace, own))),
            round @ Event::Round(_) => receive(round),
        };
        witness.unfold(&mut translate).map(|never| match never {})
    };
    Finding::Refuted(
        Run { condition, events: Box::new(events) },
        NoPartner::Statements(parameters.k, parameters.rounds),
    )
}

/// The moves of each universal trace that a move on `letter` stands for. Its choices are those of the
/// traces' statements, and then those of their inputs.
fn own_moves(problem: &Problem, letter: &Letter, joint: Move) -> Vec<(usize, Move)> {
    let mut choices = joint.choices.into_iter();
    let mut moves = Vec::new();
    for (trace, path) in letter.origin.iter().enumerate() {
        for &edge in path.iter() {
            let statements = problem.traces[trace].automaton.graph()[edge].statements.iter();
            let count = statements
                .filter(|each| matches!(each, Statement::Assign(_, Source::Any | Source::Within(..))));
            moves.push((trace, Move { edge, choices: choices.by_ref().take(count.count()).collect() }));
        }
    }
    for (trace, own) in &mut moves {
        let automaton = &problem.traces[*trace].automaton;
        if automaton.graph()[own.edge].observes {
            own.choices.extend(choices.by_ref().take(automaton.inputs().len()));
        }
    }
    moves
}
