//! Ranking functions, found one at a time for a whole component.
//!
//! Each one takes some paths out of the component for good, which makes the argument lexicographic; one
//! that is not bounded below still shows that it ends up negative, which makes it multiphase.

mod farkas;
mod guess;
mod path;

use htsl_core::Term;
use rustc_hash::FxHashSet;

use self::path::Path;
use super::fairness::{self, Regions};
use super::residue::{Component, Narrowing, Residue};
use crate::{Solver, Stop};

/// How far the search goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// Only functions read off a guard.
    Guesses,
    /// Also synthesised ones, linear or nested twice.
    Plain,
    /// Also deeper nesting, quantities that drift one way, and the links before and after.
    Phases,
}

const MOST_ROUNDS: usize = 24;
const MOST_PATHS: usize = 48;

/// Narrows the components of `residue` until none is left or no technique helps.
pub(super) fn rank(residue: &mut Residue, depth: Depth, solver: &mut Solver) -> Result<(), Stop> {
    let mut search = Search { depth, guessed: FxHashSet::default(), looks: 0, stuck: Vec::new() };
    let most_rounds =
        MOST_ROUNDS + 2 * residue.system().links().len() + 2 * residue.question().fairness.len();
    for _ in 0..most_rounds {
        let Some(component) =
            residue.components().into_iter().find(|component| !search.stuck.contains(&component.links()[0]))
        else {
            break;
        };
        if Stop::tolerate(search.narrow(residue, &component, solver))? != Some(true) {
            if depth == Depth::Phases {
                break;
            }
            search.stuck.push(component.links()[0]);
        }
    }
    Ok(())
}

/// The paths through the links of the open components, each as its source and its condition.
pub(super) fn open_paths(residue: &mut Residue, solver: &mut Solver) -> Result<Vec<(usize, Term)>, Stop> {
    let mut paths = Vec::new();
    for component in residue.components() {
        let found = Stop::tolerate(path::enumerate(residue, &component, MOST_PATHS / 4, solver))?;
        paths.extend(found.iter().flatten().map(|path| (residue.link(path.link).source, path.condition)));
    }
    Ok(paths)
}

struct Search {
    depth: Depth,
    /// Guesses that were accepted, with the component's first location.
    guessed: FxHashSet<(usize, Term)>,
    looks: usize,
    /// The first link of each component that nothing narrows.
    stuck: Vec<usize>,
}

impl Search {
    fn narrow(
        &mut self,
        residue: &mut Residue,
        component: &Component,
        solver: &mut Solver,
    ) -> Result<bool, Stop> {
        let mut paths = Vec::new();
        let links_before: usize = residue.components().iter().map(|component| component.links().len()).sum();
        for &link in component.links() {
            paths.extend(residue.probe(link, solver)?.map(|model| Path::new(residue, link, model)));
        }
        if residue.components().iter().map(|component| component.links().len()).sum::<usize>() < links_before
        {
            return Ok(true);
        }
        if fairness::starve(residue, component, Regions::Whole, solver)?
            || guess::from_guards(residue, component, &mut paths, solver)?
        {
            return Ok(true);
        }
        if self.depth == Depth::Guesses {
            return Ok(false);
        }
        let mut paths =
            Stop::tolerate(path::enumerate(residue, component, MOST_PATHS, solver))?.unwrap_or(paths);
        let is_fair = !residue.question().fairness.is_empty();
        if is_fair && guess::settling(residue, component, &mut paths, solver)? {
            return Ok(true);
        }
        for nesting in 1..=if self.depth == Depth::Phases { 4 } else { 2 } {
            if Stop::tolerate(farkas::synthesise(residue, component, &mut paths, nesting, solver))?
                == Some(true)
            {
                return Ok(true);
            }
        }
        if is_fair && fairness::starve(residue, component, Regions::Disabled, solver)? {
            return Ok(true);
        }
        if self.depth == Depth::Plain {
            return Ok(false);
        }
        if guess::drifting(residue, component, &mut paths, &mut self.guessed, solver)? {
            return Ok(true);
        }
        self.looks += 1;
        let size: u64 = component.links().iter().map(|link| u64::from(residue.condition(*link).size())).sum();
        let look = match self.looks {
            _ if size > 5_000 => return Ok(false),
            1 | 3 | 4 => Narrowing::Ahead,
            2 => Narrowing::Behind,
            _ => return Ok(false),
        };
        Ok(residue.narrow(look(component.clone()), solver)?.is_none())
    }
}
