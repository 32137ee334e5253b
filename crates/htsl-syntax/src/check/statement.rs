//! The statements of a program and the edges of an automaton.

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::{Scope, Variables};
use crate::parse::ast::{self, Sign};
use crate::{
    Action, AutomatonEdge, Body, Branch, Diagnostic, IBig, Op, Sort, Source, Statement, StatementKind, Term,
    Test, Value, Var, with_stack,
};

/// What surrounds a statement.
#[derive(Clone, Copy)]
struct Context<'a> {
    variables: &'a Variables<'a>,
    in_loop: bool,
}

impl Checker<'_> {
    /// Leaves out what has an error.
    pub(super) fn body(&mut self, body: &ast::Body<'_>, variables: &Variables<'_>) -> Body {
        match body {
            ast::Body::Structured(block) => {
                Body::Structured(self.block(block, Context { variables, in_loop: false }))
            }
            ast::Body::Automaton { initial, edges } => self.automaton(initial, edges, variables),
        }
    }

    fn automaton(
        &mut self,
        initial: &[ast::Name<'_>],
        edges: &[ast::Edge<'_>],
        variables: &Variables<'_>,
    ) -> Body {
        let mut locations = Vec::new();
        let mut indices = FxHashMap::default();
        let mut locate = |name: &ast::Name<'_>| {
            *indices.entry(name.text.to_string()).or_insert_with_key(|name| {
                locations.push(name.clone());
                locations.len() - 1
            })
        };
        let mut initial: Vec<usize> = initial.iter().map(&mut locate).collect();
        initial.sort_unstable();
        initial.dedup();
        let edges = edges.iter().map(|edge| AutomatonEdge {
            source: locate(&edge.source),
            target: locate(&edge.target),
            actions: edge
                .actions
                .iter()
                .filter_map(|simple| self.attempt(|| action(simple, variables)))
                .collect(),
            line: self.line(edge.source.span),
            thread: None,
        });
        let edges = edges.collect();
        Body::Automaton { locations, initial, edges }
    }

    fn block(&mut self, block: &[ast::Statement<'_>], context: Context<'_>) -> Vec<Statement> {
        let checked = block.iter().filter_map(|statement| {
            Some(Statement { kind: self.statement(statement, context)?, line: self.line(statement.span) })
        });
        with_stack(|| checked.collect())
    }

    fn statement(&mut self, statement: &ast::Statement<'_>, context: Context<'_>) -> Option<StatementKind> {
        let looping = Context { in_loop: true, ..context };
        let jump = |word: &str, kind: StatementKind| {
            let outside = || Diagnostic::error(statement.span, format!("`{word}` stands outside any loop"));
            context.in_loop.then_some(kind).ok_or_else(|| outside().with_help("`return;` ends the program"))
        };
        match &statement.kind {
            ast::StatementKind::Action(ast::Action::Assert(keyword, _)) => self.attempt(|| {
                Err(Diagnostic::error(*keyword, "a program has no `assert`").with_help(
                    "write `assume` to block the runs in which the condition fails, or a `property` to check it",
                ))
            }),
            ast::StatementKind::Action(simple) => {
                self.attempt(|| action(simple, context.variables)).map(StatementKind::Action)
            }
            ast::StatementKind::If(branches, otherwise) => Some(StatementKind::If {
                branches: branches.iter().filter_map(|branch| self.branch(branch, context)).collect(),
                otherwise: self.block(otherwise, context),
            }),
            ast::StatementKind::While(branch) => {
                self.branch(branch, looping).map(|Branch { test, body, .. }| StatementKind::While(test, body))
            }
            ast::StatementKind::Loop(body) => {
                Some(StatementKind::While(Test::Condition(true.into()), self.block(body, looping)))
            }
            ast::StatementKind::Break => self.attempt(|| jump("break", StatementKind::Break)),
            ast::StatementKind::Continue => self.attempt(|| jump("continue", StatementKind::Continue)),
            ast::StatementKind::Return => Some(StatementKind::Return),
        }
    }

    fn branch(&mut self, branch: &ast::Branch<'_>, context: Context<'_>) -> Option<Branch> {
        let test = match &branch.test {
            Some(test) => {
                self.attempt(|| Scope::Program(context.variables).condition(test)).map(Test::Condition)
            }
            None => Some(Test::Any),
        };
        let body = self.block(&branch.body, context);
        Some(Branch { test: test?, body, line: self.line(branch.test_span) })
    }
}

fn action(action: &ast::Action<'_>, variables: &Variables<'_>) -> Result<Action, Diagnostic> {
    let scope = Scope::Program(variables);
    Ok(match action {
        ast::Action::Assign(name, value) => {
            let cell = cell(name, variables)?;
            Action::Assign(cell, scope.source(value, cell.sort())?)
        }
        ast::Action::Store { array, index, element } => {
            let cell = cell(array, variables)?;
            let Sort::Array(sort) = cell.sort() else {
                return Err(Diagnostic::error(
                    array.span,
                    format!("expected an array, found `{}`", cell.sort()),
                ));
            };
            let arguments = [cell.term(), scope.term(index, sort.index)?, scope.term(element, sort.element)?];
            Action::Assign(cell, Source::Term(Term::apply(Op::Store, arguments)))
        }
        ast::Action::Count(name, sign) => {
            let cell = cell(name, variables)?;
            let Some(one) = Value::from_integer(IBig::ONE, cell.sort()) else {
                return Err(Diagnostic::error(
                    name.span,
                    format!("expected a number, found `{}`", cell.sort()),
                ));
            };
            let op = if *sign == Sign::Plus { Op::Add } else { Op::Sub };
            Action::Assign(cell, Source::Term(Term::apply(op, [cell.term(), one.into()])))
        }
        ast::Action::Assume(condition) | ast::Action::Assert(_, condition) => {
            Action::Assume(scope.condition(condition)?)
        }
        ast::Action::Skip => Action::Skip,
        ast::Action::Observe => Action::Observe,
    })
}

fn cell(name: &ast::Name<'_>, variables: &Variables<'_>) -> Result<Var, Diagnostic> {
    let variable = variables.get(&name.text, name.span)?;
    if variable.is_input {
        return Err(Diagnostic::error(
            name.span,
            format!("`{}` is an input and cannot be assigned", name.text),
        )
        .with_related(variable.declared, "declared as an input here")
        .with_help("declare it with `cell`, or copy it to a cell"));
    }
    Ok(variable.var)
}
