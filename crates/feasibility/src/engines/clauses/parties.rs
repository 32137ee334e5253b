//! The *parties* that a predicate speaks of: traces, threads, the nodes of a protocol and index variables.
//!
//! Invariants mostly speak of few, while a cube that joins many is likely to miss the samples by chance. Above all, a
//! fact about one trace is then learnt as such, and [serves the others](super::symmetry) too.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Op, Term, Var};
use progaut::symbolic::System;
use rustc_hash::FxHashMap;

use crate::check::indices::is_index;
use crate::question::Question;

/// What a cube pays for each party of a sort.
const TRACE: f32 = 0.5;
const THREAD: f32 = 1.0;
const NODE: f32 = 0.5;
const INDEX: f32 = 0.7;

const MANY_COPIES: usize = 5;

/// A set of parties, as bits.
pub(super) type Party = u64;

#[derive(Clone, PartialEq, Eq)]
enum Name {
    Trace(&'static str),
    /// By the variable that holds its place, with the number of threads that do the same.
    Thread(Var, usize),
    /// One of these indices, which all elements at it share.
    Node(Vec<Term>, Term),
    Index(Var),
}

#[derive(Default)]
pub(super) struct Parties {
    /// By their bits.
    names: Vec<Name>,
    of_variables: FxHashMap<Var, Party>,
    prices: Vec<f32>,
}

impl Parties {
    pub(super) fn of(question: &Question) -> Parties {
        let mut parties = Parties::default();
        let later = question.system.links().iter().filter(|link| link.source != System::ENTRY);
        let changing: BTreeSet<Var> =
            later.flat_map(|link| link.transition.updates().keys().copied()).collect();
        for var in changing {
            var.trace().into_iter().for_each(|trace| parties.add(var, Name::Trace(trace)));
        }
        for thread in &question.threads {
            let copies = question.threads.iter().filter(|other| other.original == thread.original).count();
            thread
                .variables
                .iter()
                .for_each(|var| parties.add(*var, Name::Thread(thread.variables[0], copies)));
        }
        for (array, elements) in elements(question) {
            let indices: Vec<Term> = elements.keys().copied().collect();
            for (index, element) in elements {
                parties.add(element, Name::Node(indices.clone(), index));
                let of_row = parties.of_variables.get(&array).copied().unwrap_or(0);
                *parties.of_variables.entry(element).or_default() |= of_row;
            }
        }
        parties
    }

    fn add(&mut self, var: Var, name: Name) {
        let bit = self.names.iter().position(|known| *known == name).unwrap_or(self.names.len());
        if bit == self.names.len() {
            self.prices.push(match name {
                Name::Trace(_) => TRACE,
                Name::Thread(_, copies) => THREAD * (copies as f32).ln().max(1.0),
                Name::Node(..) => NODE,
                Name::Index(_) => INDEX,
            });
            self.names.push(name);
        }
        // Further parties are free.
        *self.of_variables.entry(var).or_default() |= Party::checked_shl(1, bit as u32).unwrap_or(0);
    }

    pub(super) fn of_variables(&mut self, variables: &[Var]) -> Party {
        variables.iter().filter(|var| is_index(**var)).for_each(|var| self.add(*var, Name::Index(*var)));
        variables.iter().filter_map(|var| self.of_variables.get(var)).fold(0, |all, own| all | own)
    }

    /// Those that stand for many alike: index variables, and threads with many copies. Samples show little of what
    /// several of them do together.
    pub(super) fn numerous(&self) -> Party {
        let is_numerous = |name: &Name| matches!(name, Name::Index(_) | Name::Thread(_, MANY_COPIES..));
        let bits = self.names.iter().zip(0..Party::BITS).filter(|(name, _)| is_numerous(name));
        bits.fold(0, |all, (_, bit)| all | 1 << bit)
    }

    pub(super) fn price(&self, mut parties: Party) -> f32 {
        let mut price = 0.0;
        while parties != 0 {
            price += self.prices[parties.trailing_zeros() as usize];
            parties &= parties - 1;
        }
        price
    }
}

/// The arrays whose elements have become variables, with the one for each index. A table comes before its rows.
pub(super) fn elements(question: &Question) -> Vec<(Var, BTreeMap<Term, Var>)> {
    let mut arrays: Vec<(Var, BTreeMap<Term, Var>)> = Vec::new();
    for (element, meaning) in &question.meanings {
        let (Some(Op::Select), &[array, index]) = (meaning.op(), meaning.arguments()) else { continue };
        let Some(array) = array.as_var() else { continue };
        match arrays.iter_mut().find(|(known, _)| *known == array) {
            Some((_, elements)) => _ = elements.insert(index, *element),
            None => arrays.push((array, BTreeMap::from([(index, *element)]))),
        }
    }
    arrays
}
