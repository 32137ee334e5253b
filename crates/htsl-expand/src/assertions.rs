//! The program that checks the assertions: a run that fails one goes on for ever, whatever would have discarded it.

use htsl_core::{Action, Origin, Type};

use crate::builder::Builder;

/// Declares the cells of the assertions, and ends each edge at the action that sets one.
pub fn stop_at_failures(builder: &mut Builder<'_>) {
    let failures = &builder.plan.failures;
    if failures.is_empty() {
        return;
    }
    for failure in failures {
        builder.declare(*failure, false.into(), Origin::Hidden, Type::BOOL);
    }
    let failed = builder.location("a failed assertion");
    let fails = |action: &Action| matches!(action, Action::Assign(var, _) if failures.contains(var));
    for edge in &mut builder.edges {
        if let Some(position) = edge.actions.iter().position(fails) {
            edge.actions.truncate(position + 1);
            edge.actions.push(Action::Observe);
            edge.target = failed;
        }
    }
    builder.edge(failed, failed, vec![Action::Observe], builder.plan.end);
}
