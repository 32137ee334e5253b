//! Guesses where a losing set that keeps growing is headed: a bound that has moved is dropped.

use feasibility::{Cube, Solver, Stop};
use htsl_core::{Op, Term};

const MOST_CUBES: usize = 8;

/// The history of one position's losing states.
pub(super) struct Widening {
    /// How many rounds stay exact.
    delay: usize,
    rounds: usize,
    /// The cubes that the last round added, each as its bounds.
    earlier: Vec<Vec<Term>>,
    widened: bool,
}

impl Widening {
    pub(super) fn new(delay: usize) -> Widening {
        Widening { delay, rounds: 0, earlier: Vec::new(), widened: false }
    }

    pub(super) fn rounds(&self) -> usize {
        self.rounds
    }

    pub(super) fn has_widened(&self) -> bool {
        self.widened
    }

    /// A condition that covers `exact`, the states of `region` that were just found to lose.
    pub(super) fn extend(&mut self, exact: Term, region: Term, solver: &mut Solver) -> Result<Term, Stop> {
        self.rounds += 1;
        if self.rounds < self.delay {
            return Ok(exact);
        }
        let mut cubes: Vec<Vec<Term>> = Vec::new();
        let mut uncovered = region & exact;
        while cubes.len() < MOST_CUBES
            && let Some(model) = solver.solve(uncovered)?
        {
            let mut cube = Cube::new(&model);
            cube.require(exact);
            let whole = Term::and(cube.literals().iter().copied());
            uncovered = uncovered & !whole;
            cubes.push(whole.conjuncts().into_iter().flat_map(bounds).collect());
        }
        let shape = |cube: &[Term]| {
            let mut sums: Vec<Term> = cube
                .iter()
                .map(|literal| literal.literal().0)
                .map(|atom| *atom.arguments().first().unwrap_or(&atom))
                .collect();
            sums.sort();
            sums
        };
        let mut guesses = Vec::new();
        for cube in &cubes {
            let Some(earlier) = self.earlier.iter().find(|earlier| shape(earlier) == shape(cube)) else {
                continue;
            };
            let new = Term::and(cube.iter().copied());
            let stable = Term::and(earlier.iter().copied().filter(|literal| (new & !*literal).is_false()));
            guesses.extend((!stable.is_true()).then_some(stable));
        }
        self.widened |= !guesses.is_empty();
        self.earlier = cubes;
        Ok(exact | Term::or(guesses))
    }
}

/// An equation of numbers as its two bounds; any other literal as it is.
fn bounds(literal: Term) -> Vec<Term> {
    match (literal.op(), literal.arguments()) {
        (Some(Op::Eq), &[sum, bound]) if sum.sort().is_number() => {
            vec![sum.at_most(bound), bound.at_most(sum)]
        }
        _ => vec![literal],
    }
}
