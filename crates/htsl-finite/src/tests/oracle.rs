//! HyperLTL on small graphs, by algebra alone: it shares nothing with the engine but the LTL translator.
//!
//! A *profile* of a finite word says what one quantified trace can do alongside it: from which state to which, past
//! which marks, and with which profile for the traces bound later. The body's automaton is the last such trace.
//! Profiles multiply, and by Ramsey's theorem a word u·v·v·… is judged by those of u and an idempotent power of v.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// Beyond this many steps of work the oracle gives up.
const MOST_WORK: usize = 400_000;

/// State 0 comes before position 0. The marks of a step are those of its target.
#[derive(Clone)]
pub struct Graph {
    pub edges: Vec<(usize, usize)>,
    /// The states of each premise and goal.
    pub fairness: Vec<(Option<Vec<usize>>, Vec<usize>)>,
}

type Profile = BTreeSet<Path>;
/// The source, the target, the marks, and the number of the inner profile.
type Path = (usize, usize, u32, usize);

pub struct Oracle<'a> {
    /// Each trace, with whether it is universal.
    traces: &'a [(bool, Graph)],
    automaton: ltl2ba::Buchi,
    /// An atom's truth where the traces are in these states.
    atom: &'a dyn Fn(usize, &[usize]) -> bool,
    profiles: IndexSet<Profile>,
    products: FxHashMap<(usize, usize), usize>,
    work: usize,
}

impl<'a> Oracle<'a> {
    pub fn holds(
        traces: &'a [(bool, Graph)],
        body: &ltl2ba::Ltl,
        atom: &'a dyn Fn(usize, &[usize]) -> bool,
    ) -> Option<bool> {
        let (automaton, profiles) = (ltl2ba::translate(body).unwrap(), IndexSet::from([Profile::new()]));
        let mut oracle =
            Oracle { traces, automaton, atom, profiles, products: FxHashMap::default(), work: 0 };
        let step = oracle.letter(&[]);
        oracle.accepts(0, step, step)
    }

    /// The profile of one position at which the outer traces are in these states.
    fn letter(&mut self, outer: &[usize]) -> usize {
        let mut profile = Profile::new();
        if let Some((_, graph)) = self.traces.get(outer.len()) {
            for &(source, target) in &graph.edges {
                let sets = graph
                    .fairness
                    .iter()
                    .flat_map(|(premise, goal)| [premise.as_ref().unwrap_or(goal), goal]);
                let marks = sets.enumerate().map(|(bit, set)| u32::from(set.contains(&target)) << bit).sum();
                profile.insert((source, target, marks, self.letter(&[outer, &[target]].concat())));
            }
        } else {
            for source in 0..self.automaton.state_count() {
                let taken = self
                    .automaton
                    .edges(source)
                    .iter()
                    .filter(|edge| edge.label.holds(|atom| (self.atom)(atom, outer)));
                profile.extend(
                    taken.map(|edge| {
                        (source, edge.target, self.automaton.is_accepting(edge.target).into(), 0)
                    }),
                );
            }
        }
        self.profiles.insert_full(profile).0
    }

    fn product(&mut self, left: usize, right: usize) -> Option<usize> {
        if let Some(known) = self.products.get(&(left, right)) {
            return Some(*known);
        }
        let (firsts, seconds, mut profile) =
            (self.profiles[left].clone(), self.profiles[right].clone(), Profile::new());
        for (source, middle, marks, inner) in firsts {
            for (_, target, more, next) in seconds.range((middle, 0, 0, 0)..(middle + 1, 0, 0, 0)) {
                self.work += 1;
                profile.insert((
                    source,
                    *target,
                    marks | more,
                    self.product(inner, *next).filter(|_| self.work < MOST_WORK)?,
                ));
            }
        }
        let number = self.profiles.insert_full(profile).0;
        Some(*self.products.entry((left, right)).or_insert(number))
    }

    /// Whether the formula from the trace `level` on is true of a stem and a cycle with these profiles.
    fn accepts(&mut self, level: usize, stem: usize, cycle: usize) -> Option<bool> {
        let mut power = cycle;
        while self.product(power, power)? != power {
            power = self.product(power, cycle)?;
        }
        let stem = self.product(stem, power)?;
        let trace = self.traces.get(level);
        let (initial, is_universal) =
            trace.map_or((self.automaton.initial(), false), |(universal, _)| (0, *universal));
        let is_fair = |marks: u32| {
            let Some((_, graph)) = trace else { return marks == 1 };
            let is_met = |(place, (premise, _)): (usize, &(Option<_>, _))| {
                marks >> (2 * place + 1) & 1 == 1 || (premise.is_some() && marks >> (2 * place) & 1 == 0)
            };
            graph.fairness.iter().enumerate().all(is_met)
        };
        for (_, knot, _, before) in self.profiles[stem].clone().into_iter().filter(|path| path.0 == initial) {
            for (.., again) in self.profiles[power]
                .clone()
                .into_iter()
                .filter(|path| (path.0, path.1) == (knot, knot) && is_fair(path.2))
            {
                self.work += 1;
                if trace.is_none()
                    || self.accepts(level + 1, before, again).filter(|_| self.work < MOST_WORK)?
                        != is_universal
                {
                    return Some(!is_universal);
                }
            }
        }
        Some(is_universal)
    }
}
