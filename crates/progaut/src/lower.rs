//! Lowers a `program` or an `automaton` of the language to a program automaton, in linear time.
//!
//! Each simple statement and each outcome of a test is one edge. Terms stay as the user wrote them.

use htsl_syntax::{
    Action, AutomatonEdge, Body, Program, Role, Source, StatementKind, Term, Test, Var, with_stack,
};
use petgraph::graph::NodeIndex;

use crate::{Edge, Input, Location, ProgramAutomaton, Statement};

/// The automaton whose accepted runs are the executions of `program`.
///
/// Its variables are the declared ones, in order, and then `done`.
pub fn lower(program: &Program) -> ProgramAutomaton {
    let declared = program.declarations.iter().map(|declaration| declaration.var);
    let inputs = program.declarations.iter().filter_map(|declaration| {
        let Role::Input { range } = &declaration.role else { return None };
        let within = |(low, high): (_, _)| Source::Within(Term::int(low), Term::int(high));
        Some(Input { var: declaration.var, values: range.clone().map_or(Source::Any, within) })
    });
    let automaton = ProgramAutomaton::new(declared.chain([Var::done()]).collect(), inputs.collect());
    let mut lowering = Lowering { automaton, every_edge_observes: !has_observe(&program.body) };
    let starts = match &program.body {
        Body::Structured(statements) => vec![lowering.structured(statements, program.last_line)],
        Body::Automaton { locations, initial, edges } => lowering.graph(locations, initial, edges),
    };
    let initial_values = program.declarations.iter().map(|each| Statement::Assign(each.var, each.initial));
    let set_up: Vec<Statement> =
        initial_values.chain(program.requires.iter().copied().map(Statement::Assume)).collect();
    let mut automaton = lowering.automaton;
    for start in starts {
        let edge = Edge { statements: set_up.clone(), observes: false, line: program.line };
        automaton.add_edge(automaton.entry(), start, edge);
    }
    automaton
}

fn has_observe(body: &Body) -> bool {
    let mut blocks = match body {
        Body::Structured(statements) => vec![statements],
        Body::Automaton { edges, .. } => {
            return edges.iter().any(|edge| edge.actions.contains(&Action::Observe));
        }
    };
    while let Some(block) = blocks.pop() {
        for statement in block {
            match &statement.kind {
                StatementKind::Action(Action::Observe) => return true,
                StatementKind::If { branches, otherwise } => {
                    blocks.extend(branches.iter().map(|branch| &branch.body).chain([otherwise]));
                }
                StatementKind::While(_, body) => blocks.push(body),
                _ => {}
            }
        }
    }
    false
}

struct Lowering {
    automaton: ProgramAutomaton,
    every_edge_observes: bool,
}

/// Where `break`, `continue` and `return` lead.
#[derive(Clone, Copy)]
struct Jumps {
    after_loop: NodeIndex,
    loop_head: NodeIndex,
    end: NodeIndex,
}

impl Lowering {
    fn structured(&mut self, statements: &[htsl_syntax::Statement], last_line: u32) -> NodeIndex {
        let end = self.location("end".to_owned());
        let finish = Statement::Assign(Var::done(), Source::Term(true.into()));
        self.automaton.add_edge(end, end, Edge { statements: vec![finish], observes: true, line: last_line });
        self.block(statements, end, Jumps { after_loop: end, loop_head: end, end })
    }

    /// The location from which `statements` run and then go on at `next`.
    fn block(&mut self, statements: &[htsl_syntax::Statement], next: NodeIndex, jumps: Jumps) -> NodeIndex {
        with_stack(|| {
            statements.iter().rev().fold(next, |next, statement| self.statement(statement, next, jumps))
        })
    }

    fn statement(&mut self, statement: &htsl_syntax::Statement, next: NodeIndex, jumps: Jumps) -> NodeIndex {
        let line = statement.line;
        match &statement.kind {
            StatementKind::Break => jumps.after_loop,
            StatementKind::Continue => jumps.loop_head,
            StatementKind::Return => jumps.end,
            StatementKind::Action(action) => {
                let start = self.location_at(line);
                self.actions(start, next, &[*action], line);
                start
            }
            StatementKind::If { branches, otherwise } => {
                let otherwise = self.block(otherwise, next, jumps);
                branches.iter().rev().fold(otherwise, |otherwise, branch| {
                    let then = self.block(&branch.body, next, jumps);
                    let start = self.location_at(branch.line);
                    self.test(start, branch.test, [then, otherwise], branch.line);
                    start
                })
            }
            StatementKind::While(test, body) => {
                let head = self.location_at(line);
                let body = self.block(body, head, Jumps { after_loop: next, loop_head: head, ..jumps });
                self.test(head, *test, [body, next], line);
                head
            }
        }
    }

    fn test(&mut self, start: NodeIndex, test: Test, [then, otherwise]: [NodeIndex; 2], line: u32) {
        for (target, outcome) in [(otherwise, false), (then, true)] {
            match test {
                Test::Condition(condition) if condition.signed(outcome).is_false() => {}
                Test::Condition(condition) if !condition.signed(outcome).is_true() => {
                    self.actions(start, target, &[Action::Assume(condition.signed(outcome))], line);
                }
                _ => self.actions(start, target, &[], line),
            }
        }
    }

    fn graph(&mut self, names: &[String], initial: &[usize], edges: &[AutomatonEdge]) -> Vec<NodeIndex> {
        let locations: Vec<NodeIndex> = names.iter().map(|name| self.location(name.clone())).collect();
        for edge in edges {
            self.actions(locations[edge.source], locations[edge.target], &edge.actions, edge.line);
        }
        initial.iter().map(|start| locations[*start]).collect()
    }

    /// One edge for each stretch of `actions` up to an `observe`.
    fn actions(&mut self, mut source: NodeIndex, target: NodeIndex, actions: &[Action], line: u32) {
        let mut statements = Vec::new();
        for (position, action) in actions.iter().enumerate() {
            match *action {
                Action::Assign(var, value) => statements.push(Statement::Assign(var, value)),
                Action::Assume(condition) => statements.push(Statement::Assume(condition)),
                Action::Observe if position + 1 < actions.len() => {
                    let between = self.location_at(line);
                    let edge = Edge { statements: std::mem::take(&mut statements), observes: true, line };
                    self.automaton.add_edge(source, between, edge);
                    source = between;
                }
                Action::Observe | Action::Skip => {}
            }
        }
        let observes = self.every_edge_observes || actions.last() == Some(&Action::Observe);
        self.automaton.add_edge(source, target, Edge { statements, observes, line });
    }

    fn location_at(&mut self, line: u32) -> NodeIndex {
        self.location(format!("line {line}"))
    }

    fn location(&mut self, name: String) -> NodeIndex {
        self.automaton.add_location(Location { name, accepting: true })
    }
}
