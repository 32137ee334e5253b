//! Ranking functions, found one at a time for a whole component.
//!
//! Each one takes some paths out of the component for good, which makes the argument lexicographic; one
//! that is not bounded below still shows that it ends up negative, which makes it multiphase.

mod fairness;
mod farkas;
mod guess;
mod path;
mod settle;

use htsl_core::Term;
use rustc_hash::FxHashSet;

use self::fairness::Regions;
use self::path::Path;
use crate::check::{Component, PartialProof, ProofStep};
use htsl_solve::{Solver, Stop};

/// How far the search goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// Only functions read off a guard.
    Guesses,
    /// Also synthesised ones, linear or nested twice.
    Plain,
    /// Also deeper nesting, quantities that drift one way, and the links before and after.
    Phases,
}

const MOST_ROUNDS: usize = 24;
const MOST_PATHS: usize = 48;

/// Narrows the components of `proof` until none is left or no technique helps.
pub(crate) fn rank(proof: &mut PartialProof, depth: Depth, solver: &mut Solver) -> Result<(), Stop> {
    let mut search = Ranker { depth, guessed: FxHashSet::default(), looks: 0, stuck: Vec::new() };
    let most_rounds = MOST_ROUNDS + 2 * proof.system().links().len() + 2 * proof.question().fairness.len();
    for _ in 0..most_rounds {
        let Some(component) =
            proof.components().into_iter().find(|component| !search.stuck.contains(&component.links()[0]))
        else {
            break;
        };
        if Stop::tolerate(search.narrow(proof, &component, solver))? != Some(true) {
            if depth == Depth::Phases {
                break;
            }
            search.stuck.push(component.links()[0]);
        }
    }
    Ok(())
}

/// The paths through the links of the open components, each as its source and its condition.
pub(crate) fn open_paths(proof: &mut PartialProof, solver: &mut Solver) -> Result<Vec<(usize, Term)>, Stop> {
    let mut paths = Vec::new();
    for component in proof.components() {
        let found = Stop::tolerate(path::enumerate(proof, &component, MOST_PATHS / 4, solver))?;
        paths.extend(found.iter().flatten().map(|path| (proof.link(path.link).source, path.condition)));
    }
    Ok(paths)
}

struct Ranker {
    depth: Depth,
    /// Guesses that were accepted, with the component's first location.
    guessed: FxHashSet<(usize, Term)>,
    looks: usize,
    /// The first link of each component that nothing narrows.
    stuck: Vec<usize>,
}

impl Ranker {
    fn narrow(
        &mut self,
        proof: &mut PartialProof,
        component: &Component,
        solver: &mut Solver,
    ) -> Result<bool, Stop> {
        let mut paths = Vec::new();
        let links_before: usize = proof.components().iter().map(|component| component.links().len()).sum();
        for &link in component.links() {
            paths.extend(proof.probe(link, solver)?.map(|model| Path::new(proof, link, model)));
        }
        if proof.components().iter().map(|component| component.links().len()).sum::<usize>() < links_before {
            return Ok(true);
        }
        if fairness::starve(proof, component, Regions::Whole, solver)?
            || guess::offered(proof, component, &mut paths, solver)?
            || guess::from_guards(proof, component, &mut paths, solver)?
        {
            return Ok(true);
        }
        if self.depth == Depth::Guesses {
            return Ok(false);
        }
        let is_fair = !proof.question().fairness.is_empty();
        if is_fair
            && (settle::settle(proof, component, solver)?
                || fairness::starve(proof, component, Regions::Disabled, solver)?)
        {
            return Ok(true);
        }
        let mut paths =
            Stop::tolerate(path::enumerate(proof, component, MOST_PATHS, solver))?.unwrap_or(paths);
        for nesting in 1..=if self.depth == Depth::Phases { 4 } else { 2 } {
            if Stop::tolerate(farkas::synthesise(proof, component, &mut paths, nesting, solver))?
                == Some(true)
            {
                return Ok(true);
            }
        }
        if !is_fair && !proof.question().is_safety && settle::settle(proof, component, solver)? {
            return Ok(true);
        }
        if self.depth == Depth::Plain {
            return Ok(false);
        }
        if guess::drifting(proof, component, &mut paths, &mut self.guessed, solver)? {
            return Ok(true);
        }
        self.looks += 1;
        let size: u64 = component.links().iter().map(|link| u64::from(proof.condition(*link).size())).sum();
        let look = match self.looks {
            _ if size > 5_000 => return Ok(false),
            1 | 3 | 4 => ProofStep::Ahead,
            2 => ProofStep::Behind,
            _ => return Ok(false),
        };
        Ok(proof.add_step(look(component.clone()), solver)?.is_none())
    }
}
