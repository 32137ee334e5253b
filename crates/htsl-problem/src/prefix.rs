//! The ∃∀ question at one depth, by counterexample-guided instantiation.
//!
//! One solver proposes universal choices and another looks for a partner. A partner is generalised to
//! terms over the universal choices, and everything that those terms answer is ruled out at once. Where that
//! takes many rounds, so is all that the greedy partner answers.

use feasibility::{Budget, Solver, Stop, Unrolling, skolem_terms};
use htsl_core::{Sort, Substitution, Term, Var, VarKind};
use htsl_solve::with_small_numbers;
use progaut::symbolic::{FormulaAutomaton, System, Transition, Valuation, location_variable};

use crate::greedy::Round;

/// Universal steps that have no partner.
pub struct Prefix {
    /// All of them, with their choices made.
    pub transition: Transition,
    /// Where they end.
    pub location: usize,
    choices: Valuation,
}

pub struct PrefixSearch {
    round: Round,
    /// The universal, the existential and the automaton's transition of each step, in turn.
    path: Unrolling,
    /// For each depth, when the existential choices are a partner up to there.
    matched: Vec<Term>,
    /// Universal states at the current depth that are of no use.
    rejected: Vec<Term>,
    /// How many partners have been found.
    partners: usize,
    /// The greedy partner's choices, as terms over the state after the universal step.
    greedy: Option<Substitution>,
    /// For how many steps the proposer knows those choices.
    greedy_steps: usize,
    proposer: Solver,
    checker: Solver,
}

const TURNS: usize = 3;
const SMALL: i32 = 100_000;
const PARTNERS_BEFORE_GREED: usize = 8;
/// A lost play with more steps is not looked at.
const LONGEST_PLAY: usize = 200;

fn universal_location() -> Var {
    location_variable("universal")
}

impl PrefixSearch {
    pub fn new(
        universal: &System,
        existential: &System,
        automaton: &FormulaAutomaton,
        budget: &Budget,
    ) -> Result<PrefixSearch, Stop> {
        // The set of the automaton's possible states, one Boolean each, starting from all false.
        let flag = |state: usize| Var::of_kind(VarKind::Ghost, "#state", Sort::Bool).with_copy(state as u32);
        let holds = |state: usize| flag(state).term().signed(state != automaton.initial);
        let mut arrivals = vec![Vec::new(); automaton.edges.len()];
        for (state, edges) in automaton.edges.iter().enumerate() {
            edges.iter().for_each(|(label, next)| arrivals[*next].push(holds(state) & *label));
        }
        let updates = arrivals
            .into_iter()
            .enumerate()
            .map(|(state, ways)| (flag(state), Term::or(ways).signed(state != automaton.initial)));
        Ok(PrefixSearch {
            round: Round {
                universal: universal.any_link(universal_location()),
                existential: existential.any_link(location_variable("existential")),
                monitor: Transition::new(true.into(), updates),
                alive: Term::or((0..automaton.edges.len()).map(holds)),
            },
            path: Unrolling::from_zero("#prefix"),
            matched: Vec::new(),
            rejected: Vec::new(),
            partners: 0,
            greedy: None,
            greedy_steps: 0,
            proposer: Solver::new(budget)?,
            checker: Solver::new(budget)?,
        })
    }

    pub fn depth(&self) -> usize {
        self.matched.len()
    }

    /// Adds steps, more of them the deeper it is, and says whether the universal side can take them.
    pub fn deepen(&mut self) -> Result<bool, Stop> {
        self.rejected.clear();
        if self.partners >= PARTNERS_BEFORE_GREED && self.greedy.is_none() {
            self.greedy = Some(self.round.greedy_choices(self.proposer.budget())?.into_iter().collect());
        }
        (0..=self.depth() / 5).try_for_each(|_| self.add_step())?;
        self.assert_greedy_choices()?;
        self.proposer.is_satisfiable(true.into())
    }

    fn add_step(&mut self) -> Result<(), Stop> {
        self.proposer.budget().spend(100)?;
        let possible = self.path.take(&self.round.universal);
        self.proposer.assert(possible)?;
        let follows = self.path.take(&self.round.existential);
        self.path.take(&self.round.monitor);
        let so_far = self.matched.last().copied().unwrap_or(true.into());
        self.matched.push(Term::and([so_far, follows, self.path.at(self.path.depth(), self.round.alive)]));
        Ok(())
    }

    /// Simulates the greedy partner until it loses a play, and gives that prefix if no other partner follows it either.
    /// The search must not have been deepened.
    pub fn lost_by_greed(&mut self) -> Result<Option<Prefix>, Stop> {
        let budget = self.proposer.budget().clone();
        let plays = self.round.lost_plays(self.round.greedy_choices(&budget)?);
        let steps = feasibility::simulate(&plays, &budget)?.choices_before_a_mark();
        if steps.len() > LONGEST_PLAY {
            return Ok(None);
        }
        let mut played = Vec::new();
        for (step, values) in steps.iter().enumerate() {
            self.add_step()?;
            let copies = self.path.choices(TURNS * step).iter();
            played.extend(copies.map(|(choice, copy)| copy.term().equals(values.get(*choice).into())));
        }
        Ok(self.unmatched_where(Term::and(played))?.and_then(|choices| self.prefix(choices)))
    }

    /// Tells the proposer that the existential choices are the greedy ones. Any terms would do for them: what has a
    /// partner with some choices has one.
    fn assert_greedy_choices(&mut self) -> Result<(), Stop> {
        let Some(greedy) = &mut self.greedy else { return Ok(()) };
        for step in std::mem::replace(&mut self.greedy_steps, self.matched.len())..self.matched.len() {
            for (choice, copy) in self.path.choices(TURNS * step + 1).to_vec() {
                let term = greedy.apply(choice.term());
                if term != choice.term() {
                    self.proposer.assert(copy.term().equals(self.path.at(TURNS * step + 1, term)))?;
                }
            }
        }
        Ok(())
    }

    /// The copies of the choices made in this turn of each step.
    fn choices(&self, turn: usize) -> Vec<Var> {
        (0..self.depth())
            .flat_map(|step| self.path.choices(TURNS * step + turn))
            .map(|(_, copy)| *copy)
            .collect()
    }

    /// Universal choices for which no partner exists at the current depth; small ones if possible, since
    /// they are easier to read and may be the rounds of a loop that has to be replayed.
    pub fn unmatched(&mut self) -> Result<Option<Prefix>, Stop> {
        let Some(choices) = self.unmatched_where(true.into())? else { return Ok(None) };
        let choices =
            with_small_numbers(choices, &self.choices(0), &[SMALL], |small| self.unmatched_where(small))?;
        Ok(self.prefix(choices))
    }

    fn unmatched_where(&mut self, condition: Term) -> Result<Option<Valuation>, Stop> {
        let (universal, existential) = (self.choices(0), self.choices(1));
        let matched = self.matched.last().copied().unwrap_or(true.into());
        let cost = 10 * (universal.len() + existential.len() + self.depth()) as u64;
        let (checker, rejected) = (&mut self.checker, Term::or(self.rejected.iter().copied()));
        let (partners, is_greedy) = (&mut self.partners, self.greedy.is_some());
        self.proposer.scoped(|proposer| {
            proposer.assert(condition & !rejected & !(matched & is_greedy.into()))?;
            while let Some(proposal) = proposer.solve(true.into())? {
                let mut model: Valuation =
                    universal.iter().map(|choice| (*choice, proposal.get(*choice))).collect();
                let Some(partner) = checker.solve(fixing(&universal, &model).apply(matched))? else {
                    return Ok(Some(model));
                };
                model.extend(existential.iter().map(|choice| (*choice, partner.get(*choice))));
                let answered =
                    Substitution::from_iter(skolem_terms(matched, &existential, &model)).apply(matched);
                if !model.satisfies(answered) {
                    return Err(Stop::false_model());
                }
                *partners += 1;
                proposer.budget().spend(cost)?;
                proposer.assert(!answered)?;
            }
            Ok(None)
        })
    }

    fn prefix(&self, choices: Valuation) -> Option<Prefix> {
        let step = |step: usize| {
            self.round.universal.resolved(
                self.path
                    .choices(TURNS * step)
                    .iter()
                    .map(|(choice, copy)| (*choice, choices.get(*copy).into())),
            )
        };
        let steps: Vec<Transition> = (0..self.depth()).map(step).collect();
        let zeros = Transition::new(
            true.into(),
            self.round.universal.reads().iter().map(|var| (*var, var.sort().zero().into())),
        );
        let transition = Transition::sequence([&zeros].into_iter().chain(&steps));
        let location = usize::try_from(transition.next_value(universal_location()).as_int()?).ok()?;
        Some(Prefix { transition, location, choices })
    }

    /// Proposes no prefix of this depth again that ends in the same state.
    pub fn reject(&mut self, prefix: &Prefix) {
        let values = self.round.universal.reads().iter().map(|var| self.path.value(self.path.depth(), *var));
        self.rejected
            .push(Term::and(values.map(|value| value.equals(prefix.choices.evaluate(value).into()))));
    }

    /// The first position at which `prefix` has no partner any more.
    pub fn first_failure(&mut self, prefix: &Prefix) -> Result<usize, Stop> {
        let mut fixed = fixing(&self.choices(0), &prefix.choices);
        let mut position = self.depth() - 1;
        while position > 0 && self.checker.excludes(fixed.apply(self.matched[position - 1]))? {
            position -= 1;
        }
        Ok(position)
    }
}

fn fixing(choices: &[Var], values: &Valuation) -> Substitution {
    choices.iter().map(|choice| (*choice, values.get(*choice).into())).collect()
}
