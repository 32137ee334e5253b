//! The words for a finding: a line an entry, in the user's names, with details indented by two spaces.

use std::sync::Arc;

use feasibility::{Budget, Proof, conjunction};
use htsl_core::Term;

use crate::blame::failing_step;
use crate::legible::{self, show};
use crate::strategy;
use crate::traces::Traces;
use htsl_problem::Problem;
use htsl_problem::finding::{Argument, NoPartner};

const MOST_DETAILS: usize = 8;

/// Why the statement is true.
pub fn of_argument(problem: &Problem, argument: &Argument) -> Vec<String> {
    let lemmas = problem
        .lemmas
        .iter()
        .map(|name| format!("the lemma `{name}` is proved, so only the runs that meet it count"));
    legible::wrapped(lemmas.chain(argument_lines(problem, argument)).collect())
}

fn argument_lines(problem: &Problem, argument: &Argument) -> Vec<String> {
    let partners = Problem::names(problem.existential());
    let titled = |rules: Vec<String>, which: &str, lookahead: usize| {
        let title = format!(
            "strategy for {partners} (the first line that {which}; x', x'' are the values just chosen for x):"
        );
        let plural = if lookahead == 1 { "" } else { "s" };
        let delay = format!(
            "the answers for {partners} come {lookahead} step{plural} late: on the other traces x@k is what x was k steps ago, and the formula reads x@{lookahead}"
        );
        let heads = [(lookahead > 0).then_some(delay), (!rules.is_empty()).then_some(title)];
        heads.into_iter().flatten().chain(rules).collect::<Vec<_>>()
    };
    match argument {
        Argument::Enumerated(states) => {
            vec![format!(
                "the states that matter are finitely many, and all {states} combinations of them were checked"
            )]
        }
        Argument::Diagrams(_) => {
            vec!["decision diagrams hold all reachable states, and none of them has a run that violates the formula".to_owned()]
        }
        Argument::Inductive { clauses, rounds, .. } => {
            let bound = if *rounds == 0 { "none".to_owned() } else { format!("at most {rounds}") };
            vec![format!(
                "a violation needs infinitely many fair rounds, and an invariant over the bits of the state allows {bound} (clauses: {clauses})"
            )]
        }
        Argument::Empty(proofs) => match &proofs[..] {
            [only] => of_proof(problem, only),
            _ => (1..)
                .zip(proofs)
                .flat_map(|(number, proof)| {
                    let title = format!("way {number} of {} to fail the formula:", proofs.len());
                    [title].into_iter().chain(of_proof(problem, proof))
                })
                .collect(),
        },
        Argument::Copies(copied, rest) => {
            let pairs = problem.existential().iter().zip(copied);
            let strategy = pairs.map(|(partner, model)| {
                let mut line = format!(
                    "strategy for {}: do as {} does",
                    partner.name, problem.traces[model.original].name
                );
                if model.donor != model.original {
                    let inputs: Vec<&str> =
                        partner.unread_inputs().into_iter().map(|input| input.name()).collect();
                    line += &format!(
                        ", but take from {} what is never read: {}",
                        problem.traces[model.donor].name,
                        inputs.join(", ")
                    );
                }
                line
            });
            strategy.chain(argument_lines(problem, rest)).collect()
        }
        Argument::Strategy { rules, wins, lookahead, has_prophecies, .. } => {
            let prophecy = has_prophecies.then(|| {
                "final(x) is chosen at the start as the value of x when its program ends; a run that ends with another is left out".to_owned()
            });
            let strategy = titled(strategy::lines(problem, rules), "applies", *lookahead);
            [Vec::from_iter(prophecy), strategy, of_proof(problem, wins)].concat()
        }
        Argument::Game { won: game, lookahead } => {
            let mut lines = titled(strategy::lines(problem, &game.rules), "keeps the invariants", *lookahead);
            let stated = game.regions.iter().filter(|(_, region)| region.as_value().is_none());
            let regions = strategy::grouped(stated.cloned(), |head, region| {
                conjunction(head, *region, &|term| show(problem, term))
            });
            lines.extend((!regions.is_empty()).then(|| "invariants:".to_owned()).into_iter().chain(regions));
            lines.extend(
                lines
                    .is_empty()
                    .then(|| "every step keeps the formula on course, whatever the state".to_owned()),
            );
            lines
        }
    }
}

fn of_proof(problem: &Problem, proof: &Proof) -> Vec<String> {
    proof.lines_with(&|term| show(problem, term))
}

/// Why the inner block has no partner for `traces`.
pub fn of_refutation(
    problem: &Arc<Problem>,
    traces: &Traces,
    reason: &NoPartner,
    budget: &Budget,
) -> Vec<String> {
    let partners = Problem::names(problem.blocks.get(1).map_or(&[], |block| &problem.traces[block.clone()]));
    let outcome = if problem.negated { "violates" } else { "satisfies" };
    let part = if problem.blocks.len() > 2 { "the rest of " } else { "" };
    let none = format!("no execution for {partners} {outcome} {part}the formula alongside this");
    let fails_by = |step: usize| format!("{none}: the last one fails by step {step}");
    let with_details = |details: Vec<String>| {
        [none.clone()]
            .into_iter()
            .chain(details.iter().take(MOST_DETAILS).map(|line| format!("  {line}")))
            .collect()
    };
    legible::wrapped(match reason {
        _ if problem.existential().is_empty() => Vec::new(),
        NoPartner::NotInQuestion => Vec::new(),
        NoPartner::NoExecution => vec![format!("there is no execution for {partners}")],
        NoPartner::FailsBy(step) => vec![fails_by(*step)],
        NoPartner::InTheLongRun => vec![format!("{none}: all were tried, and each fails in the long run")],
        NoPartner::Statements(k, rounds) => vec![
            failing_step(problem, traces, budget).map_or(none.clone(), fails_by),
            format!(
                "  the statements alone show it, with k = {k} and {rounds} round{} of cycle removal",
                if *rounds == 1 { "" } else { "s" }
            ),
        ],
        NoPartner::Proved(proof) => {
            let ranks = proof.ranking_functions().into_iter().filter(|rank| rank.as_value().is_none());
            let runs_out = |rank: Term| {
                format!(
                    "{} runs out: it can fall from 0 or above only finitely often",
                    show(problem, proof.spelled_out(rank))
                )
            };
            let details: Vec<String> = ranks.map(runs_out).collect();
            match failing_step(problem, traces, budget) {
                Some(step) => vec![fails_by(step)],
                None if details.is_empty() => with_details(of_proof(problem, proof)),
                None => with_details(details),
            }
        }
    })
}
