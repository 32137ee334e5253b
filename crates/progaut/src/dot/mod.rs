//! Draws a program or a program automaton in Graphviz's DOT language.

mod threads;

use htsl_core::{Action, Names, Program};
use petgraph::visit::EdgeRef;

use crate::{ProgramAutomaton, Statement, lower};

const HEADER: &str = "digraph {\n  node [shape=box, style=rounded, fontname=\"Helvetica\"];\n  \
                      edge [fontname=\"Helvetica\", fontsize=11];\n  0 [shape=point];\n";

/// The control flow of `program` as a DOT graph in the words of its source: as [`ProgramAutomaton::to_dot`] draws it, or
/// with a box for each thread.
pub fn draw(program: &Program) -> String {
    let (automaton, names) = (lower(program), Names::of_program(program));
    if program.threads.is_empty() {
        automaton.dot(&names, !program.starts_at_position_zero)
    } else {
        threads::draw(program, &automaton, &names)
    }
}

impl ProgramAutomaton {
    /// The automaton as a DOT graph, a statement a line. An accepting location has a double border, an
    /// edge that ends no step is dashed, and the edges from the dot set up the initial state.
    pub fn to_dot(&self) -> String {
        self.to_dot_with(&Names::default())
    }

    /// [`to_dot`](Self::to_dot), with the statements in these names.
    pub fn to_dot_with(&self, names: &Names) -> String {
        self.dot(names, true)
    }

    fn dot(&self, names: &Names, shows_set_up: bool) -> String {
        let graph = self.graph();
        let mut text = HEADER.to_owned();
        for index in graph.node_indices().skip(1) {
            let location = &graph[index];
            let border = if location.accepting { ", peripheries=2" } else { "" };
            text += &format!("  {} [label=\"{}\"{border}];\n", index.index(), escaped(&location.name));
        }
        for edge in graph.edge_references() {
            let is_shown = shows_set_up || edge.source() != self.entry();
            let statements = if is_shown { &edge.weight().statements[..] } else { &[] };
            let attributes = attributes(&names.statements(actions(statements)), edge.weight().observes);
            text += &format!("  {} -> {} [{attributes}];\n", edge.source().index(), edge.target().index());
        }
        text + "}\n"
    }
}

fn actions(statements: &[Statement]) -> impl Iterator<Item = Action> + '_ {
    statements.iter().map(|statement| match *statement {
        Statement::Assume(condition) => Action::Assume(condition),
        Statement::Assign(var, source) => Action::Assign(var, source),
    })
}

/// The label and the style of an edge.
fn attributes(statements: &[String], observes: bool) -> String {
    let lines: String = statements.iter().map(|each| format!(" {} \\l", escaped(each))).collect();
    let label = if lines.is_empty() && observes { " skip " } else { &lines };
    format!("label=\"{label}\"{}", if observes { "" } else { ", style=dashed" })
}

/// `text` as it must stand between quotes. Graphviz reads `&lt;` and the like there too.
fn escaped(text: &str) -> String {
    let mut result = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' | '\\' => result.extend(['\\', character]),
            '&' if characters.peek().is_some_and(|next| next.is_alphanumeric() || *next == '#') => {
                result += "&amp;";
            }
            _ if character.is_control() => result.push(' '),
            _ => result.push(character),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use crate::{Edge, Location, ProgramAutomaton};

    #[test]
    fn names_stay_text() {
        let mut automaton = ProgramAutomaton::new(Vec::new(), Vec::new());
        let name = "a\"]; \\N &lt; && b\n".to_owned();
        let location = automaton.add_location(Location { name, accepting: true });
        automaton.add_edge(location, location, Edge { statements: Vec::new(), observes: true, line: 1 });
        let dot = automaton.to_dot();
        assert!(dot.contains(r#"1 [label="a\"]; \\N &amp;lt; && b ", peripheries=2];"#), "{dot}");
        assert!(dot.contains(r#"1 -> 1 [label=" skip "];"#), "{dot}");
    }
}
