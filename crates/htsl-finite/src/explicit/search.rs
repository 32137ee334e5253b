//! Looks for an accepting run of the outermost level, which is a counterexample.
//!
//! The graph grows breadth first, so that counterexamples are short. Where the states are known to be finitely many,
//! half of the work goes instead to the state with the fewest partners left, the newest first, which finds deep
//! ones. The graph is searched for a lasso each time that it has doubled.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use feasibility::Stop;
use progaut::{Exploration, LazyBuchi, Transition};

use super::antichain::Antichains;
use super::level::{Inner, Level};
use super::rows::List;
use crate::meter::{Account, Meter};

pub enum Searched {
    /// The whole graph has this many states and no accepting run.
    Empty(usize),
    /// The states along an accepting run, after the initial one. The stem ends in the same state as the cycle.
    Lasso { stem: Vec<u32>, cycle: Vec<u32> },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    BreadthFirst,
    /// Once the graph has this many edges.
    AlsoDeepAfter(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Open,
    /// Another state accepts all that it does.
    Subsumed,
    /// With its row of edges.
    Closed(u32),
}

pub struct Search<'a, 's> {
    pub level: Level<'a, 's>,
    meter: &'a Meter<'a>,
    order: Order,
    statuses: Vec<Status>,
    edges: List<u32>,
    edge_count: usize,
    /// No state below this is open.
    oldest: u32,
    promising: BinaryHeap<(Reverse<u32>, u32)>,
    /// How much more work has gone into the oldest states than into the promising ones.
    lead: isize,
    antichains: Antichains,
    /// Whether an accepting state has been closed, and whether one is known from which every fair run accepts.
    has_accepting: bool,
    has_sure: bool,
    next_look: usize,
    account: Account<'a>,
}

impl<'a, 's> Search<'a, 's> {
    pub fn new(level: Level<'a, 's>, order: Order, meter: &'a Meter<'a>) -> Search<'a, 's> {
        Search {
            level,
            meter,
            order,
            statuses: vec![Status::Open],
            edges: List::default(),
            edge_count: 0,
            oldest: 0,
            promising: BinaryHeap::new(),
            lead: 0,
            antichains: Antichains::default(),
            has_accepting: false,
            has_sure: false,
            next_look: 64,
            account: meter.account(),
        }
    }

    /// Goes on for about this much work.
    pub fn run(&mut self, tenths: usize) -> Result<Option<Searched>, Stop> {
        let (end, mut targets) = (self.meter.tenths().saturating_add(tenths), Vec::new());
        while self.meter.tenths() < end {
            let dives =
                matches!(self.order, Order::AlsoDeepAfter(edges) if self.edge_count > edges) && self.lead > 0;
            let Some(state) = dives.then(|| self.most_promising()).flatten().or_else(|| self.oldest()) else {
                return Ok(Some(self.lasso().unwrap_or(Searched::Empty(self.edges.len() as usize))));
            };
            let before = self.meter.tenths();
            match self.close(state, &mut targets) {
                Ok(()) => {}
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
                Err(stop) => return self.lasso().map(Some).ok_or(stop),
            }
            let work = (self.meter.tenths() - before) as isize;
            self.lead = if dives { self.lead - work } else { self.lead.min(0) + work };
            if self.edge_count >= self.next_look {
                self.next_look = 2 * self.edge_count;
                self.meter.budget.report(format!("no counterexample among {} states", self.statuses.len()));
                self.meter.work(if self.has_accepting { self.edge_count / 2 } else { 0 })?;
                if let Some(lasso) = self.lasso() {
                    return Ok(Some(lasso));
                }
            }
        }
        Ok(None)
    }

    fn oldest(&mut self) -> Option<u32> {
        while *self.statuses.get(self.oldest as usize)? != Status::Open {
            self.oldest += 1;
        }
        Some(self.oldest)
    }

    fn most_promising(&mut self) -> Option<u32> {
        std::iter::from_fn(|| self.promising.pop())
            .map(|(_, state)| state)
            .find(|state| self.statuses[*state as usize] == Status::Open)
    }

    /// Gives `state` its edges.
    fn close(&mut self, state: u32, targets: &mut Vec<u32>) -> Result<(), Stop> {
        let expanded = self.level.expand(state, &[], targets);
        // The edges that were found before a stop are true ones all the same.
        self.statuses[state as usize] = Status::Closed(self.edges.push(targets));
        self.edge_count += targets.len();
        self.has_accepting |= self.level.is_accepting(state);
        let first_new = self.statuses.len() as u32;
        self.statuses.resize(self.level.state_count(), Status::Open);
        expanded?;
        (first_new..self.statuses.len() as u32).try_for_each(|new| self.admit(new))?;
        // A look for a lasso needs room for a copy of the graph.
        let copy = if self.has_accepting { 8 * self.edge_count + 48 * self.statuses.len() } else { 0 };
        self.account.set(self.edges.bytes() + 16 * self.statuses.len() + self.antichains.bytes() + copy)
    }

    fn admit(&mut self, state: u32) -> Result<(), Stop> {
        let (inner, own) = (&self.level.inner, self.level.inner_state(state));
        let distance = match inner {
            _ if inner.accepts_everything(own) => 0,
            Inner::Body(_) => 2 - u32::from(inner.is_accepting(own)),
            Inner::Negation(negation) => negation.partners(own).len() as u32,
        };
        if distance == 0 && !std::mem::replace(&mut self.has_sure, true) {
            self.next_look = self.next_look.min(self.edge_count + 64 + self.edge_count / 8);
        }
        if let Inner::Negation(negation) = inner
            && negation.only_outlasts()
            && distance > 0
        {
            let subsumed = |state: u32| {
                let status = &mut self.statuses[state as usize];
                *status = if *status == Status::Open { Status::Subsumed } else { *status };
            };
            let work = self.antichains.add(self.level.own_part(state), (state, own), negation, subsumed);
            self.meter.work(work)?;
        }
        if self.order != Order::BreadthFirst && self.statuses[state as usize] == Status::Open {
            self.promising.push((Reverse(distance), state));
        }
        Ok(())
    }

    fn lasso(&self) -> Option<Searched> {
        if !self.has_accepting {
            return None;
        }
        let mut graph = Exploration::new(0, self.level.is_accepting(0));
        while let Some(state) = graph.next_state() {
            let Status::Closed(row) = self.statuses[state as usize] else { continue };
            let closed = self
                .edges
                .get(row)
                .iter()
                .filter(|target| matches!(self.statuses[**target as usize], Status::Closed(_)));
            closed.for_each(|target| graph.add_transition(0, *target, self.level.is_accepting(*target)));
        }
        let lasso = graph.automaton().accepted_lasso()?;
        let states = |path: &[Transition]| path.iter().map(|each| *graph.key(each.target)).collect();
        Some(Searched::Lasso { stem: states(&lasso.stem), cycle: states(&lasso.cycle) })
    }
}
