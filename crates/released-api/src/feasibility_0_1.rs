//! What `feasibility` 0.1 offers.

use std::num::NonZeroUsize;
use std::time::Duration;

use feasibility::{
    Budget, Cube, Elimination, Event, Feasibility, Limits, Policies, Proof, Search, Solver, Stop, Unrolling,
    Witness,
};
use htsl_syntax::{Term, Var};
use progaut::Move;
use progaut::symbolic::{Abandoned, System, Transition, Valuation};

fn free_items() {
    let _: fn(&System, &Budget) -> Result<Feasibility, Stop> = feasibility::check;
    let _: fn(&mut Solver, Term, &[Var], usize) -> Result<Elimination, Stop> = feasibility::eliminate;
    let _: fn(&System, &[Var], &Budget) -> Result<Vec<Term>, Stop> = feasibility::invariants;
    let _: fn(&System, &[Term], &Budget) -> Result<System, Stop> = feasibility::partitioned;
    let _: fn(&System, &Budget) -> Result<Proof, Stop> = feasibility::prove;
    let _: fn(&System, &Budget) -> Result<Option<Proof>, Stop> = feasibility::prove_briefly;
    let _: fn(Term, &[Var], &Valuation) -> Vec<(Var, Term)> = feasibility::skolem_terms;
    let _: fn() -> String = feasibility::solver_name;
}

fn supervise<T: Send + 'static>(
    limits: Limits,
    progress: &mut dyn FnMut(&str),
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<T, String> {
    feasibility::supervise(limits, progress, work)
}

fn budget_type() {
    let _: fn(&Budget, u64) -> Result<(), Stop> = Budget::spend;
    let _: fn(&Budget) -> u64 = Budget::spent;
    let _: fn(&Budget) -> Limits = Budget::limits;
}

fn budget_race<T: Send + 'static>(it: &Budget, searches: Vec<Search<T>>) -> Result<T, Stop> {
    Budget::race(it, searches)
}

fn budget_attempt<T: Send + 'static>(
    it: &Budget,
    allowance: u64,
    work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static,
) -> Result<Option<T>, Stop> {
    Budget::attempt(it, allowance, work)
}

fn budget_report(it: &Budget, text: impl Into<String>) {
    Budget::report(it, text)
}

fn cube_new<'a>(model: &'a Valuation) -> Cube<'a> {
    Cube::new(model)
}

fn cube_literals<'a>(it: &'a Cube<'_>) -> &'a [Term] {
    Cube::literals(it)
}

fn cube_require<'a>(it: &mut Cube<'a>, formula: Term) {
    Cube::require(it, formula)
}

fn elimination_type() {
    let _: fn(Elimination) -> Vec<(Term, Vec<(Var, Term)>)> = |it| it.cases;
    let _: fn(&Elimination) -> Term = Elimination::condition;
    let _: fn(&Elimination) -> Vec<(Var, Term)> = Elimination::witnesses;
}

fn event_type() {
    let _: fn(usize, Move) -> Event = Event::Move;
    let _: fn(usize) -> Event = Event::Round;
}

fn feasibility_type() {
    let _: fn(Proof) -> Feasibility = Feasibility::Empty;
    let _: fn(Witness) -> Feasibility = Feasibility::NonEmpty;
}

fn limits_type() {
    let _: fn(Limits) -> Duration = |it| it.timeout;
    let _: fn(Limits) -> NonZeroUsize = |it| it.jobs;
}

fn policies_type() {
    let _: fn(&System) -> Policies = Policies::new;
    let _: fn(&mut Policies) = Policies::vary;
    let _: fn(&mut Policies, usize) -> Vec<(Var, Term)> = Policies::decide;
}

fn proof_type() {
    let _: fn(&Proof) -> Vec<Term> = Proof::ranking_functions;
    let _: fn(&Proof) -> Vec<String> = Proof::lines;
}

fn search_new<T>(work: impl FnOnce(&Budget) -> Result<T, Stop> + Send + 'static) -> Search<T> {
    Search::new(work)
}

fn search_with_share<T>(it: Search<T>, share: f64) -> Search<T> {
    Search::with_share(it, share)
}

fn search_with_delay<T>(it: Search<T>, delay: u64) -> Search<T> {
    Search::with_delay(it, delay)
}

fn solver_type() {
    let _: fn(&Budget) -> Result<Solver, Stop> = Solver::new;
    let _: fn(Solver, u64) -> Solver = Solver::with_effort;
    let _: fn(&Solver) -> &Budget = Solver::budget;
    let _: fn(&mut Solver, Term) -> Result<(), Stop> = Solver::assert;
    let _: fn(&mut Solver, Term) -> Result<Option<Valuation>, Stop> = Solver::solve;
    let _: fn(&mut Solver, Term) -> Result<bool, Stop> = Solver::is_satisfiable;
    let _: fn(&mut Solver, Term) -> Result<bool, Stop> = Solver::excludes;
}

fn solver_scoped<T>(it: &mut Solver, work: impl FnOnce(&mut Solver) -> Result<T, Stop>) -> Result<T, Stop> {
    Solver::scoped(it, work)
}

fn stop_type() {
    let _: fn(String) -> Stop = Stop::Inconclusive;
    let _: &[Stop] = &[Stop::Cancelled];
}

fn stop_tolerate<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    Stop::tolerate(result)
}

fn stop_because(reason: impl Into<String>) -> Stop {
    Stop::because(reason)
}

fn unrolling_type() {
    let _: fn(&'static str) -> Unrolling = Unrolling::from_zero;
    let _: fn(&Unrolling) -> usize = Unrolling::depth;
    let _: fn(&mut Unrolling, &Transition) -> Term = Unrolling::take;
    let _: fn(&Unrolling, usize, Var) -> Term = Unrolling::value;
    let _: fn(&Unrolling, usize, Term) -> Term = Unrolling::at;
    let _: fn(&Unrolling, usize) -> &[(Var, Var)] = Unrolling::choices;
}

fn witness_type() {
    let _: fn(&Witness) -> Term = Witness::condition;
    let _: fn(
        &Witness,
        &mut dyn FnMut(Event) -> Result<(), Abandoned>,
    ) -> Result<std::convert::Infallible, Abandoned> = Witness::unfold;
}
