//! Lowers a `program` or an `automaton` of the language to a program automaton, in linear time.
//!
//! Each simple statement and each outcome of a test is one edge. Terms stay as the user wrote them.

use htsl_core::{Action, AutomatonEdge, Body, Program, Site, Source, StatementKind, Test, Var, with_stack};
use petgraph::graph::NodeIndex;

use crate::{Edge, Input, Location, ProgramAutomaton, Statement};

/// The automaton whose accepted runs are the executions of `program`.
///
/// Its variables are the declared ones, in order, and then `done`.
pub fn lower(program: &Program) -> ProgramAutomaton {
    let declared = program.declarations.iter().map(|declaration| declaration.var);
    let inputs = program
        .declarations
        .iter()
        .filter_map(|declaration| Some(Input { var: declaration.var, values: declaration.input_values()? }));
    let automaton = ProgramAutomaton::new(declared.chain([Var::done()]).collect(), inputs.collect());
    let mut lowering = Lowering {
        automaton,
        connections: Vec::new(),
        thread: None,
        site: None,
        every_edge_observes: !has_observe(&program.body),
    };
    let starts = match &program.body {
        Body::Structured(statements) => vec![lowering.structured(statements, program.last_line)],
        Body::Automaton { locations, initial, edges } => lowering.graph(locations, initial, edges),
    };
    (lowering.thread, lowering.site) = (None, None);
    let initial_values = program.declarations.iter().map(|each| Statement::Assign(each.var, each.initial));
    let set_up: Vec<Statement> =
        initial_values.chain(program.requires.iter().copied().map(Statement::Assume)).collect();
    for start in starts {
        let edge = Edge { statements: set_up.clone(), observes: false, line: program.line };
        lowering.connect(lowering.automaton.entry(), start, edge);
    }
    if let Some(flag) = program.idle {
        let (idle, line) = (lowering.location("any step without an execution".to_owned()), program.line);
        let statements = vec![Statement::Assign(flag, Source::Term(true.into()))];
        lowering.connect(lowering.automaton.entry(), idle, Edge { statements, observes: false, line });
        lowering.connect(idle, idle, Edge { statements: Vec::new(), observes: true, line });
    }
    lowering.start_steps_with(&program.prologue);
    let Lowering { mut automaton, connections, .. } = lowering;
    for Connection { source, target, edge, thread, site } in connections {
        let edge = automaton.add_edge(source, target, edge);
        if let Some(thread) = thread {
            automaton.set_thread(edge, thread);
        }
        if let Some(site) = site {
            automaton.set_site(edge, site);
        }
    }
    automaton
}

/// A location gets the prologue on each edge that leaves it only if that makes at most this many statements.
const MOST_COPIED_STATEMENTS: usize = 4096;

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
    connections: Vec<Connection>,
    /// The thread and the site of the edges that are being made.
    thread: Option<usize>,
    site: Option<Site>,
    every_edge_observes: bool,
}

/// An edge that is yet to be added.
struct Connection {
    source: NodeIndex,
    target: NodeIndex,
    edge: Edge,
    thread: Option<usize>,
    site: Option<Site>,
}

/// Where `break`, `continue` and `return` lead.
#[derive(Clone, Copy)]
struct Jumps {
    after_loop: NodeIndex,
    loop_head: NodeIndex,
    end: NodeIndex,
}

impl Lowering {
    fn structured(&mut self, statements: &[htsl_core::Statement], last_line: u32) -> NodeIndex {
        let end = self.location("end".to_owned());
        let finish = Statement::Assign(Var::done(), Source::Term(true.into()));
        self.connect(end, end, Edge { statements: vec![finish], observes: true, line: last_line });
        self.block(statements, end, Jumps { after_loop: end, loop_head: end, end })
    }

    /// The location from which `statements` run and then go on at `next`.
    fn block(&mut self, statements: &[htsl_core::Statement], next: NodeIndex, jumps: Jumps) -> NodeIndex {
        with_stack(|| {
            statements.iter().rev().fold(next, |next, statement| self.statement(statement, next, jumps))
        })
    }

    fn statement(&mut self, statement: &htsl_core::Statement, next: NodeIndex, jumps: Jumps) -> NodeIndex {
        let line = statement.line;
        match &statement.kind {
            StatementKind::Break => jumps.after_loop,
            StatementKind::Continue => jumps.loop_head,
            StatementKind::Return => jumps.end,
            StatementKind::Action(action) => {
                let start = self.location_at(line);
                self.site = statement.site;
                self.actions(start, next, &[*action], line);
                start
            }
            StatementKind::If { branches, otherwise } => {
                let otherwise = self.block(otherwise, next, jumps);
                branches.iter().rev().fold(otherwise, |otherwise, branch| {
                    let then = self.block(&branch.body, next, jumps);
                    let start = self.location_at(branch.line);
                    self.site = branch.site;
                    self.test(start, branch.test, [then, otherwise], branch.line);
                    start
                })
            }
            StatementKind::While(test, body) => {
                let head = self.location_at(line);
                let body = self.block(body, head, Jumps { after_loop: next, loop_head: head, ..jumps });
                self.site = statement.site;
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
            (self.thread, self.site) = (edge.thread, edge.site);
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
                    self.connect(source, between, edge);
                    source = between;
                }
                Action::Observe | Action::Skip => {}
            }
        }
        let observes = self.every_edge_observes || actions.last() == Some(&Action::Observe);
        self.connect(source, target, Edge { statements, observes, line });
    }

    /// Puts `prologue` on the edges that leave a location where steps start and none goes on. Any other location
    /// where steps start gets a new one before it.
    fn start_steps_with(&mut self, prologue: &[Action]) {
        let statement = |action: &Action| match *action {
            Action::Assign(var, value) => Some(Statement::Assign(var, value)),
            Action::Assume(condition) => Some(Statement::Assume(condition)),
            Action::Skip | Action::Observe => None,
        };
        let prologue: Vec<Statement> = prologue.iter().filter_map(statement).collect();
        if prologue.is_empty() {
            return;
        }
        let writes =
            |var: Var| prologue.iter().any(|each| matches!(each, Statement::Assign(own, _) if *own == var));
        let count = self.automaton.graph().node_count();
        let (mut starting, mut leaving) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut goes_on = vec![false; count];
        for (index, connection) in self.connections.iter().enumerate() {
            leaving[connection.source.index()].push(index);
            if connection.edge.observes || connection.source == self.automaton.entry() {
                starting[connection.target.index()].push(index);
            } else {
                goes_on[connection.target.index()] = true;
            }
        }
        for location in self.automaton.graph().node_indices() {
            let (starting, leaving) = (&starting[location.index()], &leaving[location.index()]);
            let (Some(_), Some(first)) = (starting.first(), leaving.first()) else { continue };
            if goes_on[location.index()] || leaving.len() * prologue.len() > MOST_COPIED_STATEMENTS {
                let before = self.location(self.automaton.graph()[location].name.clone());
                starting.iter().for_each(|index| self.connections[*index].target = before);
                let line = self.connections[*first].edge.line;
                self.connect(before, location, Edge { statements: prologue.clone(), observes: false, line });
                continue;
            }
            for index in leaving {
                let statements = &mut self.connections[*index].edge.statements;
                // The tests that pick the edge stay first.
                let is_unaffected = |statement: &&Statement| matches!(statement, Statement::Assume(test) if !test.variables().into_iter().any(writes));
                let place = statements.iter().take_while(is_unaffected).count();
                statements.splice(place..place, prologue.iter().copied());
            }
        }
    }

    fn connect(&mut self, source: NodeIndex, target: NodeIndex, edge: Edge) {
        self.connections.push(Connection { source, target, edge, thread: self.thread, site: self.site });
    }

    fn location_at(&mut self, line: u32) -> NodeIndex {
        self.location(format!("line {line}"))
    }

    fn location(&mut self, name: String) -> NodeIndex {
        self.automaton.add_location(Location { name, accepting: true })
    }
}
