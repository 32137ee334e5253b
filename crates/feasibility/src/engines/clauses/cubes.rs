//! The cubes that are taken to be unreachable, what is still to be shown of them, and which rests on which.
//!
//! A cube that nothing needs any more stays for as long as all about it is shown, since it is likely to be needed again.

use std::collections::BTreeSet;

use htsl_core::Term;

use super::table::Pattern;

/// A cube that is taken to be unreachable at a location.
pub(super) struct Blocked {
    pub(super) at: usize,
    pub(super) term: Term,
    pub(super) pattern: Pattern,
    pub(super) is_quantified: bool,
    /// Its predicates that were no part of the preimage.
    pub(super) guessed: Vec<usize>,
    /// The cube of which it is an image, if it is only taken to be avoided by [symmetry](super::Symmetry).
    pub(super) original: Option<usize>,
}

/// To show that a link does not lead into a cube, or without one that it is never taken late.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) link: usize,
    pub(super) cube: Option<usize>,
}

struct Record {
    goal: Goal,
    /// The cubes that it rests on, or while it is open those that have been blocked for its sake.
    support: Vec<usize>,
}

/// Cubes and goals go by their numbers.
pub(super) struct Cubes {
    all: Vec<Blocked>,
    is_alive: Vec<bool>,
    /// For each location, its cubes that are alive.
    located: Vec<Vec<usize>>,
    records: Vec<Record>,
    /// The goals that are not shown, the next one last.
    open: Vec<usize>,
}

impl Cubes {
    /// No cubes, and the goals that the `marked` links are never taken late.
    pub(super) fn new(locations: usize, marked: &[usize]) -> Cubes {
        let (all, is_alive, records, open) = Default::default();
        let mut cubes = Cubes { all, is_alive, located: vec![Vec::new(); locations], records, open };
        cubes.pose(marked, None);
        cubes
    }

    pub(super) fn get(&self, cube: usize) -> &Blocked {
        &self.all[cube]
    }

    pub(super) fn is_alive(&self, cube: usize) -> bool {
        self.is_alive[cube]
    }

    /// The cubes of a location that are alive.
    pub(super) fn at(&self, location: usize) -> impl Iterator<Item = (usize, &Blocked)> {
        self.located[location].iter().map(|number| (*number, &self.all[*number]))
    }

    pub(super) fn next_goal(&self) -> Option<Goal> {
        self.open.last().map(|number| self.records[*number].goal)
    }

    /// Notes that the next goal follows from the clauses of these cubes.
    pub(super) fn close_goal(&mut self, support: Vec<usize>) {
        if let Some(goal) = self.open.pop() {
            self.records[goal].support = support;
        }
    }

    /// Adds a cube. Unless it is an image, that is for the sake of the next goal, and it is to be shown that the `incoming`
    /// links avoid it.
    pub(super) fn add(&mut self, cube: Blocked, incoming: &[usize]) -> usize {
        let number = self.all.len();
        if let (None, Some(&goal)) = (cube.original, self.open.last()) {
            self.records[goal].support.push(number);
            self.pose(incoming, Some(number));
        }
        self.located[cube.at].push(number);
        self.all.push(cube);
        self.is_alive.push(true);
        number
    }

    fn pose(&mut self, links: &[usize], cube: Option<usize>) {
        for &link in links.iter().rev() {
            self.open.push(self.records.len());
            self.records.push(Record { goal: Goal { link, cube }, support: Vec::new() });
        }
    }

    /// Drops `wrong`, and each cube that is then neither needed nor shown.
    pub(super) fn remove(&mut self, mut wrong: Vec<usize>) {
        while !wrong.is_empty() {
            wrong.iter().for_each(|cube| self.is_alive[*cube] = false);
            self.reopen();
            let is_needed = self.needed();
            wrong = self.unshown().into_iter().filter(|cube| !is_needed[*cube]).collect();
        }
    }

    /// Drops all cubes but those that are together inductive.
    pub(super) fn keep_the_shown(&mut self) {
        while !self.unshown().is_empty() {
            self.remove(Vec::from_iter(self.unshown()));
        }
    }

    /// The cubes with an open goal.
    fn unshown(&self) -> BTreeSet<usize> {
        self.open.iter().filter_map(|goal| self.records[*goal].goal.cube).collect()
    }

    /// Forgets the images and the goals of dropped cubes, and opens the goals that have rested on one.
    fn reopen(&mut self) {
        for (number, cube) in self.all.iter().enumerate() {
            self.is_alive[number] &= cube.original.is_none_or(|original| self.is_alive[original]);
        }
        let is_alive = |cube: &usize| self.is_alive[*cube];
        self.located.iter_mut().for_each(|cubes| cubes.retain(is_alive));
        let mut reopened = Vec::new();
        for (number, Record { goal, support }) in self.records.iter_mut().enumerate() {
            if !goal.cube.as_ref().is_none_or(is_alive) {
                support.clear();
            } else if !support.iter().all(is_alive) {
                support.retain(is_alive);
                reopened.extend((!self.open.contains(&number)).then_some(number));
            }
        }
        self.open.retain(|goal| self.records[*goal].goal.cube.as_ref().is_none_or(is_alive));
        // They wait, since they may not be needed in the end.
        self.open.splice(..0, reopened);
    }

    /// For each cube, whether the goals about the marked links rest on it.
    pub(super) fn needed(&self) -> Vec<bool> {
        let mut bases: Vec<Vec<usize>> = self.all.iter().map(|cube| Vec::from_iter(cube.original)).collect();
        let (mut pending, mut is_needed) = (Vec::new(), vec![false; self.all.len()]);
        for Record { goal, support } in &self.records {
            goal.cube.map_or(&mut pending, |cube| &mut bases[cube]).extend(support);
        }
        while let Some(cube) = pending.pop() {
            is_needed[cube] = true;
            pending.append(&mut bases[cube]);
        }
        is_needed
    }

    /// For each location, the clauses that are needed. If one is an image and those are `trusted`, all their images are too.
    pub(super) fn clauses(&self, trusted: bool) -> Vec<Term> {
        let is_needed = self.needed();
        let has_images =
            trusted && self.all.iter().zip(&is_needed).any(|(cube, is)| *is && cube.original.is_some());
        let is_kept = |(number, cube): &(usize, &Blocked)| {
            is_needed[*number] || cube.original.is_some_and(|original| has_images && is_needed[original])
        };
        let clauses = |at: usize| Term::and(self.at(at).filter(is_kept).map(|(_, cube)| !cube.term));
        (0..self.located.len()).map(clauses).collect()
    }

    /// Has each image that is needed shown like any other cube, and says whether there is one. `incoming` has the
    /// links into each location.
    pub(super) fn doubt_images(&mut self, incoming: &[Vec<usize>]) -> bool {
        let (is_needed, count) = (self.needed(), self.records.len());
        for cube in (0..self.all.len()).filter(|cube| is_needed[*cube]) {
            if self.all[cube].original.take().is_some() {
                self.pose(&incoming[self.all[cube].at], Some(cube));
            }
        }
        self.records.len() > count
    }
}
