//! What the second release adds to `progaut`.

use htsl_syntax::{Names, Program, Var};
use progaut::symbolic::{Encoding, FormulaAutomaton, Schedule, System, Transition};
use progaut::{EdgeIndex, Liveness, ProgramAutomaton, Statement};

fn free_items() {
    let _: fn(&Program) -> String = progaut::draw;
}

fn encoding_type() {
    let _: fn(Encoding) -> Vec<Var> = |it| it.counters;
    let _: fn(&Encoding) -> Vec<Var> = Encoding::read;
}

fn liveness_type() {
    let _: fn(&ProgramAutomaton, &[Var]) -> Liveness = Liveness::of_values;
}

fn program_automaton_type() {
    let _: fn(&mut ProgramAutomaton, EdgeIndex, usize) = ProgramAutomaton::set_thread;
    let _: fn(&ProgramAutomaton, EdgeIndex) -> Option<usize> = ProgramAutomaton::thread;
    let _: fn(&ProgramAutomaton, &Names) -> String = ProgramAutomaton::to_dot_with;
}

fn schedule_type() {
    let _: fn(Schedule) -> bool = |it| it.exits_first;
    let _: fn(Schedule) -> Option<(usize, usize)> = |it| it.in_a_row;
}

fn statement_type() {
    let _: fn(Statement) -> bool = Statement::may_block;
}

fn system_type() {
    let _: fn(&System, &[Var]) -> Vec<Vec<Var>> = System::live_variables_throughout;
    let _: fn(&System) -> Option<System> = System::with_conditions_hoisted;
    let _: fn(&System) -> Option<System> = System::with_counted_loops_unrolled;
    let _: fn(&System, &[Var]) -> System = System::with_equal_variables_merged;
    let _: fn(&System) -> System = System::with_equations_solved;
}

fn transition_type() {
    let _: fn(&ProgramAutomaton, &[Var]) -> Vec<Transition> = Transition::of_edges;
    let _: fn(&Transition) -> Transition = Transition::with_equations_solved;
}

fn system_lock_step<Error>(
    traces: &[&System],
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::lock_step(traces, proceed)
}

fn system_monitored<Error>(
    it: &System,
    automaton: &FormulaAutomaton,
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::monitored(it, automaton, proceed)
}

fn system_monitored_in_phases<Error>(
    it: &System,
    automaton: &FormulaAutomaton,
    phases: &[String],
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::monitored_in_phases(it, automaton, phases, proceed)
}

fn system_scheduled<Error>(
    traces: &[&System],
    schedule: &Schedule,
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::scheduled(traces, schedule, proceed)
}
