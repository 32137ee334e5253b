//! A checked proof that a system accepts no run, and how it reads.

use std::sync::Arc;

use htsl_syntax::Term;
use progaut::symbolic::System;

use super::residue::Ranking;

/// The invariants and ranking functions that leave a system no accepted run.
#[derive(Clone)]
pub struct Proof(Arc<Parts>);

struct Parts {
    system: System,
    invariants: Vec<Term>,
    rankings: Vec<Ranking>,
}

impl Proof {
    pub(super) fn new(system: &System, invariants: &[Term], rankings: &[Ranking]) -> Proof {
        Proof(Arc::new(Parts {
            system: system.clone(),
            invariants: invariants.to_vec(),
            rankings: rankings.to_vec(),
        }))
    }

    /// What holds whenever a run is at the location with this name.
    pub(crate) fn invariant(&self, name: &str) -> Term {
        let Parts { system, invariants, .. } = &*self.0;
        let named = (0..invariants.len()).filter(|at| system.name(*at).split(", when").next() == Some(name));
        Term::or(named.map(|at| invariants[at]))
    }

    /// The ranking functions, each once.
    pub fn ranking_functions(&self) -> Vec<Term> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.0.rankings.iter().flat_map(Ranking::values).copied().filter(|rank| seen.insert(*rank)).collect()
    }

    /// The proof for people, a line an entry; details are indented by two spaces.
    pub fn lines(&self) -> Vec<String> {
        let Parts { system, invariants, rankings } = &*self.0;
        let mut lines = Vec::new();
        let stated = invariants.iter().enumerate().filter(|(_, invariant)| !invariant.is_true());
        for (count, (at, invariant)) in stated.enumerate() {
            lines.extend((count == 0).then(|| "invariants:".to_owned()));
            let shown = if invariant.is_false() { "never reached".to_owned() } else { invariant.to_string() };
            lines.push(format!("  at {}: {shown}", system.name(at)));
        }
        if !rankings.is_empty() {
            lines.push(
                "ranking functions, in order; none rises, so each falls from 0 or above only finitely often:"
                    .to_owned(),
            );
        }
        for (number, ranking) in rankings.iter().enumerate() {
            lines.extend(
                ranking.iter().map(|(at, rank)| format!("  {}. at {}: {rank}", number + 1, system.name(*at))),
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
