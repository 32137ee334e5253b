//! Looks for a counterexample with fewer steps and smaller numbers, by unrolling. It needs no partner to be in question.
//!
//! A lasso is also one of each greater length, so a length without one rules out all below it. Where values
//! need not repeat, the search is for the shortest prefix that violates the body's conclusion and none of its
//! premises, and then for a way to go on.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use feasibility::{Budget, Feasibility, Stop};
use htsl_core::{IBig, Sort, Term, Value, Var, VarKind};
use ltl2ba::Ltl;
use progaut::symbolic::{Abandoned, System, Valuation};
use progaut::{Approximation, Move};

use crate::inquiry::Inquiry;
use crate::traces::Traces;
use crate::unrolled::{Unrolled, Word};
use crate::{failure, replay};
use htsl_problem::Problem;
use htsl_problem::finding::Run;

/// Traces of up to this many steps are short enough.
const SHORT: usize = 6;
/// Traces of more steps are searched again whatever the programs.
const LONG: usize = 40;
/// Up to this length, even one step fewer is sought. Beyond it, only half as many are.
const FEW: usize = 8;
/// Numbers up to this one are small enough.
const SMALL: u32 = 100;
/// The bounds that are tried for a chosen number.
const BOUNDS: [u32; 5] = [3, 9, 99, 999, 99_999];
/// At most this many choices are made smaller one by one.
const MOST_CHOICES: usize = 24;

const LEAST_ALLOWANCE: u64 = 15_000;
const ALLOWANCE_PER_STEP: u64 = 800;
const MOST_ALLOWANCE: u64 = 40_000;

/// Better traces than `traces`, if some turn up.
pub(super) fn shorter(inquiry: &Inquiry, traces: &Traces) -> Option<Traces> {
    let (length, is_large) = (step_count(traces), has_large_number(traces));
    if !inquiry.problem.existential().is_empty() || (length <= SHORT && !is_large) {
        return None;
    }
    if length <= LONG && !is_large && !inquiry.affords_solver(0..inquiry.problem.universal_count) {
        return None;
    }
    let (problem, (send, found)) = (Arc::clone(&inquiry.problem), channel());
    let allowance = MOST_ALLOWANCE.min(LEAST_ALLOWANCE + ALLOWANCE_PER_STEP * length as u64);
    inquiry.attempt_with(inquiry.allowance(allowance), move |budget| {
        let unrolled = Unrolled::new(&problem, 0..problem.universal_count, Approximation::Under, budget)?;
        Shortener { problem: &problem, unrolled, length, is_large, found: send, budget }.run()
    });
    // The verdict does not rest on these, but what is shown as its evidence must be evidence.
    let is_evidence =
        |traces: &Traces| failure::truth(&inquiry.property.body, traces) != Some(!inquiry.problem.negated);
    found.try_iter().last().filter(is_evidence)
}

struct Shortener<'a> {
    problem: &'a Problem,
    unrolled: Unrolled,
    /// Of the best traces so far.
    length: usize,
    is_large: bool,
    found: Sender<Traces>,
    budget: &'a Budget,
}

#[derive(Clone, Copy)]
enum Form {
    Lasso,
    Prefix,
}

impl Shortener<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let reach = (self.length / 2).max(FEW.min(self.length - 1));
        let shortest_prefix = self.least(Form::Prefix, 1, reach)?;
        let from = shortest_prefix.unwrap_or(1);
        let most = shortest_prefix.map_or(reach, |least| (2 * least + 2).min(self.length - 1));
        match (self.least(Form::Lasso, from, most)?, shortest_prefix) {
            (Some(length), _) => self.offer(Form::Lasso, length)?,
            (None, Some(length)) => self.offer(Form::Prefix, length)?,
            (None, None) => {}
        }
        for form in [Form::Lasso, Form::Prefix] {
            if self.is_large
                && let Some(length) = self.least(form, self.length / 2 + 1, self.length)?
            {
                self.offer(form, length)?;
            }
        }
        Ok(())
    }

    /// The least length from `from` to `most` at which there is a counterexample of this form.
    fn least(&mut self, form: Form, mut from: usize, most: usize) -> Result<Option<usize>, Stop> {
        let mut reach = from + 3;
        let mut known = loop {
            if from > most {
                return Ok(None);
            }
            let length = reach.min(most);
            if self.exists(form, length)? {
                break length;
            }
            (from, reach) = (length + 1, 2 * length);
        };
        while from < known {
            let middle = from.midpoint(known);
            if self.exists(form, middle)? { known = middle } else { from = middle + 1 }
        }
        Ok(Some(known))
    }

    fn exists(&mut self, form: Form, length: usize) -> Result<bool, Stop> {
        let goal = self.goal(form, length)?;
        Ok(!goal.is_false() && self.unrolled.solver.is_satisfiable(goal)?)
    }

    fn goal(&mut self, form: Form, length: usize) -> Result<Term, Stop> {
        let taken = self.unrolled.takes(length)?;
        self.budget.spend((length * (1 + self.problem.conditions.len())) as u64)?;
        let at = |position: usize, term: Term| self.unrolled.path.at(position + 1, term);
        let atom = &|position: usize, atom: usize| at(position, self.problem.conditions[atom]);
        let Form::Lasso = form else {
            let (word, mut conclusion, mut goal) =
                (Word { length, loop_starts: &[], atom }, &self.problem.body, taken);
            while let Ltl::Or(parts) = conclusion
                && let [Ltl::Not(premise), rest] = &parts[..]
            {
                (goal, conclusion) = (goal & !word.violates(premise), rest);
            }
            return Ok(goal & word.violates(conclusion));
        };
        let loop_starts: Vec<Term> =
            (0..length).map(|start| loop_start().term().equals(Term::int(start))).collect();
        let closes =
            Term::or((1..length).map(|start| loop_starts[start] & self.unrolled.loops_back(start, length)));
        let in_loop = |position: usize| loop_start().term().at_most(Term::int(position));
        let recurs =
            |term: Term| Term::or((0..length).map(|position| in_loop(position) & at(position, term)));
        let conditions = self.problem.universal().iter().flat_map(|trace| &trace.fairness);
        let fair = Term::and(conditions.map(|each| recurs(each.premise).implies(recurs(each.goal))));
        Ok(Term::and([
            taken,
            closes,
            fair,
            Word { length, loop_starts: &loop_starts, atom }.violates(&self.problem.body),
        ]))
    }

    /// Reports a counterexample of this form and length, if it is better than the best.
    fn offer(&mut self, form: Form, length: usize) -> Result<(), Stop> {
        let goal = self.goal(form, length)?;
        let choices = (0..length).flat_map(|step| self.unrolled.path.choices(step)).map(|(_, copy)| *copy);
        let choices: Vec<Var> = choices.filter(|choice| choice.sort() != Sort::Bool).collect();
        let Some(model) = self.small_model(goal, &choices)? else { return Ok(()) };
        let chosen = (0..length).map(|step| self.unrolled.path.choices_in(step, &model));
        let run = match form {
            Form::Lasso => self.lasso(chosen.collect(), &model),
            Form::Prefix => self.continued(chosen.collect())?,
        };
        let Some(run) = run else { return Ok(()) };
        let traces = replay::replay(self.problem, &run, self.budget)?;
        let (length, is_large) = (step_count(&traces), has_large_number(&traces));
        if (length, is_large) < (self.length, self.is_large) || (self.is_large && length == self.length) {
            // Numbers that are still large have to be.
            (self.length, self.is_large) = (length, false);
            _ = self.found.send(traces);
        }
        Ok(())
    }

    /// A model of `goal` in which each of `choices` keeps within the least of the bounds that it can.
    fn small_model(&mut self, goal: Term, choices: &[Var]) -> Result<Option<Valuation>, Stop> {
        self.unrolled.solver.scoped(|solver| {
            solver.assert(goal)?;
            let Some(mut model) = solver.solve(true.into())? else { return Ok(None) };
            let together = [choices].into_iter();
            for group in together.chain(choices.chunks(1).take(MOST_CHOICES)) {
                for bound in BOUNDS {
                    let small = Term::and(group.iter().map(|choice| within(*choice, bound)));
                    if !model.satisfies(small) {
                        let Some(smaller) = Stop::tolerate(solver.solve(small))?.flatten() else { continue };
                        model = smaller;
                    }
                    solver.assert(small)?;
                    break;
                }
            }
            Ok(Some(model))
        })
    }

    fn lasso(&self, chosen: Vec<Valuation>, model: &Valuation) -> Option<Run> {
        let start = usize::try_from(model.get(loop_start()).as_int()?).ok()?;
        let mut state = Valuation::default();
        let mut moves = |steps: &[Valuation]| {
            let mut moves: Vec<(usize, Move)> = Vec::new();
            let mut receive = |trace, next| {
                moves.push((trace, next));
                Ok::<_, Abandoned>(())
            };
            steps
                .iter()
                .try_for_each(|choices| self.unrolled.step.unfold(&mut state, choices, &mut receive))
                .ok()?;
            Some(moves)
        };
        Some(Run::lasso(moves(chosen.get(..start)?)?, moves(&chosen[start..])?))
    }

    /// A fair run that starts with these choices, and violates the body.
    fn continued(&self, chosen: Vec<Valuation>) -> Result<Option<Run>, Stop> {
        let step = &self.unrolled.step;
        let made = |values: &Valuation| {
            step.resolved(step.choices().iter().map(|choice| (*choice, values.get(*choice).into())))
        };
        let link = |&done: &usize| {
            let transition = chosen.get(done).map_or_else(|| step.clone(), made);
            Ok::<_, Infallible>(vec![(transition, true, chosen.len().min(done + 1))])
        };
        let Ok(system) = System::explore(0, |_| String::new(), link);
        Ok(
            match self
                .problem
                .question(&system, Some(self.problem.violating()?), self.budget)?
                .check(self.budget)?
            {
                Feasibility::NonEmpty(witness) => Some(witness.into()),
                Feasibility::Empty(_) => None,
            },
        )
    }
}

fn loop_start() -> Var {
    Var::of_kind(VarKind::Unknown, "#loop", Sort::Int)
}

/// That a number is at most `bound` from zero; `true` of other values.
fn within(choice: Var, bound: u32) -> Term {
    let constant = |number: IBig| Value::from_integer(number, choice.sort()).map(Term::from);
    match (choice.sort(), constant(-IBig::from(bound)), constant(bound.into())) {
        (Sort::Int | Sort::Real, Some(low), Some(high)) => choice.term().within(low, high),
        (Sort::BitVec(width), _, Some(high)) if u64::from(width) > u64::from(bound.ilog2()) => {
            choice.term().at_most(high)
        }
        _ => true.into(),
    }
}

fn step_count(traces: &Traces) -> usize {
    traces.traces[0].step_count()
}

/// Whether some number that was chosen is large.
fn has_large_number(traces: &Traces) -> bool {
    let moves = traces.traces.iter().flat_map(|trace| trace.moves());
    moves.flat_map(|each| &each.choices).any(|value| {
        let var = Var::of_kind(VarKind::Unknown, "#value", value.sort());
        !within(var, SMALL).evaluate(&|_| value.clone()).is_true()
    })
}
