//! A program with threads as one graph a thread. The counters become nodes again, and the scheduler goes away.

use std::collections::BTreeMap;

use htsl_core::{Names, Op, Program, Source, Term, Value, Var};
use petgraph::graph::{EdgeIndex, NodeIndex};
use rustc_hash::FxHashMap;

use super::{HEADER, actions, attributes, escaped};
use crate::{ProgramAutomaton, Statement};

struct Drawing<'a> {
    program: &'a Program,
    automaton: &'a ProgramAutomaton,
    names: &'a Names,
    owners: FxHashMap<Var, usize>,
    /// Where moves start.
    scheduler: Option<NodeIndex>,
    /// For each thread, the labels of its nodes by their identifiers.
    nodes: Vec<BTreeMap<String, String>>,
    arrows: String,
}

pub fn draw(program: &Program, automaton: &ProgramAutomaton, names: &Names) -> String {
    let owners = program
        .threads
        .iter()
        .enumerate()
        .filter_map(|(index, thread)| Some((thread.counter.or(thread.counters)?, index)))
        .collect();
    let moves = automaton.graph().edge_indices().filter(|edge| automaton.thread(*edge).is_some());
    let scheduler = moves.clone().map(|edge| automaton.source(edge)).min();
    let nodes = vec![BTreeMap::new(); program.threads.len()];
    let mut drawing = Drawing { program, automaton, names, owners, scheduler, nodes, arrows: String::new() };
    automaton.edges_from(automaton.entry()).chain(moves).for_each(|edge| drawing.edge(edge));
    let mut text = HEADER.to_owned();
    for (index, (thread, nodes)) in program.threads.iter().zip(&drawing.nodes).enumerate() {
        let title = if index == 0 { program.name.clone() } else { format!("thread {}", thread.name) };
        text += &format!(
            "  subgraph cluster_{index} {{\n    label=\"{}\"; fontname=\"Helvetica\";\n",
            escaped(&title)
        );
        text.extend(
            nodes.iter().map(|(node, label)| format!("    {node} [label=\"{}\"];\n", escaped(label))),
        );
        text += "  }\n";
    }
    text + &drawing.arrows + "}\n"
}

impl Drawing<'_> {
    /// Draws a move, or the edge that sets up the initial state, with a dotted arrow to each thread that it starts.
    fn edge(&mut self, edge: EdgeIndex) {
        let automaton = self.automaton;
        let (thread, weight) = (automaton.thread(edge).unwrap_or(0), &automaton.graph()[edge]);
        let (mut from, mut to, mut started, mut joins) = (0, None, Vec::new(), false);
        for statement in &weight.statements {
            match *statement {
                Statement::Assume(condition) => match self.place_in(condition) {
                    Some((owner, point)) if owner == thread => from = point,
                    _ => joins |= condition.variables().iter().any(|var| self.owners.contains_key(var)),
                },
                Statement::Assign(counter, Source::Term(point)) => match self.place(counter, point) {
                    Some((owner, point)) if owner == thread => to = Some(point),
                    other => started.extend(other.filter(|(_, point)| *point != 0)),
                },
                Statement::Assign(..) => {}
            }
        }
        let source = match automaton.source(edge) {
            entry if entry == automaton.entry() => "0".to_owned(),
            within if Some(within) != self.scheduler => self.within_move(thread, within),
            _ => self.point(thread, from),
        };
        let target = automaton.target(edge);
        let goes_on = Some(target) != self.scheduler
            && automaton.edges_from(target).all(|next| automaton.thread(next).is_some());
        let target =
            if goes_on { self.within_move(thread, target) } else { self.point(thread, to.unwrap_or(0)) };
        let mut statements = self.names.statements(actions(&weight.statements));
        statements.splice(..0, joins.then(|| "(once its threads have ended)".to_owned()));
        self.arrows += &format!("  {source} -> {target} [{}];\n", attributes(&statements, weight.observes));
        for (thread, point) in started {
            let first = self.point(thread, point);
            self.arrows += &format!("  {source} -> {first} [style=dotted];\n");
        }
    }

    /// The thread and its point, if `condition` is `counter = point`.
    fn place_in(&self, condition: Term) -> Option<(usize, usize)> {
        let &[counter, point] = condition.arguments() else { return None };
        let counter = if counter.op() == Some(Op::Select) { counter.arguments()[0] } else { counter };
        self.place(counter.as_var()?, point)
    }

    /// `value` is what `counter` is, or is given.
    fn place(&self, counter: Var, value: Term) -> Option<(usize, usize)> {
        let point = match (value.as_value(), value.arguments()) {
            (Some(Value::Array(counters)), _) => counters.default_element().as_int(),
            (_, &[_, _, stored]) => stored.as_int(),
            _ => value.as_int(),
        };
        Some((*self.owners.get(&counter)?, usize::try_from(point?).ok()?))
    }

    fn point(&mut self, thread: usize, point: usize) -> String {
        let own = &self.program.threads[thread];
        let counter =
            self.program.declarations.iter().find(|each| Some(each.var) == own.counter.or(own.counters));
        let places = counter
            .map(|each| each.written_type.parts().map_or(each.written_type.clone(), |(_, places)| places));
        let label = places.map_or("end".to_owned(), |places| places.show(&Value::Int(point.into())));
        self.node(thread, format!("t{thread}_{point}"), label)
    }

    fn within_move(&mut self, thread: usize, location: NodeIndex) -> String {
        let label = format!("within {}", self.automaton.graph()[location].name);
        self.node(thread, format!("l{}", location.index()), label)
    }

    fn node(&mut self, thread: usize, node: String, label: String) -> String {
        self.nodes[thread].insert(node.clone(), label);
        node
    }
}
