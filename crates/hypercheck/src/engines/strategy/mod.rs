//! Proves any body by guessing a strategy for the existential side.
//!
//! A strategy is a list of aims: in each round the answer meets the first aim
//! that it can. The choices for that come from quantifier elimination. Two questions for `feasibility`
//! remain: that the strategy is never without an answer, and that no play violates the body.

mod aims;
mod prophecy;
mod roles;

use std::sync::Arc;

use feasibility::racers::Racer;
use feasibility::{Budget, Feasibility, Question, Solver, Stop, eliminate};
use htsl_core::Term;
use progaut::symbolic::{Link, System, Transition};

use htsl_problem::Problem;
use htsl_problem::arena::{Arena, Arenas, round};
use htsl_problem::finding::{Aim, Argument, Finding, Rule};
use htsl_problem::steps::ClosedForms;

const FIRST_ALLOWANCE: u64 = 150_000;
/// There are few guesses that keep a relation other than the claim, and each has a reason in the user's text.
const FOR_A_RELATION: u64 = 1_000_000;
const MOST_CASES: usize = 24;

pub(crate) fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    budget.report("no strategy found");
    let arena = Arc::new(Arenas::new(problem, ClosedForms::All, budget)?.unrolled([1, 4], budget)?);
    let (own, shared) = ((Arc::clone(problem), Arc::clone(&arena)), Arc::clone(problem));
    let in_step =
        move |budget: &Budget| first_to_win(&own.0, &own.1, aims::strategies(&own.0, &own.1), budget);
    let foretelling = prophecy::of_final_values(problem, &arena).map(|(knowing, mut in_the_end)| {
        let guesses = aims::with_prophecies(problem, &arena, &mut in_the_end);
        let (problem, knowing) = (Arc::clone(problem), Arc::new(knowing));
        Racer::Prophecy.running(move |budget| {
            let finding =
                budget.attempt(u64::MAX, move |budget| first_to_win(&problem, &knowing, guesses, budget))?;
            finding.ok_or(Stop::GaveUp)
        })
    });
    let seeing = move |budget: &Budget| {
        let ahead = Arc::new(arena.with_all_shown_ahead());
        let guesses = aims::with_lookahead(&shared, &arena, &ahead)?;
        budget
            .attempt(u64::MAX, move |budget| first_to_win(&shared, &ahead, guesses, budget))?
            .ok_or(Stop::GaveUp)
    };
    let searches = [Racer::InStep.running(in_step), Racer::Lookahead.running(seeing)];
    budget.race(searches.into_iter().chain(foretelling).collect())
}

fn first_to_win(
    problem: &Arc<Problem>,
    arena: &Arc<Arena>,
    guesses: Vec<Vec<Aim>>,
    budget: &Budget,
) -> Result<Finding, Stop> {
    let report = format!("no strategy found among {} guesses", guesses.len());
    let mut open = Vec::new();
    // Most guesses lose a play at once, or win with a simple invariant.
    for wishes in guesses {
        let (problem, arena, guess) = (Arc::clone(problem), Arc::clone(arena), wishes.clone());
        let is_offered = kept_by(&wishes).is_some_and(|kept| Some(kept) != problem.lasting_claim());
        let allowance = if is_offered { FOR_A_RELATION } else { FIRST_ALLOWANCE };
        match budget.attempt(allowance, move |budget| verify(&problem, &arena, &guess, budget))? {
            Some(Some(argument)) => return Ok(Finding::Proved(argument)),
            Some(None) => {}
            None => open.push(wishes),
        }
    }
    budget.report(report.clone());
    let search = |(place, wishes): (usize, Vec<Aim>)| {
        let (problem, arena) = (Arc::clone(problem), Arc::clone(arena));
        Racer::Guess(u8::try_from(place).unwrap_or(u8::MAX)).running(move |budget| {
            let argument =
                budget.attempt(u64::MAX, move |budget| verify(&problem, &arena, &wishes, budget))?;
            argument.flatten().ok_or(Stop::GaveUp)
        })
    };
    let won = Stop::tolerate(budget.race(open.into_iter().enumerate().map(search).collect()))?;
    won.map(Finding::Proved).ok_or_else(|| Stop::because(report))
}

/// The relation, if the strategy is only to keep one.
fn kept_by(wishes: &[Aim]) -> Option<Term> {
    if let [Aim::Keep(relation)] = wishes { Some(*relation) } else { None }
}

/// The proof that the strategy wins, or `None` if it loses a play.
fn verify(
    problem: &Problem,
    arena: &Arena,
    wishes: &[Aim],
    budget: &Budget,
) -> Result<Option<Argument>, Stop> {
    let mut rules = Vec::new();
    let plays = plays(arena, wishes, &mut rules, budget)?;
    let stuck = plays.map_links(|_, link| {
        Some(Link { marked: !link.marked && link.source == link.target, ..link.clone() })
    });
    let mut stuck = Question::from(stuck);
    let relation = kept_by(wishes).map_or_else(Vec::new, Term::conjuncts);
    (stuck.is_safety, stuck.hints) = (!relation.is_empty(), relation.clone());
    let Feasibility::Empty(answers) = stuck.check(budget)? else { return Ok(None) };
    let violating = problem.violating()?.with_labels(problem, &mut arena.in_round());
    let mut violated = problem.question(&plays, Some(&violating), budget)?;
    violated.hints.extend(relation);
    let Feasibility::Empty(wins) = violated.check(budget)? else { return Ok(None) };
    let (lookahead, has_prophecies) = (arena.lookahead, arena.has_prophecies);
    Ok(Some(Argument::Strategy { rules, answers, wins, lookahead, has_prophecies }))
}

/// All plays of the strategy. Each round is a marked link. A step without an answer leads, unmarked, to a
/// location with only an unmarked loop. `rules` gets what the strategy does where.
fn plays(arena: &Arena, wishes: &[Aim], rules: &mut Vec<Rule>, budget: &Budget) -> Result<System, Stop> {
    let mut solver = Solver::new(budget)?;
    let name = |key: &Option<(usize, usize)>| {
        key.map_or("a dead end".to_owned(), |(universal, existential)| arena.name(universal, existential))
    };
    System::explore(Some((System::ENTRY, System::ENTRY)), name, |key| {
        let Some((universal, existential)) = *key else {
            return Ok(vec![(Transition::assume(true.into()), false, None)]);
        };
        let mut links = Vec::new();
        for step in arena.universal.links_from(universal) {
            let kept = kept_by(wishes).filter(|_| universal != System::ENTRY).unwrap_or(true.into());
            let last_resort = kept_by(wishes).is_none().then_some(&Aim::Anything);
            let mut unanswered = step.transition.guard() & kept;
            links.push((Transition::assume(!kept), false, None));
            for wish in wishes.iter().chain(last_resort) {
                for answer in arena.existential.links_from(existential) {
                    let both = round(&step.transition, &answer.transition);
                    let goal =
                        answer.transition.guard() & aims::in_round(*wish, &both, universal == System::ENTRY);
                    let elimination = solver.scoped(|solver| {
                        solver.assert(unanswered)?;
                        eliminate(solver, goal, answer.transition.choices(), MOST_CASES)
                    })?;
                    if elimination.cases.is_empty() {
                        continue;
                    }
                    let (decisions, mut applies) = (elimination.witnesses(), elimination.condition());
                    // What counts as answered is where this very link can be taken.
                    let reply = answer.transition.resolved(decisions.iter().copied());
                    if !solver.excludes(unanswered & applies & !reply.guard())?
                        || reply.choices().iter().any(|choice| answer.transition.choices().contains(choice))
                    {
                        applies = false.into();
                    }
                    links.push((
                        round(&step.transition, &reply).restricted(unanswered & applies),
                        true,
                        Some((step.target, answer.target)),
                    ));
                    unanswered = unanswered & !applies;
                    let (step, answer) = (step.transition.clone(), answer.transition.clone());
                    rules.push(Rule { place: name(key), aim: Some(*wish), step, answer, decisions });
                }
            }
            if !solver.excludes(unanswered)? {
                links.push((Transition::assume(unanswered), false, None));
            }
        }
        Ok(links)
    })
}
