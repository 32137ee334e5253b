//! The variables that a finished program needs.

use rustc_hash::FxHashSet;

use crate::{Action, Body, Program, Source, StatementKind, Term, Test, Var};

pub fn mentioned_by(program: &Program) -> FxHashSet<Var> {
    Term::variables_of(terms(program)).into_iter().collect()
}

/// Every term that `program` reads, and every variable that it assigns.
fn terms(program: &Program) -> Vec<Term> {
    let mut actions = program.prologue.clone();
    let mut terms = program.requires.clone();
    let mut blocks = Vec::new();
    match &program.body {
        Body::Structured(statements) => blocks.push(statements),
        Body::Automaton { edges, .. } => actions.extend(edges.iter().flat_map(|edge| &edge.actions)),
    }
    let condition = |test: &Test| if let Test::Condition(condition) = test { Some(*condition) } else { None };
    while let Some(block) = blocks.pop() {
        for statement in block {
            match &statement.kind {
                StatementKind::Action(action) => actions.push(*action),
                StatementKind::If { branches, otherwise } => {
                    terms.extend(branches.iter().filter_map(|branch| condition(&branch.test)));
                    blocks.extend(branches.iter().map(|branch| &branch.body).chain([otherwise]));
                }
                StatementKind::While(test, body) => {
                    terms.extend(condition(test));
                    blocks.push(body);
                }
                StatementKind::Break | StatementKind::Continue | StatementKind::Return => {}
            }
        }
    }
    let mut sources: Vec<Source> =
        program.declarations.iter().map(|declaration| declaration.initial).collect();
    for action in actions {
        match action {
            Action::Assign(var, source) => sources.extend([Source::Term(var.term()), source]),
            Action::Assume(condition) => terms.push(condition),
            Action::Skip | Action::Observe => {}
        }
    }
    for source in sources {
        match source {
            Source::Term(term) => terms.push(term),
            Source::Within(low, high) => terms.extend([low, high]),
            Source::Any => {}
        }
    }
    terms.extend(
        program.fairness.iter().flat_map(|fairness| fairness.premise.into_iter().chain([fairness.goal])),
    );
    terms
}
