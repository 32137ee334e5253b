//! What the second release adds to `hypercheck`.

use htsl_syntax::{Program, Property, Span, Specification, Value, Var};
use hypercheck::{
    Cause, CauseRole, Caution, CautionKind, Certificate, CheckEvent, Ending, Failure, Options, Outcome,
    Place, Refusal, Script, ScriptRow, Simulation, SimulationOptions, ThreadMove, Trace,
};

fn free_items() {
    let _: usize = hypercheck::LONGEST_STEP;
    let _: fn(&Specification, &Property, &Options, &mut dyn FnMut(CheckEvent)) -> Result<Outcome, Refusal> =
        hypercheck::check_with_events;
    let _: fn(&Program, &SimulationOptions) -> Simulation = hypercheck::simulate;
}

fn cause_type() {
    let _: fn(Cause) -> CauseRole = |it| it.role;
    let _: fn(Cause) -> Option<usize> = |it| it.step;
    let _: fn(Cause) -> usize = |it| it.trace;
    let _: fn(Cause) -> Var = |it| it.variable;
}

fn cause_role_type() {
    let _: CauseRole = CauseRole::Chosen;
    let _: CauseRole = CauseRole::Read;
}

fn caution_type() {
    let _: fn(Caution) -> CautionKind = |it| it.kind;
    let _: fn(Caution) -> String = |it| it.message;
    let _: fn(Caution) -> Vec<Trace> = |it| it.path;
    let _: fn(Caution) -> Place = |it| it.place;
}

fn caution_kind_type() {
    let _: fn(CautionKind) -> &'static str = CautionKind::name;
    let _: CautionKind = CautionKind::Deadlock;
    let _: CautionKind = CautionKind::Hint;
    let _: CautionKind = CautionKind::NoExecution;
    let _: CautionKind = CautionKind::Spin;
    let _: CautionKind = CautionKind::Vacuous;
}

fn certificate_type() {
    let _: fn(Certificate) -> String = |it| it.part;
    let _: fn(Certificate) -> String = |it| it.text;
}

fn check_event_type() {
    let _ = |it: &'static Outcome| CheckEvent::Decided(it);
    let _ = |it: &'static str| CheckEvent::Progress(it);
}

fn ending_type() {
    let _: Ending = Ending::Done;
    let _: Ending = Ending::Enough;
    let _: fn(u32) -> Ending = Ending::Overgrown;
    let _: fn(u32) -> Ending = Ending::Spins;
    let _: fn(u32) -> Ending = Ending::Stuck;
}

fn failure_type() {
    let _: fn(Failure) -> Vec<Cause> = |it| it.causes;
    let _: fn(Failure) -> Option<usize> = |it| it.step;
    let _: fn(Failure) -> Option<String> = |it| it.subformula;
}

fn options_type() {
    let _: fn(Options) -> bool = |it| it.certify;
    let _: fn(Options) -> u64 = |it| it.memory_bytes;
    let _: fn(Options) -> bool = |it| it.review;
    let _: fn(Options) -> bool = |it| it.thorough;
    let _: fn(Options) -> Vec<String> = |it| it.without;
}

fn outcome_type() {
    let _: fn(Outcome) -> Vec<Caution> = |it| it.cautions;
    let _: fn(Outcome) -> Vec<Certificate> = |it| it.certificates;
    let _: fn(Outcome) -> Option<Failure> = |it| it.failure;
}

fn place_type() {
    let _: fn(usize, u32) -> Place = |file, line| Place::Line { file, line };
    let _: fn(Span) -> Place = Place::Span;
}

fn script_type() {
    let _: fn(Script) -> Vec<ScriptRow> = |it| it.rows;
}

fn script_row_type() {
    let _: fn(ScriptRow) -> Vec<usize> = |it| it.threads;
    let _: fn(ScriptRow) -> Vec<(Var, Value)> = |it| it.values;
}

fn simulation_type() {
    let _: fn(Simulation) -> Option<(usize, Vec<Var>)> = |it| it.departure;
    let _: fn(Simulation) -> Ending = |it| it.ending;
    let _: fn(Simulation) -> Option<Trace> = |it| it.trace;
}

fn simulation_options_type() {
    let _: fn(SimulationOptions) -> Script = |it| it.script;
    let _: fn(SimulationOptions) -> u64 = |it| it.seed;
    let _: fn(SimulationOptions) -> usize = |it| it.steps;
}

fn thread_move_type() {
    let _: fn(ThreadMove) -> bool = |it| it.ends_step;
    let _: fn(ThreadMove) -> u32 = |it| it.line;
    let _: fn(ThreadMove) -> usize = |it| it.step;
    let _: fn(ThreadMove) -> usize = |it| it.thread;
}

fn trace_type() {
    let _: fn(&Trace) -> &[ThreadMove] = Trace::thread_moves;
}
