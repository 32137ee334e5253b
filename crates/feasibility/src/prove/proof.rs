//! A checked proof that a system accepts no run, and how it reads.

use std::sync::Arc;

use htsl_syntax::Term;
use progaut::symbolic::System;

use super::residue::Ranking;

/// The invariants and ranking functions that leave a system no accepted run.
#[derive(Clone)]
pub struct Proof(Arc<Parts>);

#[derive(Default)]
struct Parts {
    /// For each location, its name and its invariant.
    invariants: Vec<(String, Term)>,
    rankings: Vec<Ranking>,
    /// The number of links that no run reaches, where that is the whole proof.
    unreached_depth: Option<usize>,
}

impl Proof {
    pub(super) fn new(system: &System, invariants: &[Term], rankings: &[Ranking]) -> Proof {
        let named =
            invariants.iter().enumerate().map(|(at, invariant)| (system.name(at).to_owned(), *invariant));
        Proof(Arc::new(Parts {
            invariants: named.collect(),
            rankings: rankings.to_vec(),
            unreached_depth: None,
        }))
    }

    pub(crate) fn by_exhaustion(depth: usize) -> Proof {
        Proof(Arc::new(Parts { unreached_depth: Some(depth), ..Parts::default() }))
    }

    /// What holds whenever a run is at the location with this name; `true` if the proof has none such.
    pub(crate) fn invariant(&self, name: &str) -> Term {
        self.0.invariants.iter().find(|(own, _)| own == name).map_or(true.into(), |(_, invariant)| *invariant)
    }

    /// The ranking functions, each once.
    pub fn ranking_functions(&self) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.0.rankings.iter().flat_map(Ranking::values).copied().filter(|rank| seen.insert(*rank)).collect()
    }

    /// The proof for people, a line an entry; details are indented by two spaces.
    pub fn lines(&self) -> Vec<String> {
        let Parts { invariants, rankings, unreached_depth } = &*self.0;
        let mut lines = Vec::from_iter(
            unreached_depth.map(|depth| format!("no such run goes on for {depth} blocks of statements")),
        );
        let stated = invariants.iter().filter(|(_, invariant)| invariant.as_value().is_none());
        for (count, (name, invariant)) in stated.enumerate() {
            lines.extend((count == 0).then(|| "invariants:".to_owned()));
            lines.push(format!("  at {name}: {invariant}"));
        }
        let unreached = invariants.iter().filter(|(_, invariant)| invariant.is_false());
        for (count, (name, _)) in unreached.enumerate() {
            lines.extend((count == 0).then(|| "never reached:".to_owned()));
            lines.push(format!("  {name}"));
        }
        if !rankings.is_empty() {
            lines.push(
                "ranking functions, in order; none rises, so each falls from 0 or above only finitely often:"
                    .to_owned(),
            );
        }
        for (number, ranking) in rankings.iter().enumerate() {
            lines.extend(
                ranking
                    .iter()
                    .map(|(at, rank)| format!("  {}. at {}: {rank}", number + 1, invariants[*at].0)),
            );
        }
        if lines.is_empty() {
            lines.push(
                "no invariant or ranking function is needed: the guards alone rule out every such run"
                    .to_owned(),
            );
        }
        lines
    }
}
