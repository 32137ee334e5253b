//! The one sentence that sums up the reports on the hints and the claim, with the user's next step.

use htsl_core::{Origin, Value, Var};
use htsl_problem::Problem;

use super::{HintKind, HintReport, HintState};
use crate::legible::show;

const MOST_VALUES: usize = 8;
/// A longer value, or a longer hint, is left to the report itself.
const LONGEST_TEXT: usize = 48;

pub(super) fn sentence(problem: &Problem, reports: &[HintReport]) -> Option<String> {
    let worst = reports.iter().rev().max_by_key(|report| report.state)?;
    let name = match worst.text.chars().count() {
        ..=LONGEST_TEXT => format!("the hint `{}`", worst.text),
        _ => "a hint".to_owned(),
    };
    match (worst.kind, worst.state) {
        (_, HintState::Proved | HintState::Kept)
            if reports.iter().any(|report| report.kind == HintKind::Claim) =>
        {
            Some("no move breaks a hint or the claim; give it more time".to_owned())
        }
        (HintKind::Claim, _) => about_the_claim(problem, &worst.breach.as_ref()?.deciding),
        (_, HintState::False) => Some(format!("{name} is false; mend it, or leave it out")),
        (_, HintState::NotInductive) => {
            Some(format!("{name} is not inductive; add one that rules out the state from which it breaks"))
        }
        _ => None,
    }
}

fn about_the_claim(problem: &Problem, deciding: &[(Var, Value)]) -> Option<String> {
    let is_named = |(var, _): &&(Var, Value)| problem.names.origin(*var).is_some_and(is_named_by_the_user);
    let named: Vec<&(Var, Value)> = deciding.iter().filter(is_named).take(MOST_VALUES).collect();
    let equations: Vec<String> = named
        .iter()
        .map(|(var, value)| format!("{} = {}", show(problem, var.term()), problem.names.value(*var, value)))
        .collect();
    let is_plain = |(var, _): &&(Var, Value)| problem.names.compound(*var).is_none();
    let is_short = named.iter().all(is_plain) && equations.iter().all(|each| each.len() <= LONGEST_TEXT);
    let state = match (named.is_empty(), problem.takes_hints || problem.is_assertions) {
        (false, _) if is_short || !(problem.takes_hints || problem.is_assertions) => {
            format!("a state with {}", equations.join(", "))
        }
        (_, true) => "a state that nothing known rules out".to_owned(),
        (_, false) => return None,
    };
    let harm = if problem.negated { "meets what the formula asks for" } else { "breaks the claim" };
    let local =
        named.iter().map(|(var, _)| *var).find(|var| problem.names.origin(*var) == Some(Origin::Local));
    Some(format!("a step from {state} {harm}; {}", next_step(problem, local)))
}

fn is_named_by_the_user(origin: Origin) -> bool {
    origin.is_column() || matches!(origin, Origin::Parameter | Origin::Quantified)
}

/// How the user can rule out a state, which may turn on a `local`.
fn next_step(problem: &Problem, local: Option<Var>) -> String {
    match (problem.takes_hints, local) {
        (true, None) => "if no run gets there, rule it out with a `using` hint".to_owned(),
        (true, Some(local)) => {
            format!(
                "if no run gets there, rule it out with an `invariant` in the program, where `{}` is in scope",
                local.name()
            )
        }
        (false, _) if problem.is_assertions => {
            "if no run gets there, rule it out with an `invariant`".to_owned()
        }
        (false, _) if problem.negated => "try smaller ranges, or more time".to_owned(),
        (false, _) => "if no run gets there, add to the claim what rules it out".to_owned(),
    }
}
