//! Outlines from random walks, which settle the control of each step and leave the numbers to the solver.
//!
//! A walk seeks new places, but leaves alone what it has not changed yet. So among many processes one goes all
//! the way round, which an unrolling finds only at a depth that is beyond it.

use std::collections::BTreeSet;

use htsl_core::{Sort, Term, Value, Var, VarKind};
use htsl_solve::{Budget, Solver, Stop, Unrolling};
use progaut::symbolic::{System, Transition, Valuation, mark_variable};
use rustc_hash::FxHashMap;

use super::settle::settled;
use super::{Outlines, Place, before, solver, source};
use crate::check::Witness;

const EFFORT: u64 = 50_000;
/// A walk may have this many steps, and three more for each control variable.
const SHORTEST_WALK: usize = 24;
/// Within this many steps it looks out for inputs.
const LEARNING: usize = 6;
/// How many known places in a row it may pass before it changes something new.
const MOST_REVISITS: usize = 2;
/// It ends after this many loops that cannot go on for ever.
const MOST_LOOPS: usize = 3;
/// A loop is tried this often before the walks begin to avoid it.
const CHANCES: u32 = 2;

pub(crate) fn by_walking(system: &System, budget: &Budget) -> Result<Witness, Stop> {
    let mut outlines = Outlines::new(system)?;
    let (mut leaving, mut random) = (FxHashMap::default(), fastrand::Rng::with_seed(1));
    let (mut looks_ahead, mut failures) = (false, Failures::default());
    loop {
        let path = Unrolling::from_zero("#walk").naming_large_values();
        let walk = Walk {
            outlines: &outlines,
            failures: &mut failures,
            last_move: 0,
            places: vec![outlines.place(&path, 0, &Valuation::default())],
            path,
            steps: Vec::new(),
            last_mark: 0,
            touched: outlines.control.iter().copied().map(is_ghost).collect(),
            solver: solver(budget, EFFORT)?,
            scratch: solver(budget, EFFORT)?,
            random: random.fork(),
        };
        match Stop::tolerate(walk.run(&mut leaving, looks_ahead))? {
            Some(Ending::Found(witness)) => return Ok(witness),
            Some(Ending::Inputs(found)) => {
                outlines.control.retain(|var| !found.contains(var));
                outlines.inputs.extend(found);
                leaving.clear();
                looks_ahead = false;
            }
            Some(Ending::BadStart) => looks_ahead = true,
            Some(Ending::Nothing) | None => {}
        }
    }
}

/// How often a loop could not go on for ever, by the set of the program's places in it.
type Failures = FxHashMap<BTreeSet<Term>, u32>;

enum Ending {
    Found(Witness),
    /// These variables have turned out to be set at will. They make no place new.
    Inputs(Vec<Var>),
    /// No step follows the first.
    BadStart,
    Nothing,
}

struct Walk<'a> {
    outlines: &'a Outlines,
    failures: &'a mut Failures,
    /// The index of the last step that changed a control variable of the program.
    last_move: usize,
    path: Unrolling,
    steps: Vec<Transition>,
    /// The place before each step, and the one after the last.
    places: Vec<Place>,
    /// How many steps there are up to the last marked one.
    last_mark: usize,
    /// For each control variable, whether it may change freely.
    touched: Vec<bool>,
    solver: Solver,
    scratch: Solver,
    random: fastrand::Rng,
}

impl Walk<'_> {
    fn run(mut self, leaving: &mut FxHashMap<Place, Transition>, looks_ahead: bool) -> Result<Ending, Stop> {
        let (budget, mut loops) = (self.solver.budget().clone(), 0);
        while self.steps.len() < SHORTEST_WALK + 3 * self.touched.len() && loops < MOST_LOOPS {
            let (depth, mut ahead) = (self.steps.len(), self.path.clone());
            let place = &self.places[depth];
            let any = leaving
                .entry(place.clone())
                .or_insert_with(|| self.outlines.any_link(Term::and(place.iter().copied())));
            budget.spend(100 + 2 * any.size() as u64)?;
            let taken = ahead.take(any);
            let as_before = |var: &Var| ahead.value(depth, *var).equals(ahead.value(self.last_move, *var));
            let inputs = if self.last_move > 0 { &self.outlines.inputs[..] } else { &[] };
            let same_inputs = Term::and(inputs.iter().map(as_before));
            let (goals, wishes) = match (depth, looks_ahead) {
                (0, true) => (vec![ahead.clone().take(&self.outlines.any_link(true.into()))], Vec::new()),
                (0, false) => (vec![true.into()], self.some_start(&ahead)),
                _ => (self.goals(&ahead, same_inputs), [vec![same_inputs], self.kept(&ahead)].concat()),
            };
            let model = self.solver.scoped(|solver| {
                solver.assert(taken)?;
                first_met(&goals, &wishes, solver)
            })?;
            let Some(model) = model else {
                return Ok(if depth == 1 { Ending::BadStart } else { Ending::Nothing });
            };
            let inputs = if (1..LEARNING).contains(&depth) {
                self.set_at_will(any, &ahead, &model)
            } else {
                Vec::new()
            };
            if !inputs.is_empty() {
                return Ok(Ending::Inputs(inputs));
            }
            let mut step = self.outlines.step(&self.places[depth], &ahead, depth, &model)?;
            if let Some(previous) = self.steps.last() {
                step = settled(&step, previous, &mut self.scratch)?;
            }
            let next = self.outlines.place(&ahead, depth + 1, &model);
            self.solver.assert(self.path.take(&step))?;
            self.steps.push(step);
            if model.satisfies(ahead.value(depth + 1, mark_variable())) {
                self.last_mark = depth + 1;
            }
            for (number, var) in self.outlines.control.iter().enumerate() {
                if depth > 0 && !is_ghost(*var) && self.places[depth][number] != next[number] {
                    (self.touched[number], self.last_move) = (true, depth);
                }
            }
            let start = self.places[..self.last_mark].iter().rposition(|earlier| *earlier == next);
            self.places.push(next);
            if let Some(start) = start.filter(|start| !self.avoids(*start)) {
                loops += 1;
                *self.failures.entry(self.visited(start)).or_default() += 1;
                if let Some(witness) = self.outlines.witness(&self.steps, start, &budget)? {
                    return Ok(Ending::Found(witness));
                }
            }
        }
        Ok(Ending::Nothing)
    }

    /// The places from the one with index `start` on, without their ghosts.
    fn visited(&self, start: usize) -> BTreeSet<Term> {
        let own = |place: &Place| {
            let literals = self.outlines.control.iter().zip(place);
            Term::and(literals.filter(|(var, _)| !is_ghost(**var)).map(|(_, literal)| *literal))
        };
        self.places[start..].iter().map(own).collect()
    }

    /// Whether to pass by the loop through the places from `start` on: the more often it has failed, the likelier.
    fn avoids(&mut self, start: usize) -> bool {
        let failures = self.failures.get(&self.visited(start)).copied().unwrap_or(0);
        self.random.u32(..=failures) >= CHANCES
    }

    /// The control variables to which `step`, the last of `ahead`, might as well give another value than in `model`.
    fn set_at_will(&self, step: &Transition, ahead: &Unrolling, model: &Valuation) -> Vec<Var> {
        let known = before(step, ahead, self.steps.len(), model);
        let is_free = |var: &Var| {
            let Some(choice) = source(step, *var, &known) else { return false };
            let (own, old, mut otherwise) = (known.get(choice), known.get(*var), known.clone());
            otherwise.set(choice, if var.sort() == Sort::Bool { Value::Bool(!own.is_true()) } else { old });
            otherwise.get(choice) != own && otherwise.satisfies(step.guard())
        };
        self.outlines.control.iter().copied().filter(|var| !is_ghost(*var)).filter(is_free).collect()
    }

    /// Small random values for the control variables after the first step of `ahead`, mostly zero.
    fn some_start(&mut self, ahead: &Unrolling) -> Vec<Term> {
        let spread = [0, 0, 1, 2][self.random.usize(..4)];
        let wish = |var: &Var| {
            let (value, number) = (ahead.value(1, *var), self.random.u8(..=spread));
            if var.sort() == Sort::Bool { value.signed(number == 1) } else { value.equals(Term::int(number)) }
        };
        self.outlines.control.iter().map(wish).collect()
    }

    /// That each untouched variable keeps its value in the last step of `ahead`, in a random order.
    fn kept(&mut self, ahead: &Unrolling) -> Vec<Term> {
        let depth = self.steps.len();
        let untouched = self.places[depth].iter().zip(&self.touched).filter(|(_, touched)| !**touched);
        let mut kept: Vec<Term> = untouched.map(|(literal, _)| ahead.at(depth + 1, *literal)).collect();
        self.random.shuffle(&mut kept);
        kept
    }

    /// What the last step of `ahead` should do, the best first.
    fn goals(&mut self, ahead: &Unrolling, same_inputs: Term) -> Vec<Term> {
        let depth = self.steps.len();
        let stays = Term::and(self.kept(ahead));
        let is_at = |place: &Place| ahead.at(depth + 1, Term::and(place.iter().copied()));
        let among = |places: &[Place]| Term::or(places.iter().map(is_at));
        let (earlier, lately) = self.places.split_at(self.last_mark);
        let marked = ahead.value(depth + 1, mark_variable());
        let (closes, is_new) = (among(earlier) | (marked & among(lately)), !among(lately));
        let ghosts = self.outlines.control.iter().zip(&self.places[depth]).filter(|(var, _)| is_ghost(**var));
        let progress = marked | !Term::and(ghosts.map(|(_, literal)| ahead.at(depth + 1, *literal)));
        let waits = is_at(&self.places[depth]) & (self.places[depth - 1] != self.places[depth]).into();
        let moves = !is_at(&self.places[depth]);
        let mut route = lately.to_vec();
        route.dedup();
        let revisits = (0..route.len()).rev().take_while(|at| route[..*at].contains(&route[*at])).count();
        let leaves = !ahead.at(depth + 1, Term::and(self.visited(depth))) & self.avoids(depth).into();
        let mut sometimes = |eighths: u8, goal: Term| goal & (self.random.u8(..8) < eighths).into();
        vec![
            sometimes(7, leaves & closes),
            leaves & stays & is_new,
            leaves & is_new,
            sometimes(7, closes),
            sometimes(6, progress & is_new),
            sometimes(1, waits),
            stays & is_new,
            same_inputs & is_new & (self.last_move > 0).into(),
            waits,
            // What was left untried may lie a few steps further along a known way.
            sometimes(7, same_inputs & stays & moves & (revisits < MOST_REVISITS).into()),
            is_new,
            moves,
        ]
    }
}

/// Whether it is the location, a flag of fairness or the like.
fn is_ghost(var: Var) -> bool {
    matches!(var.kind(), VarKind::Location | VarKind::Mark | VarKind::Position | VarKind::Ghost)
}

/// A model of the first of `goals` that has one, with as many of `wishes` as can be added in turn.
fn first_met(goals: &[Term], wishes: &[Term], solver: &mut Solver) -> Result<Option<Valuation>, Stop> {
    for &goal in goals {
        let Some(mut model) = Stop::tolerate(solver.solve(goal))?.flatten() else { continue };
        let (mut granted, mut open) = (goal, wishes.to_vec());
        while let Some(place) = open.iter().position(|wish| !model.satisfies(*wish)) {
            granted = granted & Term::and(open.drain(..place));
            let wish = open.remove(0);
            if let Some(better) = Stop::tolerate(solver.solve(granted & wish))?.flatten() {
                (model, granted) = (better, granted & wish);
            }
        }
        return Ok(Some(model));
    }
    Ok(None)
}
