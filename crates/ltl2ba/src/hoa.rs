//! Prints an automaton in the Hanoi Omega-Automata format, version 1.

use crate::{Buchi, Label, Literal};

impl Buchi {
    /// The automaton in the HOA format. Atom `i` is called `atom_names[i]`, or `p` and its number if
    /// the list is too short.
    pub fn to_hoa(&self, atom_names: &[String]) -> String {
        let states = 0..self.state_count();
        let edges = states.clone().flat_map(|state| self.edges(state));
        let literals = edges.flat_map(|edge| edge.label.cubes()).flatten();
        let atom_count = literals.map(|literal| literal.atom + 1).fold(atom_names.len(), usize::max);

        let mut text =
            format!("HOA: v1\nStates: {}\nStart: {}\nAP: {atom_count}", self.state_count(), self.initial());
        for atom in 0..atom_count {
            let name = atom_names.get(atom).cloned().unwrap_or_else(|| format!("p{atom}"));
            text += &format!(" \"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
        }
        text += "\nacc-name: Buchi\nAcceptance: 1 Inf(0)\n";
        text += "properties: trans-labels explicit-labels state-acc\n--BODY--\n";
        for state in states {
            text += &format!("State: {state}{}\n", if self.is_accepting(state) { " {0}" } else { "" });
            for edge in self.edges(state) {
                text += &format!("[{}] {}\n", label_text(&edge.label), edge.target);
            }
        }
        text + "--END--\n"
    }
}

fn label_text(label: &Label) -> String {
    let literal_text =
        |literal: &Literal| format!("{}{}", if literal.positive { "" } else { "!" }, literal.atom);
    let cube_text = |cube: &Vec<Literal>| {
        if cube.is_empty() {
            "t".to_owned()
        } else {
            cube.iter().map(literal_text).collect::<Vec<_>>().join("&")
        }
    };
    label.cubes().iter().map(cube_text).collect::<Vec<_>>().join(" | ")
}
