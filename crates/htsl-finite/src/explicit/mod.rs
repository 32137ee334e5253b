//! Decides any prefix by enumerating states, on the fly.
//!
//! A counterexample to ∀A ∃B ∀C φ is an A in ¬∃B ¬∃C ¬φ. So each block of quantifiers is a `Level` that wraps the
//! complement of the next, and the outermost is searched for a lasso. That is exact, even where a partner must know
//! the whole future. The search takes turns with exploring the programs ahead of it, and starts again whenever one
//! of them is whole and has been reduced.

mod antichain;
mod body;
mod choices;
mod codes;
mod cursor;
mod decisions;
mod evaluator;
mod executions;
mod fairness;
mod level;
mod plan;
mod quotient;
mod reading;
mod rows;
mod search;
mod space;
mod stepper;

use std::cell::RefCell;
use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_syntax::{Atom, Term};

use self::body::Body;
use self::codes::Codes;
use self::executions::executions;
use self::fairness::{Demand, MOST_PREMISES};
use self::level::{Inner, Level};
use self::reading::{Sight, Split};
use self::search::{Order, Search, Searched};
use self::space::{Space, Stuttering};
use crate::automaton::innermost_automaton;
use crate::meter::{Meter, Method, most_bytes};
use htsl_problem::Problem;
use htsl_problem::finding::{Argument, Finding, NoPartner};

/// How far a program is explored ahead where its states may be infinitely many.
const MOST_STATES_AHEAD_IF_UNBOUNDED: u32 = 50_000;

/// How the work is divided. It changes no verdict.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The work of the first turn, in tenths of the budget's unit. Each later one is twice as long.
    pub first_turn: usize,
    pub explores_ahead: bool,
    /// A graph of no more edges grows breadth first alone.
    pub edges_before_diving: usize,
}

pub fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let pace =
        Pace { first_turn: 30_000, explores_ahead: problem.traces.len() > 1, edges_before_diving: 5_000 };
    run_at(pace, problem, budget)
}

pub(super) fn run_at(pace: Pace, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
    let is_bounded = problem.traces.iter().all(|trace| trace.is_bounded());
    let when_full = Stop::because("too many states to enumerate");
    let meter = Meter::new(budget, most_bytes(problem, Method::Enumeration), when_full);
    let codes = Codes::new(&meter);
    budget.report("the states were not all enumerated");
    let automaton = innermost_automaton(problem, budget)?;
    let split = Split::new(&problem.atoms, &problem.traces);
    let counts_steps = problem.traces.len() > 1
        || problem.body.uses_next()
        || problem.atoms.iter().any(|atom| matches!(atom, Atom::Update { .. }));
    let stuttering = if counts_steps { Stuttering::Counts } else { Stuttering::IsIgnored };

    // Traces of one program that are read alike share the space of the first.
    let is_like = |one: usize, other: usize| {
        Arc::ptr_eq(&problem.traces[one].automaton, &problem.traces[other].automaton)
            && split.readings[one].sights == split.readings[other].sights
    };
    let traces = 0..problem.traces.len();
    let owners: Vec<usize> = traces
        .clone()
        .map(|trace| (0..trace).find(|first| is_like(*first, trace)).unwrap_or(trace))
        .collect();
    let space = |trace: usize| {
        Space::new(&problem.traces[trace].automaton, &split.readings[trace], stuttering, &codes)
    };
    let spaces: Vec<Option<RefCell<Space>>> =
        traces.map(|trace| (owners[trace] == trace).then(|| space(trace).into())).collect();
    let parts = Parts {
        problem,
        split: &split,
        owners: &owners,
        spaces: &spaces,
        automaton: &automaton,
        codes: &codes,
    };

    let (mut search, mut turn) = (None, pace.first_turn);
    loop {
        for space in spaces.iter().flatten().filter(|_| pace.explores_ahead) {
            let mut space = space.borrow_mut();
            if !space.is_reduced() && (is_bounded || space.state_count() < MOST_STATES_AHEAD_IF_UNBOUNDED) {
                space.explore(turn)?;
                search = search.filter(|_| !space.is_reduced());
            }
        }
        let is_finite = is_bounded || spaces.iter().flatten().all(|space| space.borrow().is_reduced());
        let order =
            if is_finite { Order::AlsoDeepAfter(pace.edges_before_diving) } else { Order::BreadthFirst };
        let search = match &mut search {
            Some(search) => search,
            None => search.insert(Search::new(parts.level(0)?, order, &meter)),
        };
        match search.run(turn)? {
            None => turn = turn.saturating_mul(2),
            Some(Searched::Empty(states)) => return Ok(Finding::Proved(Argument::Enumerated(states))),
            Some(Searched::Lasso { stem, cycle }) => {
                let reason = no_partner(&search.level, &[&stem[..], &cycle].concat());
                return Ok(Finding::Refuted(executions(&mut search.level, &stem, &cycle, &meter)?, reason));
            }
        }
    }
}

/// What the levels are built from.
struct Parts<'a, 's> {
    problem: &'a Problem,
    split: &'a Split,
    /// For each trace, the one whose space and order of sights it has.
    owners: &'a [usize],
    spaces: &'s [Option<RefCell<Space<'a>>>],
    automaton: &'a ltl2ba::Buchi,
    codes: &'a Codes<'a>,
}

impl<'a, 's> Parts<'a, 's> {
    fn level(&self, block: usize) -> Result<Level<'a, 's>, Stop> {
        let spaces = |traces: &[usize]| {
            traces.iter().filter_map(|owner| self.spaces[*owner].as_ref()).collect::<Vec<_>>()
        };
        let sights = |trace: usize| &self.split.readings[self.owners[trace]].sights;
        let inner = if block + 1 < self.problem.blocks.len() {
            self.level(block + 1)?.negated()
        } else {
            let own =
                |trace: usize| sights(trace).iter().map(|sight| self.split.variable(trace, *sight)).collect();
            let traces = spaces(self.owners).into_iter().zip((0..self.owners.len()).map(own)).collect();
            Inner::Body(Body::new(self.automaton, &self.split.conditions, traces, self.codes).into())
        };
        let (traces, mut demands, mut premises) = (self.problem.blocks[block].clone(), Vec::new(), 0);
        for (place, trace) in traces.clone().enumerate() {
            let number = |term: Term| sights(trace).get_index_of(&Sight::Now(term)).unwrap_or_default();
            for &(premise, goal) in &self.split.readings[trace].fairness {
                premises += usize::from(premise.is_some());
                if premises > MOST_PREMISES {
                    return Err(Stop::because("too many fairness conditions with a premise to enumerate"));
                }
                let premise = premise.map(|premise| (number(premise), 1 << (premises - 1)));
                demands.push(Demand { trace: place, goal: number(goal), premise });
            }
        }
        Ok(Level::new(spaces(&self.owners[traces]), demands, inner, self.codes.meter))
    }
}

/// Why the counterexample that goes through the states `path` has no partner.
fn no_partner(level: &Level, path: &[u32]) -> NoPartner {
    let Inner::Negation(negation) = &level.inner else { return NoPartner::NotInQuestion };
    match path.iter().position(|state| negation.partners(level.inner_state(*state)).len() == 0) {
        Some(_) if negation.has_no_run() => NoPartner::NoExecution,
        Some(step) => NoPartner::FailsBy(step),
        None => NoPartner::InTheLongRun,
    }
}
