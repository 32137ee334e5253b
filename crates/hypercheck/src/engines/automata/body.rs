//! The Büchi automaton of a property's body, for people to look at.

use feasibility::Stop;
use htsl_core::{Atom, Formula, Property, Specification};
use ltl2ba::{Buchi, Label, Literal, Ltl};

use super::stage::{StageError, in_time};
use crate::Options;
use htsl_problem::Problem;

/// The automaton of the traces that satisfy a property's body, over its atoms.
#[derive(Clone, Debug)]
pub struct BodyAutomaton {
    buchi: Buchi,
    atoms: Vec<String>,
}

/// Translates the body of `property` as it is written, within the time-out of `options`.
pub fn formula_automaton(
    specification: &Specification,
    property: &Property,
    options: &Options,
) -> Result<BodyAutomaton, StageError> {
    crate::Refusal::of(property).map_or(Ok(()), |refusal| Err(StageError::Refused(refusal)))?;
    let problem = Problem::new(specification, property, options);
    let name = |atom: &Atom| problem.names.formula(&Formula::Atom(*atom));
    let atoms = problem.atoms.iter().map(name).collect();
    let body = if problem.negated { Ltl::Not(Box::new(problem.body)) } else { problem.body };
    let buchi = in_time(options, move |_| {
        ltl2ba::translate(&body).map_err(|error| Stop::because(error.to_string()))
    })?;
    Ok(BodyAutomaton { buchi, atoms })
}

impl BodyAutomaton {
    /// The automaton in the Hanoi Omega-Automata format.
    pub fn to_hoa(&self) -> String {
        self.buchi.to_hoa(&self.atoms)
    }

    /// The automaton as a DOT graph. An accepting state has a double border.
    pub fn to_dot(&self) -> String {
        let mut text =
            "digraph {\n  rankdir=LR;\n  node [shape=circle, fontname=\"Helvetica\"];\n".to_owned();
        text += "  edge [fontname=\"Helvetica\", fontsize=11];\n  start [shape=point];\n";
        text += &format!("  start -> {};\n", self.buchi.initial());
        for state in 0..self.buchi.state_count() {
            text += &format!(
                "  {state}{};\n",
                if self.buchi.is_accepting(state) { " [peripheries=2]" } else { "" }
            );
            for edge in self.buchi.edges(state) {
                text += &format!("  {state} -> {} [label=\"{}\"];\n", edge.target, self.label(&edge.label));
            }
        }
        text + "}\n"
    }

    /// A line for each disjunct.
    fn label(&self, label: &Label) -> String {
        let alone = matches!(label.cubes(), [cube] if cube.len() == 1);
        let literal = |literal: &Literal| {
            let name = self.atoms[literal.atom].replace('\\', "\\\\").replace('"', "\\\"");
            let is_bare = !name.contains(' ') || (alone && literal.positive);
            let sign = if literal.positive { "" } else { "!" };
            if is_bare { format!("{sign}{name}") } else { format!("{sign}({name})") }
        };
        let cube = |cube: &Vec<Literal>| match cube.len() {
            0 => "true".to_owned(),
            _ => cube.iter().map(literal).collect::<Vec<_>>().join(" && "),
        };
        label.cubes().iter().map(cube).collect::<Vec<_>>().join("\\n|| ")
    }
}
