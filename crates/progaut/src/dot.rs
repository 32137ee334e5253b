//! Draws a program automaton in Graphviz's DOT language.

use petgraph::visit::EdgeRef;

use crate::ProgramAutomaton;

impl ProgramAutomaton {
    /// The automaton as a DOT graph, a statement a line. An accepting location has a double border, an
    /// edge that ends no step is dashed, and the edges from the dot set up the initial state.
    pub fn to_dot(&self) -> String {
        let graph = self.graph();
        let mut text = "digraph {\n  node [shape=box, style=rounded, fontname=\"Helvetica\"];\n".to_owned();
        text += "  edge [fontname=\"Helvetica\", fontsize=11];\n  0 [shape=point];\n";
        for index in graph.node_indices().skip(1) {
            let location = &graph[index];
            let border = if location.accepting { ", peripheries=2" } else { "" };
            text += &format!("  {} [label=\"{}\"{border}];\n", index.index(), escaped(&location.name));
        }
        for edge in graph.edge_references() {
            let statements = edge.weight().statements.iter();
            let lines: String =
                statements.map(|each| format!(" {} \\l", escaped(&each.to_string()))).collect();
            let label = if lines.is_empty() && edge.weight().observes { " skip " } else { &lines };
            let style = if edge.weight().observes { "" } else { ", style=dashed" };
            let (source, target) = (edge.source().index(), edge.target().index());
            text += &format!("  {source} -> {target} [label=\"{label}\"{style}];\n");
        }
        text + "}\n"
    }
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
