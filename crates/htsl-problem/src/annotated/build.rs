//! Gathers what the hints say of some traces, and puts the traces together.

use std::convert::Infallible;
use std::ops::Range;

use feasibility::{Budget, Stop};
use htsl_core::{Rank, Station, Term, Var};
use progaut::symbolic::{System, Transition};
use progaut::{Edge, EdgeIndex, NodeIndex, ProgramAutomaton, Statement};

use super::cuts::Cuts;
use super::ranks::RankGhosts;
use super::{Annotated, Annotation, Place, Subject};
use crate::invariance::Premises;
use crate::{Problem, Quantified, lock_step};

impl Problem {
    /// Whether the hints among the statements of `trace` get a cut where it stands alone.
    pub fn has_stations(&self, trace: usize) -> bool {
        self.encoding(trace).remembered.is_empty()
    }

    /// The universal `traces`, which are all of them or one. Only a lone one is cut at the hints among its statements,
    /// and only all together have the property's premises, its claim and its own rank.
    pub fn annotated(&self, traces: Range<usize>, budget: &Budget) -> Result<Annotated, Stop> {
        let is_whole = traces.len() == self.universal_count;
        let alone = (traces.len() == 1 && self.has_stations(traces.start)).then_some(traces.start);
        let is_within = |term: Term| {
            let is_known =
                |var: Var| self.traces[traces.clone()].iter().any(|own| var.trace() == Some(&own.name));
            term.variables().into_iter().all(is_known)
        };
        let is_cut = |station: &&Station| alone.is_some_and(|trace| self.traces[trace].name == station.trace);
        let mut annotations = Vec::new();
        for (number, hint) in self.offered_hints.iter().enumerate() {
            let station = hint.station.as_ref().filter(is_cut);
            // Where threads share the location, the hint's term says which of them is meant.
            let term =
                if station.is_some_and(|own| own.condition.is_true()) { hint.claim } else { hint.term };
            annotations
                .extend(is_within(term).then(|| Annotation::new(Subject::Hint(number), term, station)));
        }
        let (mut ghosts, mut wait) = (Vec::new(), None);
        let ranks = self.offered_ranks.iter().enumerate();
        for (number, rank) in ranks.filter(|(_, rank)| rank.terms.iter().copied().all(is_within)) {
            match rank.station.as_ref() {
                Some(station) if is_cut(&station) && !self.is_in_a_family(traces.start, station) => {
                    ghosts.push((rank, RankGhosts::new(number, rank)));
                }
                None if is_whole => wait = self.wait().map(|wait| (wait, RankGhosts::new(number, rank))),
                _ => {}
            }
        }
        annotations.extend(ghosts.iter().map(|(rank, ghosts)| ghosts.of_a_loop(rank)));
        annotations.extend(wait.iter().map(|(wait, ghosts)| ghosts.of_a_wait(wait)));
        let invariance = self.invariance().filter(|_| is_whole);
        annotations
            .extend(invariance.map(|invariance| Annotation::new(Subject::Claim, invariance.claim, None)));

        let mut candidates: Vec<Term> = self.hints.iter().copied().filter(|hint| is_within(*hint)).collect();
        candidates.extend(annotations.iter().flat_map(|annotation| annotation.term.conjuncts()));
        let all_ghosts = || ghosts.iter().map(|(_, own)| own).chain(wait.iter().map(|(_, own)| own));
        candidates.extend(all_ghosts().flat_map(RankGhosts::candidates));
        let starting: Vec<Transition> = all_ghosts().map(RankGhosts::at_the_start).collect();
        let requirements: Vec<Term> = self.traces[traces.clone()].iter().flat_map(requirements).collect();
        candidates.extend(&requirements);
        let read = Term::variables_of(candidates.iter().copied());
        let (steps, passes_positions) = match alone {
            Some(trace) => self.edge_by_edge(trace, &annotations, &ghosts, &read),
            None => (self.in_lock_step(traces.clone(), &read, budget)?, false),
        };
        let known = |premise: Term| {
            Term::and(premise.conjuncts().into_iter().filter(|part| is_whole && is_within(*part)))
        };
        let Premises { initially, always, .. } = self.premises();
        let cuts = Cuts {
            initially: known(initially),
            always: known(always),
            leaving: wait.map(|(wait, ghosts)| ghosts.on_leaving_a_position(&wait)),
            starting: Transition::sequence(&starting),
            passes_positions,
            passed_stations: alone.map_or_else(Vec::new, |trace| {
                let stations = annotations.iter().filter_map(|annotation| annotation.station);
                stations
                    .filter(|station| is_passed_once_in_a_move(&self.traces[trace].automaton, *station))
                    .collect()
            }),
        };
        Annotated::new(cuts.applied_to(&steps).merged(), annotations, candidates, requirements)
    }

    fn is_in_a_family(&self, trace: usize, station: &Station) -> bool {
        self.traces[trace].families.contains(&station.thread)
    }

    /// A link for each edge of the program, and whether each of them ends a step of its only thread.
    fn edge_by_edge(
        &self,
        trace: usize,
        annotations: &[Annotation],
        ranks: &[(&Rank, RankGhosts)],
        read: &[Var],
    ) -> (System, bool) {
        let own = &self.traces[trace];
        let automaton = own.automaton.on_trace(&own.name);
        let observed = [&self.encoding(trace).observed[..], read].concat();
        let transitions = Transition::of_edges(&reading_at_stations(&automaton, annotations), &observed);
        let graph = automaton.graph();
        let link = |edge: EdgeIndex| {
            let target = automaton.target(edge);
            let station = annotations.iter().find_map(|each| each.station.filter(|node| *node == target));
            let before = ranks.iter().filter_map(|(rank, ghosts)| ghosts.before_edge(rank, own, edge));
            let after = [transitions[edge.index()].clone(), Place { is_position: false, station }.arrival()];
            (Transition::sequence(&before.chain(after).collect::<Vec<_>>()), graph[edge].observes, target)
        };
        let successors = |at: &NodeIndex| Ok::<_, Infallible>(automaton.edges_from(*at).map(link).collect());
        let Ok(system) = System::explore(automaton.entry(), |at| graph[*at].name.clone(), successors);
        let is_step = |edge: EdgeIndex| graph[edge].observes || automaton.source(edge) == automaton.entry();
        (system, graph.edge_indices().all(|edge| is_step(edge) && automaton.thread(edge).is_none()))
    }

    fn in_lock_step(&self, traces: Range<usize>, read: &[Var], budget: &Budget) -> Result<System, Stop> {
        let system = |trace: usize| {
            let mut encoding = self.encoding(trace);
            encoding.observed.extend(read.iter().filter(|var| var.trace() == Some(&self.traces[trace].name)));
            self.encode(trace, encoding)
        };
        let systems: Vec<System> = traces.map(system).collect();
        let product = lock_step(&systems.iter().collect::<Vec<_>>(), budget)?;
        Ok(product.map_links(|_, link| Some(link.with(link.transition.then(&Place::default().arrival())))))
    }
}

/// `automaton` with further edges, which only keep what is said at the stations from being sliced away.
fn reading_at_stations(automaton: &ProgramAutomaton, annotations: &[Annotation]) -> ProgramAutomaton {
    let mut reading = automaton.clone();
    for Annotation { station, term, .. } in annotations {
        if let Some(node) = *station {
            reading.add_edge(
                node,
                node,
                Edge { statements: vec![Statement::Assume(*term)], observes: false, line: 0 },
            );
        }
    }
    reading
}

/// What `trace` requires of its first state.
fn requirements(trace: &Quantified) -> Vec<Term> {
    let automaton = &trace.automaton;
    let statements = automaton.edges_from(automaton.entry()).take(1).flat_map(|edge| automaton.effect(edge));
    let required = |statement: Statement| match statement.renamed(|var| var.on_trace(&trace.name)) {
        Statement::Assume(condition) => condition.conjuncts(),
        Statement::Assign(..) => Vec::new(),
    };
    statements.flat_map(required).collect()
}

/// Whether `station` lies within a move of one thread among several, and not in a loop of that move.
fn is_passed_once_in_a_move(automaton: &ProgramAutomaton, station: NodeIndex) -> bool {
    let Some(thread) = automaton.edges_from(station).find_map(|edge| automaton.thread(edge)) else {
        return false;
    };
    let is_within =
        |node: NodeIndex| automaton.edges_from(node).all(|edge| automaton.thread(edge) == Some(thread));
    let (mut seen, mut pending) = (Vec::new(), vec![station]);
    while let Some(node) = pending.pop() {
        for next in automaton.edges_from(node).map(|edge| automaton.target(edge)) {
            if is_within(next) && !seen.contains(&next) {
                seen.push(next);
                pending.push(next);
            }
        }
    }
    is_within(station) && !seen.contains(&station)
}
