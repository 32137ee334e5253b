//! Proving that a system accepts no run: the order in which the techniques are tried.
//!
//! Cheap invariants and plain ranking functions come first, since they settle most systems. What they
//! leave goes to a race of the dearer techniques.

mod clauses;
mod fairness;
mod horn;
mod index;
mod induction;
mod invariants;
mod obligation;
mod phases;
mod proof;
mod quotients;
mod ranking;
mod residue;
mod split;
mod sums;
mod words;

use std::convert::Infallible;
use std::ops::ControlFlow;

use htsl_core::{Sort, Term, Var};
use progaut::symbolic::{System, Transition, choice, location_variable};

use self::clauses::Indices;
pub use self::index::index_variable;
use self::invariants::Precision;
pub use self::obligation::{Claim, Obligation};
pub use self::proof::{Progress, Proof};
use self::ranking::Depth;
use self::residue::Residue;
pub use self::words::conjunction;
use crate::rewrite::with_parameters;
use crate::{Budget, Question, Search, Solver, Stop, Unrolling};

/// The work that one query of a proof search may take before it counts as undecided.
const QUERY_EFFORT: u64 = 300_000;

const FEW_VARIABLES: usize = 6;
const MOST_MERGED_LINKS: usize = 3_000;

/// A way to finish a proof that the first attempt has left open.
type Technique = fn(Residue, &Budget) -> Result<Proof, Stop>;

/// Each technique with its name, and its shares of the time in general and where invariants are likely to do.
const TECHNIQUES: [(&str, Technique, [f64; 2]); 8] = [
    ("clauses", |residue, budget| clauses::prove(residue, Indices::Ground, budget), [0.5, 1.0]),
    ("phases", phases::prove, [1.0, 0.3]),
    ("splits", split::prove, [1.0, 0.1]),
    ("control", split::by_control, [4.0, 1.0]),
    ("spacer", horn::prove, [1.0, 0.6]),
    ("all-indices", |residue, budget| clauses::prove(residue, Indices::All, budget), [0.3, 1.0]),
    ("shifts", clauses::prove_shifted, [0.05, 0.3]),
    ("sums", sums::prove, [0.1, 0.5]),
];
/// A first attempt that takes longer than this gets the clauses as a rival.
const LONG_FIRST_ATTEMPT: u64 = 60_000;

/// Searches for a proof that `system` accepts no run. It is quicker on a [reduced](System::reduced) system.
pub fn prove(system: &System, budget: &Budget) -> Result<Proof, Stop> {
    Question::from(system.clone()).prove(budget)
}

impl Question {
    /// Searches for a proof that there is no such run. It is quicker on a [reduced](Question::reduced) question.
    pub fn prove(&self, budget: &Budget) -> Result<Proof, Stop> {
        prove_question(self, budget)
    }
}

fn prove_question(question: &Question, budget: &Budget) -> Result<Proof, Stop> {
    if let Some(general) =
        budget.allows(htsl_solve::Technique::Clauses).then(|| with_parameters(question)).flatten()
    {
        let question = question.clone();
        let any_size = Search::new(move |budget| prove_as_it_is(&general, budget));
        let this_size = Search::new(move |budget| prove_as_it_is(&question, budget));
        return budget.race(vec![any_size.by(htsl_solve::Technique::Clauses), this_size.with_share(0.5)]);
    }
    prove_as_it_is(question, budget)
}

/// The more of its loops' variables turn out to be the same, the better a product is aligned, and the more
/// time it gets beside other alignments.
fn prove_as_it_is(question: &Question, budget: &Budget) -> Result<Proof, Stop> {
    let changes = |system: &System| {
        let cyclic = system.components(0..system.links().len()).concat();
        1.0 + cyclic.iter().map(|index| system.links()[*index].transition.updates().len()).sum::<usize>()
            as f64
    };
    let merged = with_fewer_variables(question, budget);
    match (changes(&question.system) / changes(&merged.system)).powi(2).min(6.0) {
        ..1.2 => by_all_techniques(merged, budget),
        share => {
            log::debug!("equal-variables has an effect");
            budget.race(vec![Search::new(move |budget| by_all_techniques(merged, budget)).with_share(share)])
        }
    }
}

fn by_all_techniques(question: Question, budget: &Budget) -> Result<Proof, Stop> {
    let (is_safety, bare) = (question.is_safety, Residue::new(&question));
    let first = move |budget: &Budget| first_attempt(&question, budget).map(ControlFlow::Continue);
    let rival =
        Search::new(move |budget| clauses::prove(bare, Indices::Ground, budget).map(ControlFlow::Break));
    let opening = match is_safety {
        true => budget.race(vec![
            Search::new(first),
            rival.by(htsl_solve::Technique::Clauses).with_delay(LONG_FIRST_ATTEMPT).with_share(0.5),
        ]),
        false => first(budget),
    };
    let residue = match opening? {
        ControlFlow::Continue(residue) => residue,
        ControlFlow::Break(proof) => return Ok(proof),
    };
    log::trace!("{budget} has {:#?} for\n{:?}", residue.invariants(), residue.system());
    if let Some(proof) = residue.proof() {
        return Ok(proof);
    }
    if let (Some(component), false) = (residue.components().first(), is_safety) {
        let place = residue.system().name(residue.link(component.links()[0]).source);
        budget.report(format!(
            "nothing shows that a run cannot go round for ever at {place}, which would violate the formula; a `using` hint \
             that bounds a quantity which moves one way there may close the proof"
        ));
    }
    let search = |(name, technique, shares): (&'static str, Technique, [f64; 2])| {
        let residue = residue.clone();
        Search::new(move |budget| technique(residue, budget))
            .by(htsl_solve::Technique::named(name).unwrap_or(htsl_solve::Technique::Automata))
            .with_share(shares[usize::from(is_safety)])
    };
    budget.race(TECHNIQUES.map(search).into())
}

/// `question` with its equal variables merged, if that is likely to help. Where it is not, the equations stay
/// for the invariants to show.
fn with_fewer_variables(question: &Question, budget: &Budget) -> Question {
    let system = &question.system;
    let variables = system.variables();
    let is_linear = |var: &Var| var.sort().is_number() || var.sort() == Sort::Bool;
    if !budget.allows(htsl_solve::Technique::EqualVariables)
        || system.links().len() > MOST_MERGED_LINKS
        || (variables.len() <= FEW_VARIABLES && variables.iter().all(is_linear))
    {
        return question.clone();
    }
    let observed = Term::variables_of(question.fairness.iter().flat_map(|each| [each.premise, each.goal]));
    question.about(system.with_equal_variables_merged(&observed).trimmed())
}

/// Checked invariants of `system`, one a location: affine equalities, bounds, and atoms of its guards.
/// They speak of the variables that can reach a guard or are `observed`.
pub fn invariants(system: &System, observed: &[Var], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let (mut residue, mut solver) = (Residue::new(&system.clone().into()), solver(budget)?);
    let hints: Vec<Term> = observed.iter().map(|var| var.term()).collect();
    invariants::strengthen(&mut residue, Precision::Octagons, &hints, &mut solver)?;
    Ok(residue.invariants().to_vec())
}

/// A proof by the first, cheap attempt of [`prove`] alone, if that has one.
pub fn prove_briefly(system: &System, budget: &Budget) -> Result<Option<Proof>, Stop> {
    Ok(first_attempt(&system.clone().into(), budget)?.proof())
}

/// A proof by invariants and plain ranking functions, with `hints` among the candidates, and with
/// `horn_effort` to spend on Spacer and on clauses about arrays if they fail.
pub(crate) fn prove_with_hints(
    system: &System,
    hints: &[Term],
    horn_effort: u64,
    budget: &Budget,
) -> Result<Option<Proof>, Stop> {
    let (mut residue, mut solver) = (Residue::new(&system.clone().into()), solver(budget)?);
    for precision in [Precision::Intervals, Precision::Octagons] {
        invariants::strengthen(&mut residue, precision, hints, &mut solver)?;
        ranking::rank(&mut residue, Depth::Plain, &mut solver)?;
        if residue.components().is_empty() || horn_effort == 0 {
            break;
        }
    }
    if horn_effort > 0 && horn::exclude_components(&mut residue, horn_effort, &mut solver)? {
        ranking::rank(&mut residue, Depth::Plain, &mut solver)?;
    }
    if horn_effort == 0 || residue.components().is_empty() || !budget.allows(htsl_solve::Technique::Clauses) {
        return Ok(residue.proof());
    }
    budget.attempt(LONG_FIRST_ATTEMPT + horn_effort, move |budget| {
        clauses::prove(residue, Indices::All, budget)
    })
}

/// The proof that no run of `system` is accepted, where an unrolling has shown that none takes `depth` links.
/// The checker sees the runs unrolled into one link, and agrees that it is impossible.
pub(crate) fn prove_by_exhaustion(system: &System, depth: usize, budget: &Budget) -> Result<Proof, Stop> {
    let any_link = system.any_link(location_variable(""));
    let mut path = Unrolling::from_zero("#exhausted").naming_large_values();
    let possible = Term::and((0..depth).map(|_| path.take(&any_link)).collect::<Vec<_>>());
    let possible = possible.map_variables(|copy| choice(copy.copy(), copy.sort()).term());
    let name = |long: &bool| {
        if *long { format!("the end of {depth} blocks of statements") } else { "entry".to_owned() }
    };
    let Ok(unrolled) = System::explore(false, name, |long| {
        Ok::<_, Infallible>(vec![(
            Transition::assume(if *long { true.into() } else { possible }),
            *long,
            true,
        )])
    });
    let mut residue = Residue::new(&unrolled.into());
    let never = vec![false.into(); residue.invariants().len()];
    residue.add_invariants(&never, &mut Solver::new(budget)?)?;
    residue.proof().ok_or_else(|| Stop::fault("the checker finds a run where an unrolling had none"))
}

fn solver(budget: &Budget) -> Result<Solver, Stop> {
    Ok(Solver::new(budget)?.with_effort(QUERY_EFFORT))
}

fn first_attempt(question: &Question, budget: &Budget) -> Result<Residue, Stop> {
    let mut residue = Residue::new(question);
    if !residue.components().is_empty() {
        budget.report("no proof found");
        let mut solver = solver(budget)?;
        induction::try_hints(&mut residue, budget)?;
        ranking::rank(&mut residue, Depth::Guesses, &mut solver)?;
        if !residue.components().is_empty() {
            invariants::strengthen(&mut residue, Precision::Intervals, &[], &mut solver)?;
            ranking::rank(&mut residue, Depth::Plain, &mut solver)?;
        }
    }
    Ok(residue)
}

#[cfg(test)]
mod tests;
