//! What `hypercheck` 0.1 offers.

use std::num::NonZeroUsize;
use std::time::Duration;

use htsl_syntax::{Property, Specification, Term, Value, Var};
use hypercheck::{
    BodyAutomaton, Continuation, Engine, Options, Outcome, Refusal, Stage, StageError, Trace, Traces, Verdict,
};
use progaut::ProgramAutomaton;

fn free_items() {
    let _: fn(&Specification, &Property, &Options) -> Result<Outcome, Refusal> = hypercheck::check;
    let _: fn(&Specification, &Property, &Options, &mut dyn FnMut(&str)) -> Result<Outcome, Refusal> =
        hypercheck::check_with_progress;
    let _: fn(&Specification, &Property, &Options) -> Result<BodyAutomaton, StageError> =
        hypercheck::formula_automaton;
    let _: fn(&Specification, &Property, Stage, &Options) -> Result<ProgramAutomaton, StageError> =
        hypercheck::stage;
    let _: fn() -> String = hypercheck::solver_name;
    let _: fn() -> String = hypercheck::translator_name;
}

fn body_automaton_type() {
    let _: fn(&BodyAutomaton) -> String = BodyAutomaton::to_hoa;
    let _: fn(&BodyAutomaton) -> String = BodyAutomaton::to_dot;
}

fn continuation_type() {
    let _: fn(usize) -> Continuation = |loop_start| Continuation::Repeats { loop_start };
    let _: fn(usize, usize, Term, Vec<(Var, Value)>) -> Continuation =
        |round_start, round_length, condition, drift| Continuation::Recurs {
            round_start,
            round_length,
            condition,
            drift,
        };
}

fn engine_type() {
    let _: &[Engine] = &[
        Engine::Auto,
        Engine::Automata,
        Engine::Finite,
        Engine::Bounded,
        Engine::Lasso,
        Engine::Game,
        Engine::Strategy,
    ];
    let _: &[Engine] = Engine::ALL;
    let _: fn(Engine) -> &'static str = Engine::name;
}

fn options_type() {
    let _: fn(Options) -> Engine = |it| it.engine;
    let _: fn(Options) -> Duration = |it| it.timeout;
    let _: fn(Options) -> NonZeroUsize = |it| it.jobs;
    let _: fn(Options) -> Option<NonZeroUsize> = |it| it.k;
    let _: fn(Options) -> Option<usize> = |it| it.cycle_rounds;
    let _: fn(Options) -> bool = |it| it.explain;
}

fn outcome_type() {
    let _: fn(Outcome) -> Verdict = |it| it.verdict;
    let _: fn(Outcome) -> Engine = |it| it.engine;
    let _: fn(Outcome) -> Option<Traces> = |it| it.traces;
    let _: fn(Outcome) -> Vec<String> = |it| it.explanation;
    let _: fn(Outcome) -> Vec<String> = |it| it.warnings;
}

fn refusal_type() {
    let _: fn(usize) -> Refusal = Refusal::Alternations;
    let _: fn(&Property) -> Option<Refusal> = Refusal::of;
}

fn stage_type() {
    let _: &[Stage] = &[Stage::Product, Stage::Pruned, Stage::Projected, Stage::Difference];
}

fn stage_error_type() {
    let _: fn(Refusal) -> StageError = StageError::Refused;
    let _: fn(String) -> StageError = StageError::Unfinished;
    let _: &[StageError] = &[StageError::NoAlternation];
}

fn trace_type() {
    let _: fn(&Trace) -> &str = Trace::name;
    let _: fn(&Trace) -> &[Var] = Trace::variables;
    let _: fn(&Trace) -> usize = Trace::step_count;
    let _: fn(&Trace, usize) -> u32 = Trace::line;
    let _: fn(&Trace, usize) -> &Value = Trace::initial;
    let _: fn(&Trace, usize, usize) -> &Value = Trace::value;
}

fn traces_type() {
    let _: fn(Traces) -> Vec<Trace> = |it| it.traces;
    let _: fn(Traces) -> Continuation = |it| it.continuation;
}

fn verdict_type() {
    let _: fn(String) -> Verdict = Verdict::Unknown;
    let _: &[Verdict] = &[Verdict::Holds, Verdict::Violated];
}
