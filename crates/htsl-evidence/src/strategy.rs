//! How a strategy reads.

use htsl_core::{Sort, Substitution, Term, Var};
use progaut::symbolic::{Transition, is_choice};

use crate::legible::{self, show};
use htsl_problem::Problem;
use htsl_problem::arena::is_final_value;
use htsl_problem::finding::{Aim, Rule};

const MOST_GROUPS: usize = 40;

/// A line for each different rule that chooses something.
pub fn lines(problem: &Problem, rules: &[Rule]) -> Vec<String> {
    let text = |rule: &Rule| {
        let aim = rule.aim.map(|aim| match aim {
            Aim::Anything => "otherwise, ".to_owned(),
            Aim::Reach(condition) => format!("to reach {}, ", show(problem, condition)),
            Aim::Keep(relation) => format!("to keep {}, ", show(problem, relation)),
            Aim::AtMost(later, _) => format!("to lower {}, ", show(problem, later)),
        });
        let mut names: Substitution =
            choice_names(rule).into_iter().map(|(choice, name)| (choice, name.term())).collect();
        let assignment = |(var, value): (Var, Term)| {
            let case = move |(condition, value): (Term, Term)| {
                let when = if condition.is_true() {
                    String::new()
                } else {
                    format!(" if {}", show(problem, condition))
                };
                let value = value
                    .as_value()
                    .map_or_else(|| show(problem, value), |value| problem.names.value(var, value));
                format!("{} := {value}{when}", show(problem, var.term()))
            };
            legible::cases(names.apply(value)).into_iter().map(case)
        };
        let assignments: Vec<String> = assignments(rule).into_iter().flat_map(assignment).collect();
        (!assignments.is_empty()).then(|| (rule.place.clone(), (aim.unwrap_or_default(), assignments)))
    };
    grouped(rules.iter().filter_map(text), |head, (aim, assignments)| {
        let whole = format!("{head} {aim}{}", assignments.join("; "));
        if whole.chars().count() <= 120 {
            return vec![whole];
        }
        let head = format!("{head} {aim}").trim_end().to_owned();
        [head].into_iter().chain(assignments.iter().map(|assignment| format!("    {assignment}"))).collect()
    })
}

/// The choices that go to the same variable in every branch, each with that variable.
fn sole_receivers(transition: &Transition) -> Vec<(Var, Var)> {
    let (assigned, mut sole) = (transition.assigned_choices(), Vec::new());
    for &(choice, var) in &assigned {
        if assigned.iter().all(|(own, other)| *own != choice || *other == var)
            && !sole.contains(&(choice, var))
        {
            sole.push((choice, var));
        }
    }
    sole
}

/// What the answer's variables get, over the state and the choices of the universal step.
pub fn assignments(rule: &Rule) -> Vec<(Var, Term)> {
    let answered = sole_receivers(&rule.answer);
    // A choice between branches has no variable of its own, so what it leads to is shown.
    let is_branch = |var: Var| is_choice(var) && answered.iter().all(|(choice, _)| *choice != var);
    let by_branch =
        rule.answer.updates().iter().filter(|(_, value)| value.variables().into_iter().any(is_branch));
    let direct = answered.iter().filter(|(_, var)| by_branch.clone().all(|(own, _)| own != var));
    let direct = direct.map(|(choice, var)| (*var, choice.term()));
    let mut decided = Substitution::from_iter(rule.decisions.iter().copied());
    direct
        .chain(by_branch.clone().map(|(var, value)| (*var, *value)))
        .map(|(var, value)| (var, decided.apply(value)))
        .collect()
}

/// A name of its own for each choice of the universal step: `x'`, then `x''`, and `branch1'` or
/// `rounds1'` for one that picks a branch or stands for the rounds of a loop, and `value1'` for one that goes to
/// different variables in different branches. A prophecy keeps its name.
pub fn choice_names(rule: &Rule) -> Vec<(Var, Var)> {
    let (assigned, received) = (sole_receivers(&rule.step), rule.step.assigned_choices());
    let mut names: Vec<(Var, Var)> = Vec::new();
    let mut branches = 0;
    for &choice in rule.step.choices() {
        if let Some((prophecy, _)) =
            rule.step.updates().iter().find(|(var, value)| is_final_value(**var) && **value == choice.term())
        {
            names.push((choice, *prophecy));
            continue;
        }
        let base = assigned.iter().find(|(own, _)| *own == choice).map_or_else(
            || {
                branches += 1;
                let kind = match choice.sort() {
                    _ if received.iter().any(|(own, _)| *own == choice) => "value",
                    Sort::Bool => "branch",
                    _ => "rounds",
                };
                Var::new(&format!("{kind}{branches}"), choice.sort())
            },
            |(_, var)| *var,
        );
        let primed = |count: usize| {
            let name = Var::new(&format!("{}{}", base.name(), "'".repeat(count)), choice.sort());
            base.trace().map_or(name, |trace| name.on_trace(trace))
        };
        let is_free = |name: &Var| {
            names.iter().all(|(_, taken)| (taken.name(), taken.trace()) != (name.name(), name.trace()))
        };
        let name = (1..).map(primed).find(is_free).unwrap_or(choice);
        names.push((choice, name));
    }
    names
}

/// Groups what is said of places, each statement once and in order. `write` gets the start of its first line.
pub fn grouped<T: PartialEq>(
    statements: impl IntoIterator<Item = (String, T)>,
    write: impl Fn(&str, &T) -> Vec<String>,
) -> Vec<String> {
    let mut groups: Vec<(T, Vec<String>)> = Vec::new();
    for (place, statement) in statements {
        match groups.iter_mut().find(|(known, _)| *known == statement) {
            Some((_, places)) if places.contains(&place) => {}
            Some((_, places)) => places.push(place),
            None => groups.push((statement, vec![place])),
        }
        if groups.len() > MOST_GROUPS {
            break;
        }
    }
    let lines = |(statement, places): &(T, Vec<String>)| match places.len() {
        1 => write(&format!("  at {}:", places[0]), statement),
        count => write(&format!("  at {}, and {} more:", places[0], count - 1), statement),
    };
    let more = (groups.len() > MOST_GROUPS).then(|| "  …".to_owned());
    groups.iter().take(MOST_GROUPS).flat_map(lines).chain(more).collect()
}
