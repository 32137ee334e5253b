//! Refutes by a whole execution, for violations that no finite prefix shows.
//!
//! A candidate is a part of the universal system. If its product with the existential programs and the
//! body's automaton accepts no feasible trace, then each of its executions is a counterexample. Nothing
//! is approximated. Candidates are the whole system, the system under a fixed or a greedy policy, and single runs
//! that beat the partner found last.

mod greedy;
mod script;

use std::sync::Arc;

use feasibility::{Budget, Feasibility, Policies, Proof, Stop, Witness};
use htsl_core::{Term, Var};
use progaut::symbolic::System;
use rustc_hash::FxHashSet;

use self::greedy::Greedy;
use self::script::Script;
use htsl_problem::finding::{Finding, NoPartner, Run};
use htsl_problem::{Problem, lock_step};

const FIRST_ALLOWANCE: u64 = 40_000;
const CANDIDATES_PER_ROUND: usize = 8;

struct Candidate {
    system: System,
    /// Its moves, if it is a single run whose system does not unfold to the programs' own.
    script: Option<Script>,
}

enum Trial {
    Counterexample(Witness, Proof),
    Partnered(Witness),
    NoExecution,
}

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    let (universal, existential) = (problem.universal_system(budget)?, problem.existential_system(budget)?);
    let mut source = Candidates {
        problem,
        policies: Policies::new(&universal),
        greedy: Greedy::new(&universal),
        partner: existential.clone(),
        universal: universal.clone(),
        seen_policies: FxHashSet::default(),
        seen_scripts: FxHashSet::default(),
    };
    let mut open = vec![Candidate { system: universal, script: None }];
    let (mut allowance, mut tried) = (FIRST_ALLOWANCE, 0);
    loop {
        let mut waiting = std::mem::take(&mut open).into_iter();
        let mut fresh = 0..CANDIDATES_PER_ROUND;
        loop {
            let candidate = match waiting.next() {
                Some(candidate) => candidate,
                None => match fresh.next() {
                    Some(number) => match source.next(number, allowance, budget)? {
                        Some(candidate) => candidate,
                        None => continue,
                    },
                    None => break,
                },
            };
            match trial(problem, &candidate.system, &existential, allowance, budget)? {
                Some(Trial::Counterexample(witness, proof)) => {
                    let run = candidate
                        .script
                        .map_or_else(|| witness.into(), |script| Run::lasso(script.stem, script.cycle));
                    return Ok(Finding::Refuted(run, NoPartner::Proved(proof)));
                }
                Some(Trial::Partnered(witness)) => source.steer(&witness, budget)?,
                Some(Trial::NoExecution) => {}
                None => open.push(candidate),
            }
            tried += 1;
            budget.report(format!("no execution without a partner in {tried} trials"));
        }
        let found = source.seen_policies.len() + source.seen_scripts.len() + source.greedy.count();
        if open.is_empty() && allowance > FIRST_ALLOWANCE << (6 + found.min(30)) {
            return Err(Stop::because(format!("no execution without a partner in {tried} trials")));
        }
        open.truncate(CANDIDATES_PER_ROUND);
        allowance = allowance.saturating_mul(3);
    }
}

fn trial(
    problem: &Arc<Problem>,
    candidate: &System,
    existential: &System,
    allowance: u64,
    budget: &Budget,
) -> Result<Option<Trial>, Stop> {
    let (problem, candidate, existential) = (Arc::clone(problem), candidate.clone(), existential.clone());
    budget.attempt(allowance, move |budget| {
        let both = lock_step(&[&candidate, &existential], budget)?;
        Ok(match problem.question(&both, Some(problem.satisfying()?), budget)?.check(budget)? {
            Feasibility::NonEmpty(witness) => Trial::Partnered(witness),
            Feasibility::Empty(proof) => match problem.question(&candidate, None, budget)?.check(budget)? {
                Feasibility::NonEmpty(witness) => Trial::Counterexample(witness, proof),
                Feasibility::Empty(_) => Trial::NoExecution,
            },
        })
    })
}

struct Candidates<'a> {
    problem: &'a Problem,
    universal: System,
    policies: Policies,
    greedy: Greedy,
    /// The existential runs that the next single run is to beat: at first any, then the last partner.
    partner: System,
    seen_policies: FxHashSet<Vec<Vec<(Var, Term)>>>,
    seen_scripts: FxHashSet<Script>,
}

impl Candidates<'_> {
    fn next(&mut self, number: usize, allowance: u64, budget: &Budget) -> Result<Option<Candidate>, Stop> {
        match number % 4 {
            2 => self.beating_the_partner(allowance, budget),
            3 => Ok(Stop::tolerate(self.greedy.next(budget))?
                .flatten()
                .map(|system| Candidate { system, script: None })),
            _ => self.under_a_policy(budget),
        }
    }

    fn under_a_policy(&mut self, budget: &Budget) -> Result<Option<Candidate>, Stop> {
        let links = self.universal.links().len();
        for _ in 0..8 {
            budget.spend(20 * links as u64)?;
            self.policies.vary();
            let decisions: Vec<Vec<(Var, Term)>> =
                (0..links).map(|link| self.policies.decide(link)).collect();
            if decisions.iter().all(Vec::is_empty) || !self.seen_policies.insert(decisions.clone()) {
                continue;
            }
            let resolved = self
                .universal
                .map_links(|index, link| Some(link.with(link.transition.resolved(decisions[index].clone()))));
            let system = resolved.trimmed();
            if !system.links().is_empty() {
                return Ok(Some(Candidate { system, script: None }));
            }
        }
        Ok(None)
    }

    fn beating_the_partner(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Candidate>, Stop> {
        let both = lock_step(&[&self.universal, &self.partner], budget)?;
        let question = self.problem.question(&both, Some(self.problem.violating()?), budget)?;
        let search = move |budget: &Budget| question.check(budget);
        let Some(Feasibility::NonEmpty(witness)) = budget.attempt(allowance, search)? else {
            return Ok(None);
        };
        let Some(script) = Script::of(&witness, 0..self.problem.universal_count) else { return Ok(None) };
        if !self.seen_scripts.insert(script.clone()) {
            return Ok(None);
        }
        Ok(Some(Candidate { system: script.system(self.problem, budget)?, script: Some(script) }))
    }

    fn steer(&mut self, partnered: &Witness, budget: &Budget) -> Result<(), Stop> {
        if let Some(script) = Script::of(partnered, self.problem.universal_count..self.problem.traces.len()) {
            self.partner = script.system(self.problem, budget)?;
        }
        Ok(())
    }
}
