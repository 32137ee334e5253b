//! The one Houdini: invariants by growing a description of each location's states until no link leaves it.
//!
//! Each description is a conjunction: affine equalities (Karr), bounds on some sums, and predicates
//! (Houdini). The solver finds a successor state that the description misses, and the description takes
//! it in. Each part can give way only a few times, so this ends.

mod compound;
mod description;
mod hull;
mod sums;
mod templates;

use std::collections::BTreeSet;

use htsl_core::{Sort, Term};
use htsl_solve::{Solver, Stop};
use progaut::symbolic::{System, Valuation};

use self::description::Description;
pub(crate) use self::hull::Hull;
pub(crate) use self::sums::sum_guesses;
pub(crate) use self::templates::Precision;
use self::templates::Templates;
use super::explorer::Sampler;
use super::next::Next;
use super::solvers::search_solver;
use crate::check::PartialProof;

/// How many links a state from the solver is followed further by plain evaluation, which is far cheaper.
const FOLLOWED: usize = 12;
/// With words, or a link of so many subterms, a query costs far more than a walk. Then the descriptions start from some walks.
const LARGE_LINK: usize = 120;
const WALKS: usize = 12;
const SAMPLING: u64 = 15_000;

/// Adds to `proof` the strongest invariants of this precision that the search finds. They may
/// speak of the variables in `hints`, and the Boolean ones among those are candidates.
pub(crate) fn strengthen(
    proof: &mut PartialProof,
    precision: Precision,
    hints: &[Term],
    solver: &mut Solver,
) -> Result<(), Stop> {
    proof.read_lemmas();
    if proof.components().is_empty() {
        return Ok(());
    }
    let system = proof.system();
    let matters = proof.matters();
    let templates = Templates::new(proof.question(), &[hints, &proof.question().hints].concat(), precision);
    if templates.is_idle() {
        return Ok(());
    }
    let live = proof.question().live_variables(&Term::variables_of(hints.iter().copied()));
    let mut growth = Growth {
        system,
        known: proof.invariants(),
        descriptions: live.iter().map(|variables| Description::unreached(variables, &templates)).collect(),
        pending: system.outgoing(System::ENTRY).iter().copied().collect(),
        matters,
    };
    (0..live.len())
        .filter(|at| *at == System::ENTRY || !growth.matters[*at])
        .for_each(|at| growth.descriptions[at].give_up());
    let has_words = live.iter().flatten().any(|var| matches!(var.sort(), Sort::BitVec(_)));
    if (has_words || system.links().iter().any(|link| link.transition.size() >= LARGE_LINK))
        && live == proof.question().live_variables(&[])
    {
        growth.sample(proof, solver)?;
    }
    let mut searcher = search_solver(
        proof
            .terms()
            .chain(templates.related(&system.variables()))
            .chain(hints.iter().chain(&proof.question().hints).copied()),
        solver.budget(),
    )?;
    while let Some(index) = growth.pending.pop_first() {
        growth.close_under(index, &mut searcher)?;
    }
    let proposed: Vec<Term> = growth.descriptions.iter().map(Description::term).collect();
    match Stop::tolerate(proof.add_invariants(&proposed, solver))? {
        Some(Some(failure)) if failure.is_confirmed(proof, &proposed) => {
            Err(Stop::fault("the checker rejects a grown invariant"))
        }
        _ => Ok(()),
    }
}

struct Growth<'a> {
    system: &'a System,
    known: &'a [Term],
    descriptions: Vec<Description<'a>>,
    /// The links that may still lead out of a description.
    pending: BTreeSet<usize>,
    matters: Vec<bool>,
}

impl Growth<'_> {
    fn sample(&mut self, proof: &PartialProof, solver: &Solver) -> Result<(), Stop> {
        let mut sampler = Sampler::new(proof, solver.budget())?;
        let end = solver.budget().spent() + SAMPLING;
        for _ in 0..WALKS {
            if solver.budget().spent() > end {
                break;
            }
            for state in sampler.walk()? {
                solver.budget().spend(self.descriptions[state.at].cost())?;
                if self.descriptions[state.at].include_sample(&sampler.stepper.valuation(&state)) {
                    self.pending.extend(self.system.outgoing(state.at));
                }
            }
        }
        Ok(())
    }

    fn close_under(&mut self, index: usize, solver: &mut Solver) -> Result<(), Stop> {
        let link = &self.system.links()[index];
        let (source, target) = (link.source, link.target);
        if self.descriptions[target].term().is_true() {
            return Ok(());
        }
        let Next { definitions, mut successor } = Next::of(&link.transition);
        solver.scoped(|solver| {
            solver.assert(Term::and([self.known[source], link.transition.guard(), definitions]))?;
            loop {
                let (before, after) = (self.descriptions[source].term(), self.descriptions[target].term());
                let grew = match Stop::tolerate(solver.solve(before & !successor.apply(after)))? {
                    Some(None) => break,
                    Some(Some(model)) => {
                        let mut state = model.clone();
                        link.transition.take(&mut state, &model)
                            && self.follow(target, state, &model, solver)?
                    }
                    None => false,
                };
                if !grew {
                    // The solver cannot tell, so only what it can prove part by part stays.
                    let mut preserved = |part: Term| solver.excludes(before & !successor.apply(part));
                    if !self.descriptions[target].retain(&mut preserved)? {
                        break;
                    }
                    self.pending.extend(self.system.outgoing(target));
                }
            }
            self.pending.remove(&index);
            Ok(())
        })
    }

    /// Takes in `state` and some of its successors. Says whether `state` itself was new.
    fn follow(
        &mut self,
        mut at: usize,
        mut state: Valuation,
        choices: &Valuation,
        solver: &Solver,
    ) -> Result<bool, Stop> {
        let mut first_was_new = false;
        for distance in 0..FOLLOWED {
            solver.budget().spend(self.descriptions[at].cost())?;
            if self.descriptions[at].include(&state) {
                first_was_new |= distance == 0;
                self.pending.extend(self.system.outgoing(at));
            } else if distance > 2 {
                break;
            }
            let mut links = self.system.links_from(at).filter(|link| self.matters[link.target]);
            let Some(link) = links.find(|link| link.transition.take(&mut state, choices)) else { break };
            at = link.target;
        }
        Ok(first_was_new)
    }
}
