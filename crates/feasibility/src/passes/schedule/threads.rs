//! A program's edges as whole moves, and what each does at given values of the threads' counters.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{Substitution, Term, Var};
use htsl_solve::Stop;
use progaut::symbolic::Transition;
use progaut::{NodeIndex, ProgramAutomaton};

use super::step::Move;

const MOST_MOVES: usize = 2_000;
const LONGEST_MOVE: usize = 64;

pub(super) struct Threads {
    pub(super) entry: NodeIndex,
    pub(super) counters: Vec<Var>,
    moves: Vec<Path>,
    names: Vec<String>,
    /// The counters with the values at which a loop starts its rounds.
    heads: BTreeSet<(Var, Term)>,
}

/// A path of edges on which no other thread runs and no step ends.
struct Path {
    source: NodeIndex,
    target: NodeIndex,
    thread: Option<usize>,
    line: u32,
    observes: bool,
    transition: Transition,
    /// The counter that it tests for one value and sets, with the values before and after.
    advance: Option<(Var, Term, Term)>,
}

impl Threads {
    pub(super) fn new(automaton: &ProgramAutomaton, counters: &[Var], observed: &[Var]) -> Option<Threads> {
        let graph = automaton.graph();
        let transitions = Transition::of_edges(automaton, &[observed, counters].concat());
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
            if path.len() >= LONGEST_MOVE || moves.len() + pending.len() >= MOST_MOVES {
                return None;
            }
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
            moves.push(Path {
                source,
                target,
                thread,
                line,
                observes: graph[*path.last()?].observes,
                transition,
                advance,
            });
        }
        let names = graph.node_weights().map(|location| location.name.clone()).collect();
        Some(Threads {
            entry: automaton.entry(),
            counters: counters.to_vec(),
            heads: loop_heads(&moves),
            moves,
            names,
        })
    }

    /// Drops each move that ends a *busy wait*: a round of one or two moves that only test. A run that leaves out such a
    /// round is in a `bad` state whenever the whole run is, if nothing else can tell where in it the thread is.
    pub(super) fn drop_busy_waits(&mut self, bad: Term) {
        let only_tests = |path: &Path| {
            let (counter, ..) = path.advance?;
            path.advance.filter(|_| {
                path.source == path.target && path.transition.updates().keys().all(|var| *var == counter)
            })
        };
        let ends_a_wait = |last: &Path| {
            let Some((counter, middle, head)) = only_tests(last) else { return false };
            let may_enter = |path: &&Path| {
                let value = path.transition.updates().get(&counter);
                value.is_some_and(|value| *value == middle || value.as_value().is_none())
            };
            let begins = |first: &Path| only_tests(first) == Some((counter, head, middle));
            // The thread makes no move of its own within the round.
            let is_own = |path: &Path| {
                path.thread.is_some()
                    && path.thread == last.thread
                    && path.advance.is_some_and(|(own, ..)| own == counter)
            };
            let others =
                self.moves.iter().filter(|path| !is_own(path)).flat_map(|path| path.transition.terms());
            let is_blind = |term: Term| term.substitute(counter, head) == term.substitute(counter, middle);
            middle == head
                || (self.moves.iter().filter(may_enter).all(begins) && others.chain([bad]).all(is_blind))
        };
        let mut are_dropped = self.moves.iter().map(ends_a_wait).collect::<Vec<bool>>().into_iter();
        self.moves.retain(|_| are_dropped.next() == Some(false));
    }

    pub(super) fn transitions(&self, thread: usize) -> Vec<&Transition> {
        self.moves.iter().filter(|next| next.thread == Some(thread)).map(|next| &next.transition).collect()
    }

    pub(super) fn has_silent_move(&self) -> bool {
        self.moves.iter().any(|next| next.thread.is_some() && next.source == next.target && !next.observes)
    }

    /// Whether each thread has a move by which it ends.
    pub(super) fn can_all_end(&self) -> bool {
        let ends = |counter: &Var, next: &Path| {
            next.advance.is_some_and(|(own, _, after)| (own, after) == (*counter, Term::int(0)))
        };
        self.counters.iter().all(|counter| self.moves.iter().any(|next| ends(counter, next)))
    }

    fn ends_a_round(&self, number: usize) -> bool {
        self.moves[number].advance.is_some_and(|(counter, _, after)| self.heads.contains(&(counter, after)))
    }

    pub(super) fn looping(&self) -> Vec<usize> {
        let looping = (0..self.moves.len()).filter(|number| self.ends_a_round(*number));
        looping
            .filter_map(|number| self.moves[number].thread)
            .collect::<BTreeSet<usize>>()
            .into_iter()
            .collect()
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

    /// The moves that the counters allow. They read no counter, and only one that ends a step sets them.
    pub(super) fn moves(
        &self,
        trace: usize,
        at: NodeIndex,
        counters: &[Term],
        has_steps: bool,
    ) -> Result<Vec<Move>, Stop> {
        let (mut known, mut enabled) = (self.reading(counters), Vec::new());
        for (number, path) in self.moves.iter().enumerate().filter(|(_, path)| path.source == at) {
            let (guard, ends_step) = (known.apply(path.transition.guard()), has_steps && path.observes);
            if guard.is_false() {
                continue;
            }
            let next: Vec<Term> = self
                .counters
                .iter()
                .map(|counter| known.apply(path.transition.next_value(*counter)))
                .collect();
            if next.iter().any(|value| value.as_value().is_none()) {
                return Err(Stop::GaveUp);
            }
            let data = path.transition.updates().iter().filter(|(var, _)| !self.counters.contains(var));
            let mut updates: Vec<(Var, Term)> =
                data.map(|(var, value)| (*var, known.apply(*value))).collect();
            if ends_step {
                updates.extend(self.counters.iter().copied().zip(next.iter().copied()));
            }
            enabled.push(Move {
                id: (trace, number),
                worker: (trace, path.thread),
                transition: Transition::new(guard, updates),
                target: (path.target.index(), next),
                ends_step,
                ends_round: self.ends_a_round(number),
            });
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
fn loop_heads(moves: &[Path]) -> BTreeSet<(Var, Term)> {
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
