//! Lassos whose every number moves in a fixed way from round to round, at each place in the round.
//!
//! Such a run never repeats a state, and its steps may be given as relations. A search first finds an *outline*: a
//! path on which the [control] variables come back to their values. With those put in, little is left of each
//! step, and one linear query says whether the [numbers] can keep going. The witness is checked like any other.

mod control;
mod lasting;
mod numbers;
mod settle;
mod unrolled;
mod walk;

use std::collections::BTreeSet;

use htsl_core::{Op, Sort, Term, Var};
use htsl_solve::{Budget, Solver, Stop, Unrolling};
use progaut::symbolic::{
    Link, System, Transition, Valuation, choice, is_choice, location_variable, mark_variable,
};
use rustc_hash::FxHashMap;

use self::lasting::Motion;
pub(crate) use self::unrolled::by_unrolling;
pub(crate) use self::walk::by_walking;
use crate::check::{Witness, specialised};

/// A system, as the searches for outlines see it.
struct Outlines {
    /// Its links, which keep `location` and the mark up to date.
    links: Vec<Transition>,
    location: Var,
    /// For each location, its live variables.
    live: Vec<Vec<Var>>,
    /// The choice among them.
    selector: Var,
    /// The control variables, the location among them.
    control: Vec<Var>,
    /// The variables that would be among those, were they not set at will.
    inputs: Vec<Var>,
    /// The choices that only steer.
    steering: Vec<Var>,
}

/// The values of the control variables, as one literal for each, or `true` for one that is dead. A system may
/// leave a stale value in that, which is not the program's.
type Place = Vec<Term>;

impl Outlines {
    fn new(system: &System) -> Result<Outlines, Stop> {
        let later = system.links().iter().filter(|link| link.source != System::ENTRY);
        if !later.flat_map(|link| link.transition.choices()).any(|choice| choice.sort().is_number()) {
            return Err(Stop::GaveUp);
        }
        let location = location_variable("");
        let placed = |link: &Link| {
            let end = [(location, Term::int(link.target)), (mark_variable(), link.marked.into())];
            let start = Transition::assume(location.term().equals(Term::int(link.source)));
            Transition::sequence([&start, &link.transition, &Transition::new(true.into(), end)])
        };
        let links: Vec<Transition> = system.links().iter().map(placed).collect();
        let (steering, mut control): (Vec<Var>, Vec<Var>) =
            control::variables(&links).into_iter().partition(|var| is_choice(*var));
        control.retain(|var| *var != mark_variable());
        Ok(Outlines {
            links,
            location,
            live: system.live_variables(&[]),
            selector: choice(u32::MAX >> 4, Sort::Int),
            control,
            inputs: Vec::new(),
            steering,
        })
    }

    /// Where `path` is after `depth` links in `model`.
    fn place(&self, path: &Unrolling, depth: usize, model: &Valuation) -> Place {
        let value = |var: Var| model.evaluate(path.value(depth, var));
        let at = value(self.location).as_int().and_then(|at| usize::try_from(at).ok());
        let live = at.and_then(|at| self.live.get(at)).map_or(&[][..], Vec::as_slice);
        let literal = |var: &Var| match *var == self.location || live.binary_search(var).is_ok() {
            true => var.term().equals(value(*var).into()),
            false => true.into(),
        };
        self.control.iter().map(literal).collect()
    }

    /// Any link that can be taken in `case`, as one transition that does not unfold. What the links have in
    /// common is there once.
    fn any_link(&self, case: Term) -> Transition {
        let own = |(link, number): (&Transition, usize)| {
            (self.selector.term().equals(Term::int(number)), specialised(link, case))
        };
        let mut links: Vec<(Term, Transition)> = self.links.iter().zip(0..).map(own).collect();
        links.retain(|(_, link)| !link.guard().is_false());
        let mut selectors: Vec<(Term, Vec<Term>)> = Vec::new();
        let mut places: FxHashMap<Term, usize> = FxHashMap::default();
        for (selected, link) in &links {
            for part in link.guard().conjuncts() {
                let place = *places.entry(part).or_insert(selectors.len());
                if place == selectors.len() {
                    selectors.push((part, Vec::new()));
                }
                selectors[place].1.push(*selected);
            }
        }
        let demand = |(part, own): (Term, Vec<Term>)| {
            if own.len() == links.len() { part } else { Term::or(own).implies(part) }
        };
        let guard = Term::and(selectors.into_iter().map(demand))
            & Term::or(links.iter().map(|(selected, _)| *selected));
        let written: BTreeSet<Var> =
            links.iter().flat_map(|(_, link)| link.updates().keys()).copied().collect();
        let update = |var: Var| {
            let values = links.iter().map(|(selected, link)| (*selected, link.next_value(var)));
            Some((
                var,
                values
                    .reduce(|(_, otherwise), (selected, then)| (selected, selected.ite(then, otherwise)))?
                    .1,
            ))
        };
        Transition::new(guard, written.into_iter().filter_map(update))
    }

    /// The steps that go from `place` as the link of `path` with this index does in `model`.
    fn step(
        &self,
        place: &Place,
        path: &Unrolling,
        index: usize,
        model: &Valuation,
    ) -> Result<Transition, Stop> {
        let selected = path.choices_in(index, model).get(self.selector);
        let link = selected.as_int().and_then(|number| self.links.get(usize::try_from(number).ok()?));
        let link = link.ok_or_else(Stop::false_model)?;
        let link = specialised(link, Term::and(place.iter().copied()));
        let known = before(&link, path, index, model);
        let free: Vec<Var> = self.inputs.iter().filter_map(|input| source(&link, *input, &known)).collect();
        let steers = self.steering.iter().filter(|choice| !free.contains(choice));
        let step = link.resolved(steers.map(|choice| (*choice, known.get(*choice).into())));
        let next = self.place(path, index + 1, model);
        let live = self.control.iter().zip(&next).filter(|(_, literal)| !literal.is_true());
        let values = live.map(|(var, _)| (*var, model.evaluate(path.value(index + 1, *var)).into()));
        let arrival = Transition::new(Term::and(next.iter().copied()), values);
        Ok(step.then(&arrival).with_equations_solved())
    }

    /// A run that takes `steps`, and then those from `start` on for ever.
    fn witness(&self, steps: &[Transition], start: usize, budget: &Budget) -> Result<Option<Witness>, Stop> {
        let cycle = &steps[start..];
        let attempt = |stem: &[Transition], motions: &'static [Motion]| {
            Stop::tolerate(numbers::witness(stem, cycle, self.location, motions, budget)).map(Option::flatten)
        };
        // A copy of a moving number lags behind it, and may need a round to fall into step.
        let has_reals = cycle.iter().flat_map(Transition::reads).any(|var| var.sort() == Sort::Real);
        let Some(general) =
            attempt(steps, if has_reals { &[Motion::Drift, Motion::Decay] } else { &[Motion::Drift] })?
        else {
            return Ok(None);
        };
        Ok(attempt(&steps[..start], &[Motion::Drift])?.or(Some(general)))
    }
}

/// The state and the choices with which `step` is taken in `model`, as the link of `path` with this index.
fn before(step: &Transition, path: &Unrolling, index: usize, model: &Valuation) -> Valuation {
    let mut known = path.choices_in(index, model);
    let state = step.reads().iter().chain(step.updates().keys());
    known.extend(state.map(|var| (*var, model.evaluate(path.value(index, *var)))));
    known
}

/// The choice whose value `step` gives to `var` where it is taken with what is `known`.
fn source(step: &Transition, var: Var, known: &Valuation) -> Option<Var> {
    let mut value = step.next_value(var);
    while let (Some(Op::Ite), &[test, then, otherwise]) = (value.op(), value.arguments()) {
        value = if known.satisfies(test) { then } else { otherwise };
    }
    value.as_var().filter(|own| is_choice(*own))
}

fn solver(budget: &Budget, effort: u64) -> Result<Solver, Stop> {
    Ok(Solver::new(budget)?.with_effort(effort))
}
