//! What the second release adds to `htsl-solve`.

use htsl_solve::{Budget, Cube, Faults, Search, Stop, Unrolling};
#[allow(
    unused_imports,
    reason = "these have moved here from `feasibility`, whose module has their types"
)]
use htsl_solve::{Elimination, Limits, Solver, eliminate, skolem_terms, solver_name, supervise};
use htsl_syntax::{Term, Value, Var};
use progaut::symbolic::Valuation;
use std::fmt;

fn budget_type() {
    let _: fn(&Budget) -> Faults = Budget::faults;
}

fn cube_type<'a>(_: &Cube<'a>) {
    let _: fn(&mut Cube<'a>, Term) -> Term = Cube::resolve;
    let _: fn(Cube<'a>) -> Cube<'a> = Cube::through_stores;
    let _: fn(&mut Cube<'a>, Term) -> Value = Cube::value;
}

fn faults_type() {
    let _: fn(&Faults) -> Vec<String> = Faults::messages;
}

fn search_type<T: Send + 'static>() {
    let _: fn(Search<T>, &'static str) -> Search<T> = Search::named;
}

fn unrolling_type() {
    let _: fn(&Unrolling) -> Vec<Var> = Unrolling::all_choices;
    let _: fn(&Unrolling, usize, &Valuation) -> Valuation = Unrolling::choices_in;
    let _: fn(Unrolling) -> Unrolling = Unrolling::naming_large_values;
}

fn budget_race<T: Send + 'static>(it: &Budget, searches: Vec<Search<T>>) -> Result<T, Stop> {
    Budget::race(it, searches)
}

fn budget_wait_for<T: Send + 'static>(
    it: &Budget,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Stop> {
    Budget::wait_for(it, work)
}

fn stop_fault(what: impl fmt::Display) -> Stop {
    Stop::fault(what)
}
