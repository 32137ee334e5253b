//! Code that needs no expansion.

use crate::{Code, CodeKind, Plan};
use htsl_core::{Action, Branch, SourceMap, Statement, StatementKind, with_stack};

/// `code` as core statements, if each of its own is one and they make the same steps.
pub fn statements(code: &[Code], plan: &Plan, map: &SourceMap) -> Option<Vec<Statement>> {
    if plan.needs_automaton || !plan.failures.is_empty() {
        return None;
    }
    let mut observes = false;
    // The only `observe` or label may lie in a procedure that is never called.
    block(code, &mut observes, map).filter(|_| observes == plan.observes && plan.labelled.is_empty())
}

fn block(code: &[Code], observes: &mut bool, map: &SourceMap) -> Option<Vec<Statement>> {
    with_stack(|| {
        code.iter()
            .map(|each| Some(Statement::at(statement(&each.kind, observes, map)?, each.site, map)))
            .collect()
    })
}

fn statement(kind: &CodeKind, observes: &mut bool, map: &SourceMap) -> Option<StatementKind> {
    Some(match kind {
        CodeKind::Simple(actions) => {
            let [action] = actions[..] else { return None };
            *observes |= action == Action::Observe;
            StatementKind::Action(action)
        }
        CodeKind::If(branches, otherwise) => {
            let branches = branches
                .iter()
                .map(|each| Some(Branch::at(each.test, block(&each.body, observes, map)?, each.site, map)));
            StatementKind::If {
                branches: branches.collect::<Option<_>>()?,
                otherwise: block(otherwise, observes, map)?,
            }
        }
        CodeKind::While(test, body) => StatementKind::While(*test, block(body, observes, map)?),
        CodeKind::Assert(..) => StatementKind::Action(Action::Skip),
        CodeKind::Break => StatementKind::Break,
        CodeKind::Continue => StatementKind::Continue,
        CodeKind::Return(None) => StatementKind::Return,
        _ => return None,
    })
}
