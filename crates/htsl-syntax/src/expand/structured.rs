//! Code that needs no expansion.

use super::{Code, CodeKind, Plan};
use crate::{Action, Branch, Statement, StatementKind, with_stack};

/// `code` as core statements, if each of its own is one and they make the same steps.
pub fn statements(code: &[Code], plan: &Plan) -> Option<Vec<Statement>> {
    let mut observes = false;
    // The only `observe` or label may lie in a procedure that is never called.
    block(code, &mut observes).filter(|_| observes == plan.observes && plan.labelled.is_empty())
}

fn block(code: &[Code], observes: &mut bool) -> Option<Vec<Statement>> {
    with_stack(|| {
        code.iter().map(|each| Some(Statement::new(statement(&each.kind, observes)?, each.line))).collect()
    })
}

fn statement(kind: &CodeKind, observes: &mut bool) -> Option<StatementKind> {
    Some(match kind {
        CodeKind::Simple(actions) => {
            let [action] = actions[..] else { return None };
            *observes |= action == Action::Observe;
            StatementKind::Action(action)
        }
        CodeKind::If(branches, otherwise) => {
            let branches = branches
                .iter()
                .map(|each| Some(Branch::new(each.test, block(&each.body, observes)?, each.line)));
            StatementKind::If {
                branches: branches.collect::<Option<_>>()?,
                otherwise: block(otherwise, observes)?,
            }
        }
        CodeKind::While(test, body) => StatementKind::While(*test, block(body, observes)?),
        CodeKind::Break => StatementKind::Break,
        CodeKind::Continue => StatementKind::Continue,
        CodeKind::Return(None) => StatementKind::Return,
        _ => return None,
    })
}
