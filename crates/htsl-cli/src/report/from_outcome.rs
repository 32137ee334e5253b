//! Turns the checker's outcome into a [`Report`]. This runs in the worker.

use htsl_syntax::{Atom, Formula, Property, Term, Var};
use hypercheck::{Continuation, Outcome, Trace, Traces};
use rustc_hash::FxHashMap;

use super::{Report, Verdict};
use crate::executions::{Drift, Execution, Executions, History, Sequel};

/// How many of the property's predicates are followed along the traces.
const PREDICATES_FOLLOWED: usize = 4;

/// How many changes of each are kept in a shortened table.
const CHANGES_KEPT: usize = 2;

impl Report {
    pub fn new(outcome: Outcome, property: &Property) -> Report {
        Report {
            verdict: match outcome.verdict {
                hypercheck::Verdict::Holds => Verdict::Holds,
                hypercheck::Verdict::Violated => Verdict::Violated,
                hypercheck::Verdict::Unknown(reason) => Verdict::Unknown(reason),
            },
            engine: outcome.engine.to_string(),
            executions: outcome.traces.map(|traces| executions(&traces, property)),
            explanation: outcome.explanation,
            warnings: outcome.warnings,
        }
    }
}

fn executions(traces: &Traces, property: &Property) -> Executions {
    let bound = traces.traces.iter().zip(&property.prefix);
    Executions {
        traces: bound.map(|(trace, binding)| execution(trace, binding.program)).collect(),
        sequel: sequel(&traces.continuation, property),
        notable_steps: notable_steps(&traces.traces, &property.body),
    }
}

fn execution(trace: &Trace, program: usize) -> Execution {
    let steps = 0..trace.step_count();
    let history = |(index, var): (usize, &Var)| {
        let later = steps.clone().map(|step| trace.value(step, index));
        History::new(*var, [trace.initial(index)].into_iter().chain(later))
    };
    Execution {
        name: trace.name().to_owned(),
        program,
        lines: steps.clone().map(|step| trace.line(step)).collect(),
        variables: trace.variables().iter().enumerate().map(history).collect(),
    }
}

fn sequel(continuation: &Continuation, property: &Property) -> Sequel {
    match continuation {
        Continuation::Repeats { loop_start } => Sequel::Repeats { loop_start: *loop_start },
        Continuation::Recurs { round_start, round_length, condition, drift } => {
            let as_written = |var: Var| if property.quantified { var } else { var.without_trace() }.term();
            let drift = drift.iter().filter(|(_, amount)| *amount != amount.sort().zero());
            Sequel::Recurs {
                round_start: *round_start,
                round_length: *round_length,
                condition: (!condition.is_true()).then(|| condition.map_variables(as_written).to_string()),
                drift: drift
                    .map(|(var, amount)| Drift {
                        trace: var.trace().unwrap_or_default().to_owned(),
                        variable: var.name().to_owned(),
                        amount: amount.into(),
                    })
                    .collect(),
            }
        }
    }
}

/// The first steps at which the predicates that speak only of `traces` change their truth.
fn notable_steps(traces: &[Trace], body: &Formula) -> Vec<usize> {
    let mut places = FxHashMap::default();
    for trace in traces {
        let variables = trace.variables().iter().enumerate();
        places.extend(variables.map(|(index, var)| (var.on_trace(trace.name()), (trace, index))));
    }
    let step_count = traces.first().map_or(0, Trace::step_count);
    let shown = |predicate: &Term| predicate.variables().iter().all(|var| places.contains_key(var));
    let mut steps = Vec::new();
    for predicate in predicates(body).into_iter().filter(shown).take(PREDICATES_FOLLOWED) {
        let mut previous = None;
        let changes_at = |step: &usize| {
            let truth =
                predicate.evaluate(&|var| places[&var].0.value(*step, places[&var].1).clone()).is_true();
            previous.replace(truth) == Some(!truth)
        };
        steps.extend((0..step_count).filter(changes_at).take(CHANGES_KEPT));
    }
    steps
}

fn predicates(body: &Formula) -> Vec<Term> {
    use Formula::{And, Finally, Globally, Iff, Next, Not, Or, Release, Until, WeakUntil};
    let mut predicates = Vec::new();
    let mut pending = vec![body];
    while let Some(formula) = pending.pop() {
        match formula {
            Formula::Atom(Atom::Predicate(term)) => predicates.push(*term),
            Formula::Atom(Atom::Update { .. }) => {}
            Not(inner) | Next(inner) | Finally(inner) | Globally(inner) => pending.push(inner),
            And(parts) | Or(parts) => pending.extend(parts.iter().rev()),
            Iff(left, right) | Until(left, right) | WeakUntil(left, right) | Release(left, right) => {
                pending.extend([&**right, &**left]);
            }
        }
    }
    predicates
}
