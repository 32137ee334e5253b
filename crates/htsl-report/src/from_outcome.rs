//! Turns the checker's outcome into a [`Report`].

use std::collections::BTreeSet;

use htsl_core::{Atom, Binding, Formula, Names, Origin, Property, Specification, Term, Type, Value, Var};
use hypercheck::{CauseRole, Continuation, Existence, Outcome, Place, Trace, Traces, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::datum::{Datum, elements};
use crate::executions::{Drift, Execution, Executions, Sequel, values_in_row};
use crate::failure::{Cause, Failure};
use crate::hints::Hint;
use crate::report::{Caution, Report};
use crate::style::shortened;
use crate::subject::Subject;

/// How many of the property's predicates are followed along the traces.
const PREDICATES_FOLLOWED: usize = 4;

/// How many changes of each are kept in a shortened table.
const CHANGES_KEPT: usize = 2;

/// The most columns of a value that a sentence quotes.
const WIDEST_VALUE: usize = 32;
const WIDEST_COMPOUND: usize = 80;

/// An array of which more elements are read is quoted whole.
const MOST_ELEMENTS: usize = 6;

impl Report {
    /// The report of `outcome`, which is that of `property`, one of the properties of `subject`.
    pub fn new(outcome: &Outcome, property: &Property, subject: &Subject) -> Report {
        let names = Names::of_property(&subject.specification, property);
        let evidence = |traces: &Traces| {
            let mut shown = executions(traces, property, &subject.specification);
            shown.failure = outcome.failure.as_ref().map(|found| failure(found, &traces.traces, &names));
            shown.start_models_at_zero(subject);
            if property.is_assertions || subject.invariants.contains(&property.name) {
                violation_of_invariant(outcome, property).into_iter().for_each(|step| shown.stop_after(step));
            }
            outcome.last_step.into_iter().for_each(|step| shown.stop_after(step));
            shown
        };
        let mut warnings = outcome.warnings.clone();
        let holds = outcome.verdict == Verdict::Holds;
        if holds && outcome.execution == Existence::NotSought {
            warnings.push(
                "no execution was sought, and a program that has none makes `forall` vacuously true"
                    .to_owned(),
            );
        }
        let execution = match outcome.execution {
            Existence::Shown => "found",
            Existence::Refuted => "none",
            _ => "not-found",
        };
        Report {
            execution: if holds { Some(execution.to_owned()) } else { None },
            verdict: outcome.verdict.clone(),
            engine: outcome.engine.to_string(),
            executions: outcome.traces.as_ref().map(evidence),
            explanation: outcome.explanation.clone(),
            warnings,
            certificates: outcome
                .certificates
                .iter()
                .map(|each| (each.part.clone(), each.text.clone()))
                .collect(),
            hints: outcome.hints.iter().map(|found| Hint::new(found, property, subject)).collect(),
            cautions: outcome.cautions.iter().map(|found| caution(found, property, subject)).collect(),
        }
    }
}

fn caution(found: &hypercheck::Caution, property: &Property, subject: &Subject) -> Caution {
    let (file, line) = match found.place {
        Place::Line { file, line } => (file, line),
        Place::Span(span) => (span.file, subject.files[span.file].line_of(span.start)),
    };
    let path = path_of(&found.path, property, subject);
    Caution { kind: found.kind.to_string(), message: found.message.clone(), file, line, path }
}

/// A path of one program alone is named after it, and any other after the property's traces.
pub fn path_of(path: &[Trace], property: &Property, subject: &Subject) -> Option<Executions> {
    let of_trace = |trace: &Trace| {
        let by_trace = property.prefix.iter().find(|binding| binding.trace == trace.name());
        let programs = &subject.specification.programs;
        let binding = by_trace
            .or(property.prefix.iter().find(|binding| programs[binding.program].name == trace.name()));
        let mut binding = binding?.clone();
        // What is said of one program alone is said of it as it is written.
        if trace.variables().len() == programs[binding.original].declarations.len() + 1
            && !binding.changes.is_empty()
        {
            binding.program = binding.original;
        }
        Some(execution(trace, &binding, property, &subject.specification))
    };
    let traces: Vec<Execution> = path.iter().filter_map(of_trace).collect();
    if traces.is_empty() { None } else { Some(Executions::open(traces, subject)) }
}

fn failure(found: &hypercheck::Failure, traces: &[Trace], names: &Names) -> Failure {
    let cause = |cause: &hypercheck::Cause| {
        let trace = &traces[cause.trace];
        let slot_of = |wanted: &Var| trace.variables().iter().position(|var| var == wanted);
        let (var, row) = (cause.variable.on_trace(trace.name()), cause.step.map_or(0, |step| step + 1));
        let (variable, equations) = match names.compound(var) {
            Some(whole) => {
                let slots: Vec<usize> = whole.columns.iter().map(slot_of).collect::<Option<_>>()?;
                let is_same = |other: &hypercheck::Cause| {
                    (other.trace, other.step) == (cause.trace, cause.step)
                        && whole.columns.contains(&other.variable)
                };
                let elements = found.elements.iter().filter(|(own, _)| is_same(own));
                let indices = elements.filter_map(|(_, indices)| indices.first()).collect();
                let name = names.term(var.term()).replacen(var.name(), &whole.name, 1);
                (
                    &*whole.name,
                    compound_equations(&name, &whole.of, &values_in_row(trace, &slots, row), &indices),
                )
            }
            None => {
                let value = values_in_row(trace, &[slot_of(&cause.variable)?], row)[0];
                let elements = found.elements.iter().filter(|(own, _)| own == cause);
                let elements: Vec<&[Value]> = elements.map(|(_, indices)| &indices[..]).collect();
                (var.name(), equations(names, var, value, &elements))
            }
        };
        Some(Cause {
            trace: cause.trace,
            row,
            variable: variable.to_owned(),
            is_chosen: cause.role == CauseRole::Chosen,
            equations,
        })
    };
    // The columns of one variable are one cause.
    let (mut causes, mut seen) =
        (Vec::from_iter(found.causes.iter().filter_map(cause)), FxHashSet::default());
    causes.retain(|cause| seen.insert((cause.trace, cause.row, cause.variable.clone(), cause.is_chosen)));
    Failure { step: found.step, subformula: found.subformula.clone(), causes, settled_by: found.settled_by }
}

/// `var = value`; or if only a few `elements` of it are read, an equation for each.
fn equations(names: &Names, var: Var, value: &Value, elements: &[&[Value]]) -> String {
    let elements = if (1..=MOST_ELEMENTS).contains(&elements.len()) { elements } else { &[&[][..]] };
    let equation = |indices: &&[Value]| {
        let (mut place, mut value, mut of) = (names.term(var.term()), value, names.type_of_variable(var));
        for index in *indices {
            let (Value::Array(array), Some((of_index, of_element))) = (value, of.parts()) else { break };
            place += &format!("[{}]", of_index.show(index));
            (value, of) = (array.select(index), of_element);
        }
        format!("{place} = {}", shortened(&of.show(value), WIDEST_VALUE))
    };
    elements.iter().map(equation).collect::<Vec<_>>().join(", ")
}

/// `name = value`; or for an array of which only a few `indices` are read, an equation for each.
fn compound_equations(name: &str, of: &Type, columns: &[&Value], indices: &BTreeSet<&Value>) -> String {
    let equation = |place: String, columns: &[&Value], of: &Type| {
        format!("{place} = {}", shortened(&Datum::of_columns(columns, of).to_string(), WIDEST_COMPOUND))
    };
    match of {
        Type::Array(parts) if !parts.0.is_compound() && (1..=MOST_ELEMENTS).contains(&indices.len()) => {
            let at = |index: &&Value| {
                equation(
                    format!("{name}[{}]", parts.0.show(index)),
                    &elements(columns, Some(index)),
                    &parts.1,
                )
            };
            indices.iter().map(at).collect::<Vec<_>>().join(", ")
        }
        _ => equation(name.to_owned(), columns, of),
    }
}

/// The first step of the outcome's first trace in whose state `find` finds something, and what that is.
pub fn first_step<T>(
    outcome: &Outcome,
    find: impl Fn(&dyn Fn(Var) -> Value) -> Option<T>,
) -> Option<(usize, T)> {
    let trace = outcome.traces.as_ref()?.traces.first()?;
    let places: FxHashMap<Var, usize> = trace.variables().iter().copied().zip(0..).collect();
    (0..trace.step_count()).find_map(|step| {
        let value = |var: Var| {
            places.get(&var.without_trace()).map_or(var.sort().zero(), |at| trace.value(step, *at).clone())
        };
        Some((step, find(&value)?))
    })
}

/// The step at which a counterexample to `G p` first has `!p`.
fn violation_of_invariant(outcome: &Outcome, property: &Property) -> Option<usize> {
    let invariant = *predicates(&property.body).first()?;
    first_step(outcome, |state| (!invariant.evaluate(&state).is_true()).then_some(())).map(|(step, ())| step)
}

pub fn executions(traces: &Traces, property: &Property, specification: &Specification) -> Executions {
    let bound = traces.traces.iter().zip(&property.prefix);
    Executions {
        traces: bound.map(|(trace, binding)| execution(trace, binding, property, specification)).collect(),
        sequel: sequel(&traces.continuation, &Names::of_property(specification, property)),
        notable_steps: notable_steps(&traces.traces, &property.body),
        failure: None,
    }
}

fn execution(
    trace: &Trace,
    binding: &Binding,
    property: &Property,
    specification: &Specification,
) -> Execution {
    let is_bound = |var: Var| property.values.iter().any(|value| value.var == var.on_trace(trace.name()));
    let mut execution = Execution::new(trace, &specification.programs, binding.program, is_bound);
    execution.variables.retain(|_| !binding.holds_only_values);
    execution
}

fn sequel(continuation: &Continuation, names: &Names) -> Sequel {
    match continuation {
        Continuation::Repeats { loop_start } => Sequel::Repeats { loop_start: *loop_start },
        Continuation::Recurs { round_start, round_length, condition, drift } => {
            let is_shown = |var: Var| names.origin(var).is_none_or(Origin::is_column);
            let drift =
                drift.iter().filter(|(var, amount)| is_shown(*var) && *amount != amount.sort().zero());
            Sequel::Recurs {
                round_start: *round_start,
                round_length: *round_length,
                condition: (!condition.is_true()).then(|| names.term(*condition)),
                drift: drift
                    .map(|(var, amount)| Drift {
                        trace: var.trace().unwrap_or_default().to_owned(),
                        variable: var.name().to_owned(),
                        amount: Datum::new(amount, &amount.sort().into()),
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
