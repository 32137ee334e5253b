//! The simplest strategy, as a rewriting: each existential trace *is* some universal trace of the same program.
//!
//! The result has no alternation and implies the problem. It approximates no loop.

use std::sync::OnceLock;

use htsl_syntax::{Atom, Term, Var};

use super::{Problem, Quantified, condition};

const MOST_WAYS: usize = 4;

impl Problem {
    /// The ways to pick, for each existential trace, the index of a universal one to copy.
    pub(crate) fn ways_to_copy(&self) -> Vec<Vec<usize>> {
        let mut ways: Vec<Vec<usize>> =
            if self.existential().is_empty() { Vec::new() } else { vec![Vec::new()] };
        for partner in self.existential() {
            let is_original =
                |trace: &usize| std::sync::Arc::ptr_eq(&self.traces[*trace].automaton, &partner.automaton);
            let originals = (0..self.universal_count).filter(is_original);
            ways = ways
                .iter()
                .flat_map(|way| originals.clone().map(|original| [&way[..], &[original]].concat()))
                .take(MOST_WAYS)
                .collect();
        }
        ways
    }

    /// The problem in which the existential traces are those that `copied` gives. A copy is as fair as its original.
    pub(crate) fn with_copies(&self, copied: &[usize]) -> Problem {
        let original = |var: Var| {
            let partner = self.existential().iter().position(|trace| var.trace() == Some(&trace.name));
            partner.map_or(var, |partner| var.on_trace(&self.traces[copied[partner]].name))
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
            options: self.options.clone(),
            names: self.names.clone(),
            automata: Default::default(),
            ..*self
        }
    }
}
