//! Recurrent sets: states from which one path around a cycle can be taken again and again.
//!
//! The set starts as the path's guard. Where a bound of it is not preserved, the set is narrowed to the
//! states that move away from that bound, and so on for a few rounds.

use htsl_core::{Op, Term, Var};
use htsl_solve::atoms::comparison;
use htsl_solve::{Cube, Solver, Stop, skolem_terms};
use progaut::symbolic::{Link, System, Transition, Valuation, is_choice, mark_variable};

const MOST_NARROWINGS: usize = 4;
const LONGEST_CYCLE: usize = 6;

/// A path around a cycle and where it recurs. Choices that are left keep their values from round to round.
#[derive(Clone)]
pub(super) struct Recurrence {
    pub(super) cycle: Link,
    pub(super) set: Term,
}

/// Goes through the paths around marked cycles, the short ones first.
pub(super) struct Cycles {
    /// For each length so far and each location on a marked cycle, the paths not yet seen.
    open: std::collections::VecDeque<(Link, Term)>,
    starts: Vec<usize>,
    any_link: Transition,
    location: Var,
    length: usize,
}

impl Cycles {
    /// `inner` are the links of the accepting components.
    pub(super) fn new(system: &System, inner: &[usize], any_link: Transition, location: Var) -> Cycles {
        let mut starts: Vec<usize> = inner
            .iter()
            .map(|index| &system.links()[*index])
            .filter(|link| link.marked)
            .map(|link| link.target)
            .collect();
        starts.sort_unstable();
        starts.dedup();
        Cycles { open: Default::default(), starts, any_link, location, length: 0 }
    }

    /// Takes in the cycles that are one link longer.
    pub(super) fn lengthen(&mut self) {
        if self.length == LONGEST_CYCLE {
            return;
        }
        self.length += 1;
        for &at in &self.starts {
            let start = Transition::new(true.into(), [(self.location, Term::int(at))]);
            let end = Transition::assume(self.location.term().equals(Term::int(at)) & mark_variable().term());
            let transition = Transition::sequence(
                [&start].into_iter().chain(std::iter::repeat_n(&self.any_link, self.length)).chain([&end]),
            );
            let unseen = transition.guard();
            self.open.push_back((Link { source: at, target: at, transition, marked: true }, unseen));
        }
    }

    /// The recurrent sets of the next path, which may be none.
    pub(super) fn next(&mut self, solver: &mut Solver) -> Result<Vec<Recurrence>, Stop> {
        while let Some((cycle, unseen)) = self.open.pop_front() {
            let Some(model) = Stop::tolerate(solver.solve(unseen))?.flatten() else { continue };
            let path = path_of(&cycle.transition, &model);
            self.open.push_back((cycle.clone(), unseen & !path.guard()));
            let mut found = Vec::new();
            for transition in
                [Stop::tolerate(looking_ahead(&path, solver))?.flatten(), Some(path)].into_iter().flatten()
            {
                let set = Stop::tolerate(recurrent_set(&transition, solver))?.flatten();
                found.extend(set.map(|set| Recurrence { cycle: cycle.with(transition), set }));
            }
            return Ok(found);
        }
        Ok(Vec::new())
    }
}

/// The part of `transition` that takes the same branches as `model`.
pub(super) fn path_of(transition: &Transition, model: &Valuation) -> Transition {
    let mut cube = Cube::new(model);
    cube.require(transition.guard());
    transition.updates().values().for_each(|value| _ = cube.resolve(*value));
    let guard = Term::and(cube.literals().iter().copied());
    transition.rewritten(guard, |value| cube.resolve(value))
}

/// `path` with its choices made by terms that allow a further round, if it has choices.
fn looking_ahead(path: &Transition, solver: &mut Solver) -> Result<Option<Transition>, Stop> {
    let Some(last) = path.choices().iter().map(|choice| choice.copy()).max() else { return Ok(None) };
    let later = |var: Var| if is_choice(var) { var.with_copy(var.copy() + last + 1) } else { var };
    let twice = path.guard() & path.after(path.guard().map_variables(|var| later(var).term()));
    let choices: Vec<Var> =
        path.choices().iter().copied().chain(path.choices().iter().map(|choice| later(*choice))).collect();
    Ok(solver.solve(twice)?.map(|model| path.resolved(skolem_terms(twice, &choices, &model))))
}

fn recurrent_set(path: &Transition, solver: &mut Solver) -> Result<Option<Term>, Stop> {
    let mut successor = path.successor();
    let mut set = path.guard();
    let mut unchecked = set.conjuncts();
    for _ in 0..=MOST_NARROWINGS {
        let mut narrowings = Vec::new();
        for part in unchecked {
            if solver.excludes(set & !successor.apply(part))? {
                continue;
            }
            let (atom, positive) = part.literal();
            narrowings.push(match comparison(atom) {
                Some((Op::Le | Op::Lt, sum, _)) if positive => successor.apply(sum).at_most(sum),
                Some((Op::Le | Op::Lt, sum, _)) => sum.at_most(successor.apply(sum)),
                _ => successor.apply(part),
            });
        }
        if narrowings.is_empty() {
            return Ok((!set.is_false()).then_some(set));
        }
        unchecked = Term::and(narrowings).conjuncts();
        set = set & Term::and(unchecked.iter().copied());
        if !solver.is_satisfiable(set)? {
            break;
        }
    }
    Ok(None)
}
