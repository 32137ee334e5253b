//! A proof as SMT-LIB scripts that any solver can check: each `(check-sat)` must answer `unsat`.

mod circuit;
mod functions;
mod script;
mod sums;
mod terms;

use feasibility::{Claim, Proof};
use htsl_core::{Term, Var};

use self::script::Script;
use self::terms::Inexpressible;
use htsl_problem::finding::{Argument, WonGame};

/// One self-contained SMT-LIB script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// Which part of the proof it is, as a word that suits a file's name.
    pub part: String,
    /// The script.
    pub text: String,
}

/// The scripts for `argument`, or why there are none.
pub fn of(argument: &Argument) -> Result<Vec<Certificate>, &'static str> {
    let named = |part: &str, text: Result<String, Inexpressible>| {
        let text = text.map_err(|Inexpressible| "the proof cannot be written in SMT-LIB")?;
        Ok(Certificate { part: part.to_owned(), text })
    };
    match argument {
        Argument::Empty(proofs) => (1..)
            .zip(proofs)
            .map(|(number, proof)| {
                named(&format!("proof{number}"), of_proof("No run violates the formula in this way.", proof))
            })
            .collect(),
        Argument::Copies(_, rest) => of(rest),
        Argument::Strategy { answers, wins, .. } => Ok(vec![
            named("answers", of_proof("The strategy has an answer to every step.", answers))?,
            named("wins", of_proof("No play of the strategy violates the formula.", wins))?,
        ]),
        Argument::Game { won, .. } => Ok(vec![named("game", of_game(won))?]),
        Argument::Inductive { proof, .. } | Argument::Diagrams(Some(proof)) => {
            Ok(vec![named("circuit", Ok(circuit::script(proof)))?])
        }
        Argument::Diagrams(None) => {
            Err("the decision diagrams are too large, and no smaller proof was found in time")
        }
        Argument::Enumerated(_) => {
            Err("the states were enumerated, and no proof by invariants was found in time")
        }
    }
}

fn of_proof(title: &str, proof: &Proof) -> Result<String, Inexpressible> {
    let names = proof.location_names();
    let title =
        &proof.scope().iter().fold(title.to_owned(), |title, scope| format!("{title} Trusted: {scope}."));
    let mut script =
        Script::new(title, names.iter().map(String::as_str).zip(proof.invariants().iter().copied()))?;
    // The checker asks nothing of links into `true` or out of `false`, but a reader of the script must see why.
    for (place, invariant) in proof.invariants().iter().enumerate().skip(1) {
        let Some(truth) = invariant.as_value().map(|value| value.is_true()) else { continue };
        let name = &names[place];
        let meaning = match truth {
            true => format!("Any state may be at `{name}`, so every link to there leads into its invariant."),
            false => format!("No state is at `{name}`, so no link from there is ever taken."),
        };
        let there = script.invariant(place, |var| var.term());
        script.refute(&meaning, there.signed(!truth))?;
    }
    for cover in proof.covers() {
        script.refute("The cases into which a location is split cover one of its links.", *cover)?;
    }
    for obligation in proof.obligations().ok_or(Inexpressible)? {
        let (source, target) = (obligation.source, obligation.target);
        let meaning = match obligation.claim {
            Claim::Preserves => "leads from the first invariant into the second",
            Claim::DoesNotRaise => {
                "raises the next ranking function to negative values at most, once the earlier ones have settled"
            }
            Claim::Starves => "stays within a region and misses a fairness goal there",
            _ => "cannot be taken, once the ranking functions so far have settled",
        };
        let mut parts = vec![script.invariant(source, |var| var.term()), obligation.condition];
        for &(index, value) in &obligation.instances {
            parts.push(script.invariant(source, |var| if var == index { value } else { var.term() }));
        }
        for tuple in &obligation.tuples {
            let value = |var: Var| {
                tuple.iter().find(|(index, _)| *index == var).map_or(var.term(), |(_, value)| *value)
            };
            parts.push(script.invariant(source, value));
        }
        if obligation.claim == Claim::Preserves {
            parts.push(!script.invariant(target, |var| obligation.transition.next_value(var)));
        }
        let comment =
            format!("Link {}, from `{}` to `{}`, {meaning}.", obligation.link, names[source], names[target]);
        script.refute(&comment, Term::and(parts))?;
    }
    Ok(script.finish())
}

fn of_game(game: &WonGame) -> Result<String, Inexpressible> {
    let title = "The existential traces can keep every play within the invariants.";
    let mut script = Script::new(title, game.regions.iter().map(|(name, region)| (name.as_str(), *region)))?;
    for round in &game.rounds {
        let unanswered = round.unanswered(|at, after| {
            script.invariant(at, |var| after.map_or(var.term(), |both| both.next_value(var)))
        });
        let place = &game.regions[round.position].0;
        script.refute(
            &format!("A universal step from `{place}` has a reply that leads into an invariant."),
            unanswered,
        )?;
    }
    Ok(script.finish())
}
