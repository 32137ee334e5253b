//! The automaton of a formula over the problem's atoms, with a name for each state that a user can follow.

use std::ops::Deref;

use feasibility::{Budget, Stop};
use htsl_core::{Substitution, Term};
use ltl2ba::{Literal, Ltl};
use progaut::symbolic::{FormulaAutomaton, System};

use crate::{LINK_COST, Problem};

const LONGEST_LABEL: usize = 48;

#[derive(Clone)]
pub struct Monitor {
    automaton: FormulaAutomaton,
    /// For each state, what follows a location's name: the condition that first leads to it.
    pub phases: Vec<String>,
}

impl Monitor {
    pub fn new(problem: &Problem, formula: &Ltl) -> Result<Monitor, Stop> {
        let buchi = ltl2ba::translate(formula).map_err(|error| Stop::because(error.to_string()))?;
        let edges = |state: usize| {
            let labelled =
                buchi.edges(state).iter().map(|edge| (label(edge.label.cubes(), problem), edge.target));
            labelled.filter(|(label, _)| !label.is_false()).collect()
        };
        let states = 0..buchi.state_count();
        let accepting = states.clone().map(|state| buchi.is_accepting(state)).collect();
        let automaton =
            FormulaAutomaton { initial: buchi.initial(), accepting, edges: states.map(edges).collect() };
        Ok(Monitor { phases: phases(&automaton, problem), automaton })
    }

    /// The runs of `steps` whose positions, the states after the marked links, this accepts.
    pub fn watching(&self, steps: &System, budget: &Budget) -> Result<System, Stop> {
        steps.monitored_in_phases(&self.automaton, &self.phases, || budget.spend(LINK_COST))
    }

    /// The same automaton over other terms.
    pub fn with_labels(&self, problem: &Problem, substitution: &mut Substitution) -> Monitor {
        let mut monitor = self.clone();
        monitor
            .automaton
            .edges
            .iter_mut()
            .flatten()
            .for_each(|(label, _)| *label = substitution.apply(*label));
        Monitor { phases: phases(&monitor.automaton, problem), ..monitor }
    }

    /// Whether every run from this state is accepted.
    pub fn is_settled(&self, state: usize) -> bool {
        self.accepting[state]
            && self.edges[state].iter().any(|(label, next)| label.is_true() && *next == state)
    }

    /// Whether each accepted run has a prefix that settles it.
    pub fn has_bad_prefixes_only(&self) -> bool {
        (0..self.edges.len()).all(|state| !self.accepting[state] || self.is_settled(state))
    }

    /// What must hold at a position for the automaton not to accept at once. It may well be inductive.
    pub fn claims(&self) -> Vec<Term> {
        let is_entered = |state: &usize| self.edges.iter().flatten().any(|(_, next)| next == state);
        let last = (0..self.edges.len())
            .filter(is_entered)
            .flat_map(|state| &self.edges[state])
            .filter(|(_, next)| self.is_settled(*next));
        last.flat_map(|(label, _)| (!*label).conjuncts()).filter(|claim| !claim.is_false()).collect()
    }
}

impl Deref for Monitor {
    type Target = FormulaAutomaton;

    fn deref(&self) -> &FormulaAutomaton {
        &self.automaton
    }
}

/// The disjunction of `cubes`, with what they all demand standing apart, where an equation can be seen.
fn label(cubes: &[Vec<Literal>], problem: &Problem) -> Term {
    let term = |literal: &Literal| problem.conditions[literal.atom].signed(literal.positive);
    let is_common = |literal: &&Literal| cubes.iter().all(|cube| cube.contains(literal));
    let common: Vec<&Literal> = cubes.first().into_iter().flatten().filter(is_common).collect();
    let rest =
        |cube: &Vec<Literal>| Term::and(cube.iter().filter(|literal| !common.contains(literal)).map(term));
    Term::and(common.iter().copied().map(term)) & Term::or(cubes.iter().map(rest))
}

fn phases(automaton: &FormulaAutomaton, problem: &Problem) -> Vec<String> {
    let mut phases: Vec<Option<String>> = vec![None; automaton.edges.len()];
    phases[automaton.initial] = Some(String::new());
    let mut order = vec![automaton.initial];
    for position in 0.. {
        let Some(&state) = order.get(position) else { break };
        for &(label, next) in &automaton.edges[state] {
            if phases[next].is_some() {
                continue;
            }
            let text = if label.size() < 200 { problem.names.term(label) } else { "…".to_owned() };
            let text = match text.char_indices().nth(LONGEST_LABEL) {
                Some((cut, _)) => format!("{}…", &text[..cut]),
                None => text,
            };
            phases[next] = Some(if label.is_true() {
                "; a step later".to_owned()
            } else {
                format!("; in the phase that `{text}` opens")
            });
            order.push(next);
        }
    }
    phases.into_iter().map(Option::unwrap_or_default).collect()
}
