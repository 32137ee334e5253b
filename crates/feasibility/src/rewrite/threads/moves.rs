//! A program's edges as whole moves, and what each does at given values of the threads' counters.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Substitution, Term, Var};
use progaut::symbolic::Transition;
use progaut::{NodeIndex, ProgramAutomaton};

use crate::Stop;

const MOST_MOVES: usize = 2_000;
const LONGEST_MOVE: usize = 64;

pub(super) struct Moves {
    pub(super) entry: NodeIndex,
    pub(super) counters: Vec<Var>,
    moves: Vec<Move>,
    names: Vec<String>,
    /// The counters with the values at which a loop starts its rounds.
    heads: BTreeSet<(Var, Term)>,
}

/// A path of edges on which no other thread runs and no step ends.
struct Move {
    source: NodeIndex,
    target: NodeIndex,
    thread: Option<usize>,
    line: u32,
    transition: Transition,
    /// The counter that it tests for one value and sets, with the values before and after.
    advance: Option<(Var, Term, Term)>,
}

/// A move that the counters allow. Its transition neither reads nor writes them.
pub(super) struct Enabled {
    pub(super) number: usize,
    pub(super) transition: Transition,
    pub(super) target: NodeIndex,
    pub(super) counters: Vec<Term>,
}

impl Moves {
    pub(super) fn new(automaton: &ProgramAutomaton, counters: &[Var], bad: Term) -> Option<Moves> {
        let graph = automaton.graph();
        let transitions = Transition::of_edges(automaton, &[&bad.variables()[..], counters].concat());
        let mut is_hub = vec![false; graph.node_count()];
        is_hub[automaton.entry().index()] = true;
        for edge in graph.edge_indices() {
            let (source, thread) = (automaton.source(edge), automaton.thread(edge));
            is_hub[automaton.target(edge).index()] |= graph[edge].observes || thread.is_none();
            is_hub[source.index()] |= thread.is_none()
                || automaton.edges_from(source).any(|other| automaton.thread(other) != thread);
        }
        let mut pending: Vec<Vec<_>> = graph
            .edge_indices()
            .rev()
            .filter(|edge| is_hub[automaton.source(*edge).index()])
            .map(|edge| vec![edge])
            .collect();
        let mut moves = Vec::new();
        while let Some(path) = pending.pop() {
            let (first, target) = (path[0], automaton.target(*path.last()?));
            (path.len() < LONGEST_MOVE && moves.len() + pending.len() < MOST_MOVES).then_some(())?;
            if !is_hub[target.index()] {
                pending.extend(automaton.edges_from(target).map(|edge| [&path[..], &[edge]].concat()));
                continue;
            }
            let transition = Transition::sequence(path.iter().map(|edge| &transitions[edge.index()]));
            let advance = counters.iter().find_map(|counter| {
                let is_test = |part: &Term| {
                    part.op() == Some(htsl_core::Op::Eq) && part.arguments()[0] == counter.term()
                };
                let before = transition.guard().conjuncts().into_iter().find(is_test)?.arguments()[1];
                let after = transition.updates().get(counter).copied().unwrap_or(before);
                (before != Term::int(0)).then_some((*counter, before, after))
            });
            let (source, thread, line) =
                (automaton.source(first), automaton.thread(first), graph[first].line);
            moves.push(Move { source, target, thread, line, transition, advance });
        }
        let names = graph.node_weights().map(|location| location.name.clone()).collect();
        Some(Moves {
            entry: automaton.entry(),
            counters: counters.to_vec(),
            heads: loop_heads(&moves),
            moves,
            names,
        })
    }

    pub(super) fn thread(&self, number: usize) -> Option<usize> {
        self.moves[number].thread
    }

    pub(super) fn ends_a_round(&self, number: usize) -> bool {
        self.moves[number].advance.is_some_and(|(counter, _, after)| self.heads.contains(&(counter, after)))
    }

    pub(super) fn looping_threads(&self) -> Vec<usize> {
        let looping = (0..self.moves.len()).filter(|number| self.ends_a_round(*number));
        looping.filter_map(|number| self.thread(number)).collect::<BTreeSet<usize>>().into_iter().collect()
    }

    /// Whether neither move changes the location, or a counter that the other uses.
    pub(super) fn are_concurrent(&self, one: usize, other: usize) -> bool {
        let (one, other) = (&self.moves[one], &self.moves[other]);
        let disturbs = |one: &Transition, other: &Transition| {
            let mut changed = self.counters.iter().filter(|counter| one.updates().contains_key(counter));
            changed.any(|counter| other.reads().contains(counter) || other.updates().contains_key(counter))
        };
        [one, other].iter().all(|each| each.source == each.target)
            && one.thread != other.thread
            && !disturbs(&one.transition, &other.transition)
            && !disturbs(&other.transition, &one.transition)
    }

    pub(super) fn reading(&self, counters: &[Term]) -> Substitution {
        self.counters.iter().copied().zip(counters.iter().copied()).collect()
    }

    pub(super) fn enabled(&self, at: NodeIndex, counters: &[Term]) -> Result<Vec<Enabled>, Stop> {
        let (mut known, mut enabled) = (self.reading(counters), Vec::new());
        for (number, Move { target, transition, .. }) in
            self.moves.iter().enumerate().filter(|(_, next)| next.source == at)
        {
            let guard = known.apply(transition.guard());
            if guard.is_false() {
                continue;
            }
            let counters: Vec<Term> =
                self.counters.iter().map(|counter| known.apply(transition.next_value(*counter))).collect();
            if counters.iter().any(|value| value.as_value().is_none()) {
                return Err(Stop::GaveUp);
            }
            let updates = transition.updates().iter().filter(|(var, _)| !self.counters.contains(var));
            let transition = Transition::new(guard, updates.map(|(var, value)| (*var, known.apply(*value))));
            enabled.push(Enabled { number, transition, target: *target, counters });
        }
        Ok(enabled)
    }

    /// The lines at which the running threads are.
    pub(super) fn name(&self, at: NodeIndex, counters: &[Term]) -> String {
        let line = |(counter, value): (&Var, &Term)| {
            let next = self.moves.iter().find(|next| {
                next.advance.is_some_and(|(own, before, _)| (own, before) == (*counter, *value))
            })?;
            Some(next.line.to_string())
        };
        let lines: Vec<String> = self.counters.iter().zip(counters).filter_map(line).collect();
        if lines.is_empty() { self.names[at.index()].clone() } else { format!("lines {}", lines.join(" | ")) }
    }
}

/// The targets of the back edges of a depth-first search through each counter's values.
fn loop_heads(moves: &[Move]) -> BTreeSet<(Var, Term)> {
    let mut successors: BTreeMap<(Var, Term), Vec<Term>> = BTreeMap::new();
    for (counter, before, after) in moves.iter().filter_map(|next| next.advance) {
        successors.entry((counter, before)).or_default().push(after);
    }
    // A thread starts where a move of another one puts its counter.
    let started = moves.iter().flat_map(|next| {
        let is_other = |counter: &Var| next.advance.is_none_or(|(own, ..)| own != *counter);
        next.transition
            .updates()
            .iter()
            .filter(move |(counter, _)| is_other(counter))
            .map(|(counter, value)| (*counter, *value))
    });
    let (mut heads, mut seen) = (BTreeSet::new(), BTreeSet::new());
    for start in started.filter(|start| successors.contains_key(start)) {
        let mut path = Vec::from_iter(seen.insert(start).then_some((start, 0)));
        while let Some((point, tried)) = path.last_mut() {
            let Some(next) =
                successors.get(point).and_then(|all| all.get(*tried)).map(|value| (point.0, *value))
            else {
                path.pop();
                continue;
            };
            *tried += 1;
            if seen.insert(next) {
                path.push((next, 0));
            } else if path.iter().any(|(open, _)| *open == next) {
                heads.insert(next);
            }
        }
    }
    heads
}
