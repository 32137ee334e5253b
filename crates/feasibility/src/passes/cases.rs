//! A location for each truth assignment of some tests. The accepted runs stay the same.

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Term, Var, VarKind};
use htsl_solve::atoms::{atoms, comparison};
use htsl_solve::{Budget, Solver, Stop};
use progaut::symbolic::{System, Transition, is_choice};

use crate::check::indices::indices_of;
use crate::check::{Branch, Case, Cases, PartialProof, solver, split};
use crate::control::control_variables;
use crate::question::{Question, Task};

const MOST_CONTROL_LINKS: usize = 2_000;
const MOST_LINKS_FOR_SAFETY: usize = 500;

/// The question of `proof`, where each location that leads to an open component knows the truth of those `tests`
/// whose variables are live there. It gives up beyond `most_links`.
pub(crate) fn by_tests(
    proof: &PartialProof,
    tests: &[Term],
    most_links: usize,
    budget: &Budget,
) -> Result<Question, Stop> {
    // A location that leads to no open component leads to no accepted run.
    let matters = proof.matters();
    let mut invariants = vec![Term::from(true)];
    let mut seen = vec![false; matters.len()];
    let system = proof.system().map_links(|_, link| {
        let is_kept = matters[link.target] && !link.transition.guard().is_false();
        if is_kept && !std::mem::replace(&mut seen[link.target], true) {
            invariants.push(proof.invariants()[link.target]);
        }
        is_kept.then(|| link.clone())
    });
    if invariants.iter().any(|invariant| !indices_of(*invariant).is_empty()) {
        invariants.fill(true.into());
    }
    let mut question = proof.question().about(system);
    let (live, targets) =
        (question.live_variables(&[]), question.system.links().iter().map(|link| link.target).collect());
    let mut cases =
        Assignments { tests, live, invariants, targets, links_left: most_links, solver: solver(budget)? };
    let (system, covers) = split(&question.system, &mut cases, &mut solver(budget)?)?;
    question.system = system.trimmed();
    question.covers.extend(covers);
    Ok(question)
}

/// For an equation of numbers, the two orders that tell its three cases apart; for any other `test`, itself.
pub(crate) fn sides(test: Term) -> Vec<Term> {
    match (comparison(test), test.arguments()) {
        (Some((Op::Eq, ..)), &[sum, bound]) => vec![sum.at_most(bound), sum.less_than(bound)],
        _ => vec![test],
    }
}

/// The split by the tests that read only *control*: variables with a few constant values. Each case of a relation
/// becomes assignments, and under fairness what comes infinitely often shows in the graph.
pub(crate) fn by_control(proof: &PartialProof, budget: &Budget) -> Result<Question, Stop> {
    let (links, task) = (proof.system().links(), proof.question().task());
    let control = control_variables(proof.system());
    let (tested, most_links): (Vec<usize>, usize) = match task {
        Task::Safety => ((0..links.len()).collect(), MOST_LINKS_FOR_SAFETY),
        Task::FairRun if proof.question().fairness.is_empty() => return Err(Stop::GaveUp),
        Task::FairRun => {
            (proof.components().iter().flat_map(|open| open.links().to_vec()).collect(), MOST_CONTROL_LINKS)
        }
    };
    let mut tests = atoms(tested.iter().flat_map(|link| links[*link].transition.terms()));
    tests.retain(|test| test.variables().iter().all(|var| control.contains(var)));
    if tests.is_empty() {
        return Err(Stop::GaveUp);
    }
    with_assignments(proof, &tests, most_links, budget)
}

/// The split by the tests that select the case of a relation: each part of its disjunction has one, on the same number.
pub(crate) fn by_selectors(proof: &PartialProof, budget: &Budget) -> Result<Question, Stop> {
    let guards = proof.system().links().iter().flat_map(|link| link.transition.guard().conjuncts());
    let tested =
        |test: &Term| comparison(*test).and_then(|(_, sum, _)| sum.as_var()).filter(|var| !is_choice(*var));
    let (control, mut tests) = (control_variables(proof.system()), BTreeSet::new());
    for relation in
        guards.filter(|part| part.op() == Some(Op::Or) && part.variables().into_iter().any(is_choice))
    {
        let cases: Vec<Vec<Term>> = relation
            .arguments()
            .iter()
            .map(|case| case.conjuncts().into_iter().map(|part| part.literal().0).collect())
            .collect();
        let selects = |var: Var| {
            !control.contains(&var)
                && cases.iter().all(|case| case.iter().any(|test| tested(test) == Some(var)))
        };
        tests.extend(cases.iter().flatten().filter(|test| tested(test).is_some_and(selects)));
    }
    if tests.is_empty() {
        return Err(Stop::GaveUp);
    }
    with_assignments(proof, &Vec::from_iter(tests), MOST_LINKS_FOR_SAFETY, budget)
}

/// [`by_tests`], and for safety with the equations solved that each case is left with.
fn with_assignments(
    proof: &PartialProof,
    tests: &[Term],
    most_links: usize,
    budget: &Budget,
) -> Result<Question, Stop> {
    let question = by_tests(proof, tests, most_links, budget)?;
    Ok(if question.task() == Task::Safety {
        question.about(question.system.with_equations_solved()).reduced()
    } else {
        question
    })
}

/// The *guesses*: flags in which a front end keeps what it has chosen to believe of the future. A wrong guess may lead
/// to a violation but never to a whole run, so a proof needs ranks.
pub(crate) fn guesses(system: &System) -> Vec<Term> {
    let mut guesses = BTreeSet::new();
    for (var, value) in system.links().iter().flat_map(|link| link.transition.updates()) {
        let mut pending = Vec::from_iter(
            (var.kind() == VarKind::Bookkeeping && var.sort() == Sort::Bool).then_some(*value),
        );
        let mut seen = BTreeSet::new();
        while let Some(branch) = pending.pop() {
            match (branch.op(), branch.arguments()) {
                _ if !seen.insert(branch) => {}
                (Some(Op::Ite), &[_, one, other]) => pending.extend([one, other]),
                (Some(Op::And | Op::Or), parts) => pending.extend(parts),
                _ => guesses.extend(branch.as_var().filter(|own| is_choice(*own)).map(|_| var.term())),
            }
        }
    }
    Vec::from_iter(guesses)
}

/// The split by the [guesses], if there are any.
pub(crate) fn by_guesses(question: &Question, budget: &Budget) -> Result<Option<Question>, Stop> {
    let guesses = guesses(&question.system);
    if guesses.is_empty() {
        return Ok(None);
    }
    let split = by_tests(&PartialProof::new(question), &guesses, MOST_CONTROL_LINKS, budget);
    Ok(Stop::tolerate(split)?.map(|split| Question { is_safety: false, ..split }))
}

/// Proposes the truth assignments that the solver finds possible.
struct Assignments<'a> {
    tests: &'a [Term],
    live: Vec<Vec<Var>>,
    invariants: Vec<Term>,
    /// For each link, its target.
    targets: Vec<usize>,
    links_left: usize,
    solver: Solver,
}

impl Cases for Assignments<'_> {
    const REPEATS_TESTS: bool = true;

    fn branches(&mut self, case: Case, link: usize, transition: &Transition) -> Result<Vec<Branch>, Stop> {
        let (at, mut successor, mut targets) = (self.targets[link], transition.successor(), Vec::new());
        let is_live = |test: &&Term| test.variables().iter().all(|var| self.live[at].contains(var));
        let tests: Vec<(Term, Term)> =
            self.tests.iter().filter(is_live).map(|test| (*test, successor.apply(*test))).collect();
        self.solver.scoped(|solver| {
            solver.assert(Term::and([case.invariant, case.test, transition.guard()]))?;
            while let Some(model) = solver.solve(true.into())? {
                self.links_left = self.links_left.checked_sub(1).ok_or(Stop::GaveUp)?;
                let test = Term::and(tests.iter().map(|(test, after)| test.signed(model.satisfies(*after))));
                targets.push(Case { at, test, invariant: self.invariants[at] });
                solver.assert(!successor.apply(test))?;
            }
            Ok(())
        })?;
        Ok(vec![Branch { condition: true.into(), targets }])
    }
}
