//! The outcome for a CTL formula: its run is replayed, and what is true along it put into words.

use feasibility::{Budget, Stop};
use htsl_core::Property;
use htsl_core::internal::{Ctl, CtlNode};
use htsl_problem::finding::{Branching, Fact};
use htsl_problem::{Engine, Problem};

use crate::cautions::{Caution, CautionKind, Existence, Place};
use crate::failure::Failure;
use crate::outcome::{Outcome, Verdict};
use crate::replay::replay;
use crate::traces::Continuation;

/// What `found` says of `property`, which has `formula`.
pub fn outcome(
    problem: &Problem,
    property: &Property,
    formula: &Ctl,
    found: Branching,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let mut outcome = Outcome::new(Verdict::Holds, Engine::Finite);
    outcome.execution = Existence::Shown;
    match found {
        Branching::Holds => {
            let line =
                "decision diagrams hold all reachable states, and the formula is true in each initial one";
            outcome.explanation.push(line.to_owned());
        }
        Branching::NoExecution => {
            let name = &problem.traces[0].name;
            let message = format!("`{name}` has no infinite fair path, so every CTL formula holds");
            outcome.execution = Existence::Refuted;
            outcome.warnings.push(message.clone());
            let (kind, place) = (CautionKind::NoExecution, Place::Span(property.span));
            outcome.cautions.push(Caution { kind, message, place, path: Vec::new() });
        }
        Branching::Fails { run, facts, last_step } => {
            let traces = replay(problem, &run, budget)?;
            let count = traces.traces[0].step_count();
            let shown = |step: usize| match traces.continuation {
                Continuation::Repeats { loop_start } if step >= count => {
                    loop_start + (step - loop_start) % (count - loop_start)
                }
                _ => step,
            };
            outcome.verdict = Verdict::Violated;
            outcome.explanation =
                facts.iter().map(|fact| sentence(formula, fact, shown(fact.step))).collect();
            let last = facts.last().filter(|fact| !matches!(formula.nodes[fact.node], CtlNode::Atom(_)));
            if last.is_some() && last_step.is_some() {
                outcome
                    .explanation
                    .push("that is about all paths from there, so no one path shows it".to_owned());
            }
            outcome.failure = facts.last().map(|fact| Failure::by(shown(fact.step), &traces));
            outcome.last_step = last_step.filter(|step| *step < count);
            outcome.traces = Some(traces);
        }
    }
    Ok(outcome)
}

fn sentence(formula: &Ctl, fact: &Fact, step: usize) -> String {
    let text = formula.texts[fact.node].as_deref().unwrap_or_default();
    format!("at step {step}, `{text}` is {}", fact.is_true)
}
