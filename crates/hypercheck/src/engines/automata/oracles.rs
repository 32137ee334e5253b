//! Answers the construction's questions about windows and cycles of statements.
//!
//! An answer is "infeasible" only with a proof. Where the solver cannot tell, the traces stay.

use std::num::NonZeroUsize;

use feasibility::{Budget, Limits, Solver, Stop, prove_briefly, supervise};
use htsl_core::{Source, Term, Var};
use progaut::symbolic::{System, Transition, Valuation, choice};
use progaut::{Input, Statement};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The work that the solver may spend on one window.
const WINDOW_EFFORT: u64 = 100_000;
/// Fewer queries than this do not repay a thread and its Z3 context.
const SMALLEST_SHARE: usize = 256;

/// Remembers its answers, since each larger window and each further round asks much again.
pub(super) struct Oracles {
    /// What holds at every position: the inputs are within their ranges.
    invariant: Term,
    jobs: NonZeroUsize,
    solver: Option<Solver>,
    satisfiable: FxHashMap<Term, bool>,
    endless: FxHashMap<Vec<Statement>, bool>,
}

impl Oracles {
    /// Large batches of windows are shared among `jobs` threads.
    pub fn new(inputs: &[Input], jobs: NonZeroUsize) -> Oracles {
        let within = |input: &Input| match input.values {
            Source::Within(low, high) => input.var.term().within(low, high),
            _ => true.into(),
        };
        let (satisfiable, endless) = Default::default();
        Oracles { invariant: Term::and(inputs.iter().map(within)), jobs, solver: None, satisfiable, endless }
    }

    /// For each window, whether it may run to its end from some state.
    pub fn may_be_feasible(
        &mut self,
        windows: &[Vec<Statement>],
        budget: &Budget,
    ) -> Result<Vec<bool>, Stop> {
        let guards: Vec<Term> = windows
            .iter()
            .map(|window| Ok(self.transition(window, budget)?.guard()))
            .collect::<Result<_, _>>()?;
        let mut asked = FxHashSet::default();
        let is_open = |guard: &Term| !self.satisfiable.contains_key(guard) && asked.insert(*guard);
        let open: Vec<Term> = guards.iter().copied().filter(is_open).collect();
        let threads = self.jobs.get().min(open.len() / SMALLEST_SHARE);
        let answers = match threads {
            0 | 1 => may_be_satisfiable(&open, &mut self.solver, budget)?,
            _ => in_parallel(&open, threads, budget)?,
        };
        self.satisfiable.extend(open.into_iter().zip(answers));
        Ok(guards.iter().map(|guard| self.satisfiable.get(guard) != Some(&false)).collect())
    }

    /// Whether `cycle` may be repeated for ever from some state.
    pub fn may_run_for_ever(&mut self, cycle: &[Statement], budget: &Budget) -> Result<bool, Stop> {
        if let Some(known) = self.endless.get(cycle) {
            return Ok(*known);
        }
        let round = self.transition(cycle, budget)?;
        let any = |(var, number): (&Var, u32)| (*var, choice(number, var.sort()).term());
        let start = Transition::new(true.into(), round.reads().iter().zip(0..).map(any));
        let links =
            |started: &bool| Ok(vec![(if *started { &round } else { &start }.clone(), *started, true)]);
        let system = System::explore(false, |_| "the cycle".to_owned(), links)?;
        let proof = Stop::tolerate(prove_briefly(&system, budget))?;
        let endless = proof.flatten().is_none();
        self.endless.insert(cycle.to_vec(), endless);
        Ok(endless)
    }

    fn transition(&self, statements: &[Statement], budget: &Budget) -> Result<Transition, Stop> {
        budget.spend(10 * statements.len() as u64)?;
        let parts: Vec<Transition> =
            [Statement::Assume(self.invariant)].iter().chain(statements).map(|each| (*each).into()).collect();
        Ok(Transition::sequence(&parts))
    }
}

/// `solver` is started when it is first needed.
fn may_be_satisfiable(
    guards: &[Term],
    solver: &mut Option<Solver>,
    budget: &Budget,
) -> Result<Vec<bool>, Stop> {
    let answer = |guard: &Term| {
        if guard.is_false() || Valuation::default().satisfies(*guard) {
            return Ok(!guard.is_false());
        }
        let solver = match solver {
            Some(solver) => solver,
            None => solver.insert(Solver::new(budget)?.with_effort(WINDOW_EFFORT)),
        };
        Ok(!solver.excludes(*guard)?)
    };
    guards.iter().map(answer).collect()
}

/// Z3's objects belong to one thread, so each share gets a budget and a context of its own.
fn in_parallel(guards: &[Term], threads: usize, budget: &Budget) -> Result<Vec<bool>, Stop> {
    let limits = Limits { jobs: NonZeroUsize::MIN, ..budget.limits() };
    let answer = |share: &[Term]| {
        let owned = share.to_vec();
        let answers =
            supervise(limits, &mut |_| {}, move |budget| may_be_satisfiable(&owned, &mut None, budget));
        answers.unwrap_or_else(|_| vec![true; share.len()])
    };
    let answers = guards.par_chunks(guards.len().div_ceil(threads)).flat_map_iter(answer).collect();
    budget.spend(100 * guards.len() as u64)?;
    Ok(answers)
}
