//! Finds what *settles*: tests that change only one way, and distances that only fall. Under fairness no rank need rule
//! out a whole link. What counts is what stays possible once all have settled, and each that does lets others follow.
//! Compare Claessen and Sörensson's stabilising constraints, in *A Liveness Checking Algorithm that Counts*, FMCAD 2012.

use htsl_core::{Op, Sort, Term};
use htsl_solve::atoms::{atoms, comparison};
use htsl_solve::{Solver, Stop};
use progaut::symbolic::{Valuation, is_choice};
use rustc_hash::FxHashSet;

use crate::check::indices::is_index;
use crate::check::{Component, PartialProof, ProofStep, Ranking, falls};
use crate::control::control_variables;
use crate::passes::cases::sides;

const MOST_TESTS: usize = 80;
const LARGEST_TEST: u32 = 60;
/// How many tests are tried as the condition under which a distance counts.
const MOST_CONDITIONS: usize = 4;

/// One way to take a link.
struct Example {
    link: usize,
    /// The state and the choices.
    before: Valuation,
    after: Valuation,
}

impl Example {
    fn new(proof: &PartialProof, link: usize, before: Valuation) -> Example {
        let mut after = before.clone();
        proof.link(link).transition.take(&mut after, &before);
        Example { link, before, after }
    }

    fn raises(&self, rank: Term) -> bool {
        let after = self.after.evaluate(rank);
        after > self.before.evaluate(rank) && after >= rank.sort().zero()
    }

    fn lowers(&self, rank: Term) -> bool {
        let before = self.before.evaluate(rank);
        self.after.evaluate(rank) < before && before >= rank.sort().zero()
    }
}

/// What may settle in a component.
struct Candidates {
    tests: Vec<Term>,
    /// The ranks that may count only under a test: those of numbers and flags, but not of places.
    conditional: FxHashSet<Term>,
    /// One where a test holds, one where it does not, and how far its two sides are apart.
    ranks: Vec<Term>,
}

impl Candidates {
    fn of(proof: &PartialProof, component: &Component) -> Candidates {
        let transitions = || component.links().iter().map(|link| &proof.link(*link).transition);
        let changed: FxHashSet<_> = transitions().flat_map(|each| each.updates().keys().copied()).collect();
        let mut flags: Vec<Term> =
            changed.iter().filter(|var| var.sort() == Sort::Bool).map(|var| var.term()).collect();
        flags.sort();
        let asked = proof.question().tests.iter().flat_map(|test| [vec![*test], sides(*test)].concat());
        let own = transitions().flat_map(|each| each.terms());
        let mut tests = [asked.collect(), flags.clone(), atoms(own)].concat();
        let mut seen = FxHashSet::default();
        tests.retain(|test| {
            let is_state = test.variables().into_iter().all(|var| !is_choice(var) && !is_index(var));
            test.size() <= LARGEST_TEST && is_state && seen.insert(*test)
        });
        tests.truncate(MOST_TESTS);
        let changing =
            || tests.iter().filter(|test| test.variables().iter().any(|var| changed.contains(var)));
        let flag = |test: Term| test.ite(Term::int(1), Term::int(0));
        let mut ranks: Vec<Term> = changing().flat_map(|test| [flag(*test), flag(!*test)]).collect();
        let control = control_variables(proof.system());
        let of_data = changing().filter(|test| test.variables().iter().any(|var| !control.contains(var)));
        let mut distances: Vec<Term> = of_data.flat_map(|test| distances(*test)).collect();
        distances.extend(flags.iter().flat_map(|own| [flag(*own), flag(!*own)]));
        ranks.extend(&distances);
        ranks.retain(|rank| seen.insert(*rank));
        Candidates { tests, conditional: distances.into_iter().collect(), ranks }
    }

    /// `rank` as it is if no example raises it, and else where it counts only under a test that none changes.
    fn forms(&self, rank: Term, lowering: &Example, examples: &[Example]) -> Vec<Term> {
        let raising: Vec<&Example> = examples.iter().filter(|each| each.raises(rank)).collect();
        if raising.is_empty() {
            return vec![rank];
        } else if !self.conditional.contains(&rank) {
            return Vec::new();
        }
        let conditions = self.tests.iter().map(|test| test.signed(lowering.before.satisfies(*test)));
        let suits = |test: &Term| {
            raising.iter().all(|each| !each.after.satisfies(*test))
                && examples.iter().all(|each| each.before.satisfies(*test) == each.after.satisfies(*test))
        };
        conditions.filter(suits).map(|test| test.ite(rank, rank.sort().zero().into())).collect()
    }
}

/// How far the sides of `test` are apart, either way, and for an equation in both.
fn distances(test: Term) -> Vec<Term> {
    let (Some((op, sum, _)), &[_, bound]) = (comparison(test), test.arguments()) else { return Vec::new() };
    let mut distances = vec![bound - sum, sum - bound];
    if op == Op::Eq && sum.as_var().is_none() {
        distances.push(sum.at_most(bound).ite(bound - sum, sum - bound));
    }
    distances
}

/// Narrows `component` by all that settles there, and says whether anything does.
pub(super) fn settle(
    proof: &mut PartialProof,
    component: &Component,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let (candidates, mut examples) = (Candidates::of(proof, component), Vec::new());
    let mut unsettled = candidates.ranks.clone();
    loop {
        let (mut untried, count) = (unsettled.clone(), unsettled.len());
        untried.retain(|rank| {
            candidates.conditional.contains(rank) || !examples.iter().any(|each: &Example| each.raises(*rank))
        });
        while let Some(lowering) = lowering_one(proof, component, &untried, solver)? {
            let lowered: Vec<Term> = untried.extract_if(.., |rank| lowering.lowers(*rank)).collect();
            if lowered.is_empty() {
                break;
            }
            untried.retain(|rank| candidates.conditional.contains(rank) || !lowering.raises(*rank));
            solver.budget().spend((untried.len() + lowered.len() * examples.len()) as u64)?;
            for rank in lowered {
                if !lowering.before.satisfies(proof.condition(lowering.link)) {
                    untried.push(rank);
                    continue;
                }
                for _ in 0..MOST_CONDITIONS {
                    let Some(&form) = candidates.forms(rank, &lowering, &examples).first() else { break };
                    let ranking: Ranking =
                        component.links().iter().map(|link| (proof.link(*link).source, form)).collect();
                    match Stop::tolerate(proof.add_step(ProofStep::Rank(component.clone(), ranking), solver))?
                    {
                        Some(Some(rise)) => examples.push(Example::new(proof, rise.link, rise.model)),
                        Some(None) => {
                            log::trace!("{} settles {form}", solver.budget());
                            examples.retain(|each: &Example| !each.lowers(form));
                            unsettled.retain(|other| *other != rank);
                            break;
                        }
                        None => break,
                    }
                }
            }
            if lowering.before.satisfies(proof.condition(lowering.link)) {
                examples.push(lowering);
            }
        }
        if unsettled.len() == count {
            return Ok(count < candidates.ranks.len());
        }
    }
}

/// A way to take a link of `component` late that lowers one of `ranks`.
fn lowering_one(
    proof: &PartialProof,
    component: &Component,
    ranks: &[Term],
    solver: &mut Solver,
) -> Result<Option<Example>, Stop> {
    for &link in component.links() {
        let mut successor = proof.link(link).transition.successor();
        let some_falls = Term::or(ranks.iter().map(|rank| falls(*rank, successor.apply(*rank))));
        if let Some(Some(model)) = Stop::tolerate(solver.solve(proof.condition(link) & some_falls))? {
            return Ok(Some(Example::new(proof, link, model)));
        }
    }
    Ok(None)
}
