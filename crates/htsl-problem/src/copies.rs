//! The simplest strategy, as a rewriting: each existential trace *is* some universal trace of the same program.
//!
//! An input that the program never reads may come from another such trace, as a secret does that has no effect.
//! The result has no alternation and implies the problem. It approximates no loop.

use std::sync::OnceLock;

use htsl_core::{Atom, Term, Var};
use progaut::Statement;

use crate::problem::{Problem, Quantified, condition};

const MOST_WAYS: usize = 4;

/// The universal traces, by their indices, that an existential one is made of.
#[derive(Clone, Copy)]
pub struct Model {
    pub original: usize,
    /// Where its [unread inputs](Quantified::unread_inputs) come from.
    pub donor: usize,
}

impl Quantified {
    /// The inputs on which neither the program's statements nor its fairness depend.
    pub fn unread_inputs(&self) -> Vec<Var> {
        let statements = self.automaton.graph().raw_edges().iter().flat_map(|edge| &edge.weight.statements);
        let fairness = self.fairness.iter().flat_map(|condition| [condition.premise, condition.goal]);
        let ranges = self
            .automaton
            .inputs()
            .iter()
            .flat_map(|input| Statement::Assign(input.var, input.values).terms());
        let read = Term::variables_of(
            statements.clone().flat_map(|statement| statement.terms()).chain(fairness).chain(ranges),
        );
        let is_computed = |var: Var| {
            let values = statements
                .clone()
                .filter(|statement| matches!(statement, Statement::Assign(own, _) if *own == var));
            !Term::variables_of(values.flat_map(|statement| statement.terms())).is_empty()
        };
        let inputs = self.automaton.inputs().iter().map(|input| input.var);
        inputs
            .filter(|input| read.iter().all(|var| var.without_trace() != *input) && !is_computed(*input))
            .collect()
    }
}

impl Problem {
    /// The ways to pick, for each existential trace, the universal ones to copy.
    pub fn ways_to_copy(&self) -> Vec<Vec<Model>> {
        let mut ways: Vec<Vec<Model>> =
            if self.existential().is_empty() { Vec::new() } else { vec![Vec::new()] };
        for partner in self.existential() {
            let is_original =
                |trace: &usize| std::sync::Arc::ptr_eq(&self.traces[*trace].automaton, &partner.automaton);
            let originals = (0..self.universal_count).filter(is_original);
            let read = Term::variables_of(self.conditions.iter().copied());
            let mixes =
                partner.unread_inputs().iter().any(|input| read.contains(&input.on_trace(&partner.name)));
            let pairs = originals
                .clone()
                .flat_map(|original| originals.clone().map(move |donor| Model { original, donor }));
            let models: Vec<Model> = pairs.filter(|model| mixes || model.donor == model.original).collect();
            ways = ways
                .iter()
                .flat_map(|way| models.iter().map(move |model| [&way[..], &[*model]].concat()))
                .take(MOST_WAYS)
                .collect();
        }
        ways
    }

    /// The problem in which the existential traces are those that `copied` gives. A copy is as fair as its original.
    pub fn with_copies(&self, copied: &[Model]) -> Problem {
        let unread: Vec<Vec<Var>> = self.existential().iter().map(Quantified::unread_inputs).collect();
        let original = |var: Var| {
            let Some(partner) = self.existential().iter().position(|trace| var.trace() == Some(&trace.name))
            else {
                return var;
            };
            let Model { original, donor } = copied[partner];
            var.on_trace(
                &self.traces[if unread[partner].contains(&var.without_trace()) { donor } else { original }]
                    .name,
            )
        };
        let rename = |term: Term| term.map_variables(|var| original(var).term());
        let atom = |atom: &Atom| match *atom {
            Atom::Predicate(term) => Atom::Predicate(rename(term)),
            Atom::Update { cell, value } => Atom::Update { cell: original(cell), value: rename(value) },
        };
        let atoms: Vec<Atom> = self.atoms.iter().map(atom).collect();
        let unencoded = |trace: &Quantified| Quantified { system: OnceLock::new(), ..trace.clone() };
        Problem {
            traces: self.universal().iter().map(unencoded).collect(),
            blocks: self.blocks[..1].to_vec(),
            body: self.body.clone(),
            partners_fair: Vec::new(),
            conditions: atoms.iter().map(|atom| condition(*atom)).collect(),
            atoms,
            hints: self.hints.iter().copied().map(rename).collect(),
            ranks: self.ranks.iter().copied().map(rename).collect(),
            offered_hints: Vec::new(),
            offered_ranks: Vec::new(),
            lemmas: Vec::new(),
            options: self.options.clone(),
            names: self.names.clone(),
            automata: Default::default(),
            ..*self
        }
    }
}
