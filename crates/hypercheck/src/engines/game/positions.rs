//! The finite part of a game: its positions, and the steps and answers between them.

use std::convert::Infallible;

use feasibility::{Budget, Stop};
use htsl_core::{Term, Var};
use progaut::symbolic::{FormulaAutomaton, System, Transition};
use rustc_hash::FxHashMap;

use htsl_problem::arena::{Arena, round};

const MOST_ANSWERS: usize = 20_000;
const MOST_ANALYSED: usize = 60;

/// The positions that the first one reaches.
pub(super) struct Game {
    pub(super) positions: Vec<Position>,
}

pub(super) struct Position {
    pub(super) name: String,
    /// What holds whenever a play is here.
    pub(super) invariant: Term,
    pub(super) challenges: Vec<Challenge>,
}

/// A universal step with the ways to answer it.
pub(super) struct Challenge {
    pub(super) step: Transition,
    pub(super) answers: Vec<Answer>,
}

/// An existential step, and the automaton's edges that may go with it.
pub(super) struct Answer {
    pub(super) step: Transition,
    /// Both steps together.
    pub(super) round: Transition,
    /// Each label, on the state after the round, with the position that it leads to.
    pub(super) edges: Vec<(Term, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    universal: usize,
    existential: usize,
    state: usize,
    /// The steps since the last accepting state.
    waited: usize,
}

impl Game {
    /// No play may go more than `patience` steps without an accepting state; with `usize::MAX` nothing is counted.
    pub(super) fn explore(
        arena: &Arena,
        (automaton, phases): (&FormulaAutomaton, &[String]),
        invariants: Option<&[Vec<Term>; 2]>,
        patience: usize,
        budget: &Budget,
    ) -> Result<Game, Stop> {
        let mut keys = vec![Key {
            universal: System::ENTRY,
            existential: System::ENTRY,
            state: automaton.initial,
            waited: 0,
        }];
        let mut numbers: FxHashMap<Key, usize> = FxHashMap::default();
        let (mut positions, mut answer_count) = (Vec::new(), 0);
        while let Some(&key) = keys.get(positions.len()) {
            let mut challenges = Vec::new();
            for step in arena.universal.links_from(key.universal) {
                let mut answers = Vec::new();
                for answer in arena.existential.links_from(key.existential) {
                    budget.spend(20)?;
                    answer_count += 1;
                    if answer_count > MOST_ANSWERS {
                        return Err(Stop::because("the game has too many positions"));
                    }
                    let round = round(&step.transition, &answer.transition);
                    let mut successor = round.successor();
                    let mut edges = Vec::new();
                    for &(label, state) in &automaton.edges[key.state] {
                        let waited = if automaton.accepting[state] || patience == usize::MAX {
                            0
                        } else {
                            key.waited + 1
                        };
                        if waited <= patience && !successor.apply(label).is_false() {
                            let next =
                                Key { universal: step.target, existential: answer.target, state, waited };
                            let number = *numbers.entry(next).or_insert_with(|| {
                                keys.push(next);
                                keys.len() - 1
                            });
                            edges.push((label, number));
                        }
                    }
                    answers.push(Answer { step: answer.transition.clone(), round, edges });
                }
                challenges.push(Challenge { step: step.transition.clone(), answers });
            }
            let mut name = arena.name(key.universal, key.existential);
            name.push_str(&phases[key.state]);
            name.extend((key.waited > 0).then(|| format!(", {} steps after an accepting one", key.waited)));
            let invariant = invariants.map_or(true.into(), |[universal, existential]| {
                universal[key.universal] & existential[key.existential]
            });
            positions.push(Position { name, invariant, challenges });
        }
        Ok(Game { positions })
    }

    /// Adds to each position what holds of both sides together there. Where steps are counted, that is much more
    /// than holds of their locations.
    pub(super) fn learn_invariants(&mut self, budget: &Budget) -> Result<(), Stop> {
        let successors = |at: &usize| {
            let answers = self.positions[*at].challenges.iter().flat_map(|challenge| &challenge.answers);
            let links = answers.flat_map(|Answer { round, edges, .. }| {
                edges.iter().map(|(label, next)| (round.restricted(round.after(*label)), true, *next))
            });
            Ok::<_, Infallible>(links.collect())
        };
        let Ok(plays) = System::explore(0, usize::to_string, successors);
        if plays.links().len() > MOST_ANALYSED {
            return Ok(());
        }
        // What holds elsewhere need not follow from a position that no play reaches.
        let mut learnt = vec![false.into(); self.positions.len()];
        for (location, invariant) in feasibility::invariants(&plays, &[], budget)?.into_iter().enumerate() {
            let own = plays.name(location).parse().ok().and_then(|at: usize| learnt.get_mut(at));
            own.into_iter().for_each(|own| *own = invariant);
        }
        for (position, invariant) in self.positions.iter_mut().zip(learnt) {
            position.invariant = position.invariant & invariant;
        }
        Ok(())
    }
}

impl Answer {
    /// When the answer is possible and leads into `regions`, over the state and both sides' choices.
    pub(super) fn stays_within(&self, regions: &[Term]) -> Term {
        self.step.guard()
            & self.round.after(Term::or(self.edges.iter().map(|(label, next)| *label & regions[*next])))
    }

    pub(super) fn choices(&self) -> &[Var] {
        self.step.choices()
    }
}
