//! Lets the partners know from the start with which values a universal trace will end.
//!
//! Each such value is chosen at the start, and a run that ends with another is dropped there. A program ends at most
//! once, so every execution stays, with the right choice.

use htsl_core::{Substitution, Term, Var};
use progaut::symbolic::{System, Transition, choice};

use htsl_problem::Problem;
use htsl_problem::arena::{Arena, final_value};

/// `arena` with a prophecy for each changing variable that the body reads on a trace whose end it asks about, and
/// what the body's variables will be once those traces have ended. `None` if there is nothing to foretell.
pub(super) fn of_final_values(problem: &Problem, arena: &Arena) -> Option<(Arena, Substitution)> {
    let read = Term::variables_of(problem.conditions.iter().copied());
    let later = || arena.universal.links().iter().filter(|link| link.source != System::ENTRY);
    let changes = |var: &Var| later().any(|link| link.transition.updates().contains_key(var));
    let end_of = |var: Var| var.trace().map(|trace| Var::done().on_trace(trace));
    let foretold: Vec<Prophecy> = (read.iter().copied().filter(changes))
        .filter_map(|var| {
            let end = end_of(var).filter(|end| *end != var && read.contains(end) && changes(end))?;
            let value = final_value(var)?;
            (var.copy() == 0).then_some(Prophecy { var, end, value })
        })
        .collect();
    foretold.first()?;

    let choices =
        (0..).zip(&foretold).map(|(number, each)| (each.value, choice(number, each.value.sort()).term()));
    let guess = Transition::new(true.into(), choices);
    let mut knowing = arena.clone();
    knowing.has_prophecies = true;
    knowing.universal = arena.universal.map_links(|_, link| {
        let step =
            if link.source == System::ENTRY { link.transition.then(&guess) } else { link.transition.clone() };
        Some(link.with(step.restricted(Term::and(foretold.iter().map(|each| each.is_kept_by(&step))))))
    });
    let in_the_end =
        foretold.iter().flat_map(|each| [(each.var, each.value.term()), (each.end, true.into())]);
    Some((knowing, in_the_end.collect()))
}

/// `var` will equal `value` when `end` becomes true.
struct Prophecy {
    var: Var,
    end: Var,
    value: Var,
}

impl Prophecy {
    fn is_kept_by(&self, step: &Transition) -> Term {
        self.end.term() | step.after(self.end.term().implies(self.var.term().equals(self.value.term())))
    }
}
