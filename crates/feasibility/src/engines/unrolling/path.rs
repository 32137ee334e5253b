//! The one unroller: a path from the entry that a solver has asserted, and that grows.

use htsl_core::{Term, Var};
use htsl_solve::{Budget, Solver, Stop, Unrolling};
use progaut::symbolic::{Transition, mark_variable};

pub(crate) struct Path {
    /// What each step does. It keeps the location and the mark up to date.
    pub(crate) any_link: Transition,
    pub(crate) states: Unrolling,
    pub(crate) solver: Solver,
}

impl Path {
    /// The path of no steps, whose queries may take this `effort` each.
    pub(crate) fn new(any_link: Transition, effort: u64, budget: &Budget) -> Result<Path, Stop> {
        let states = Unrolling::from_zero("#path").naming_large_values();
        Ok(Path { any_link, states, solver: Solver::new(budget)?.with_effort(effort) })
    }

    /// Adds a step, and another for each `stride` that there are.
    pub(crate) fn deepen(&mut self, stride: usize) -> Result<(), Stop> {
        for _ in 0..=self.states.depth() / stride {
            self.solver.budget().spend(100 + self.any_link.size() as u64)?;
            self.solver.assert(self.states.take(&self.any_link))?;
            if self.has_a_huge_number() {
                return Err(Stop::because("the numbers of the unrolling have grown too long"));
            }
        }
        Ok(())
    }

    /// Whether the last state has a constant so long that multiplying by it would keep the other searches waiting.
    fn has_a_huge_number(&self) -> bool {
        const MOST_DIGITS: usize = 1 << 16;
        let values = self.any_link.updates().keys().map(|var| self.states.value(self.states.depth(), *var));
        let mut is_found = false;
        Term::walk(values.filter(|value| value.sort().is_number()), |part| {
            is_found |=
                part.sort().is_number() && part.as_value().is_some_and(|value| value.digits() > MOST_DIGITS);
            !is_found
        });
        is_found
    }

    /// Each depth at which a loop may start that ends with the path, has a marked link and restores `variables`,
    /// with the condition for that; the last first.
    pub(crate) fn loops(&self, variables: &[Var]) -> Vec<(usize, Term)> {
        let (states, mut marked, mut loops) = (&self.states, Term::from(false), Vec::new());
        for start in (1..states.depth()).rev() {
            marked = marked | states.value(start + 1, mark_variable());
            let same = variables
                .iter()
                .map(|var| states.value(start, *var).equals(states.value(states.depth(), *var)));
            loops.push((start, marked & Term::and(same)));
        }
        loops
    }
}
