//! The one unrolling: transitions taken one after another, over numbered copies of the variables.

use htsl_core::{Substitution, Term, Var, VarKind};
use progaut::symbolic::{Transition, Valuation};
use rustc_hash::FxHashMap;

/// The states along a path, as terms over the choices made on it.
#[derive(Clone, Debug)]
pub struct Unrolling {
    name: &'static str,
    largest_term: u32,
    states: Vec<FxHashMap<Var, Term>>,
    /// For each transition taken, its choices with their copies.
    choices: Vec<Vec<(Var, Var)>>,
    copies: u32,
}

impl Unrolling {
    /// A path from the state where every variable is zero. `name`, which starts with `#`, keeps its
    /// copies apart from those of other unrollings.
    pub fn from_zero(name: &'static str) -> Unrolling {
        Unrolling {
            name,
            largest_term: u32::MAX,
            states: vec![FxHashMap::default()],
            choices: Vec::new(),
            copies: 0,
        }
    }

    /// Lets a new variable stand for each large value. Solvers do better with that, but the states are
    /// then no longer functions of the choices alone.
    pub fn naming_large_values(self) -> Unrolling {
        Unrolling { largest_term: 24, ..self }
    }

    /// The number of transitions taken.
    pub fn depth(&self) -> usize {
        self.choices.len()
    }

    /// Takes `transition`, and gives the condition for that.
    pub fn take(&mut self, transition: &Transition) -> Term {
        let choices: Vec<(Var, Var)> =
            transition.choices().iter().map(|choice| (*choice, self.copy(*choice))).collect();
        let state = transition.reads().iter().map(|var| (*var, self.value(self.depth(), *var)));
        let mut substitution: Substitution =
            state.chain(choices.iter().map(|(choice, copy)| (*choice, copy.term()))).collect();
        let mut conditions = vec![substitution.apply(transition.guard())];
        let mut next = self.states[self.depth()].clone();
        for (var, value) in transition.updates() {
            let mut value = substitution.apply(*value);
            if value.size() > self.largest_term {
                let name = self.copy(*var).term();
                conditions.push(name.equals(std::mem::replace(&mut value, name)));
            }
            next.insert(*var, value);
        }
        self.states.push(next);
        self.choices.push(choices);
        Term::and(conditions)
    }

    fn copy(&mut self, var: Var) -> Var {
        self.copies += 1;
        Var::of_kind(VarKind::Unknown, self.name, var.sort()).with_copy(self.copies)
    }

    /// The value of `var` after `depth` transitions.
    pub fn value(&self, depth: usize, var: Var) -> Term {
        self.states[depth].get(&var).copied().unwrap_or_else(|| var.sort().zero().into())
    }

    /// The value of `term` after `depth` transitions.
    pub fn at(&self, depth: usize, term: Term) -> Term {
        term.map_variables(|var| self.value(depth, var))
    }

    /// The choices of the transition with this index, each with the copy that stands for it.
    pub fn choices(&self, index: usize) -> &[(Var, Var)] {
        &self.choices[index]
    }

    /// The copies of all choices.
    pub fn all_choices(&self) -> Vec<Var> {
        self.choices.iter().flatten().map(|(_, copy)| *copy).collect()
    }

    /// What `model` chooses in the transition with this index.
    pub fn choices_in(&self, index: usize, model: &Valuation) -> Valuation {
        self.choices[index].iter().map(|(choice, copy)| (*choice, model.get(*copy))).collect()
    }
}
