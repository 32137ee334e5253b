//! Terms that let one equation say different things in different places, as a place invariant of a Petri net does.

use htsl_core::{Op, Sort, Term};
use htsl_solve::atoms::atoms;

use crate::control::control_variables;
use crate::question::Question;

const MOST_TERMS: usize = 100;

/// For each test of a control variable for one value: one or zero, and for a thread's place each of that thread's
/// numbers or zero. None if they are many.
pub(super) fn terms(question: &Question) -> Vec<Term> {
    let control = control_variables(&question.system);
    let mut terms = Vec::new();
    for test in atoms(question.system.links().iter().flat_map(|link| link.transition.terms())) {
        let tested = match (test.op(), test.arguments()) {
            (Some(Op::Eq), &[left, right]) if right.as_int().is_some() => left,
            _ => test,
        };
        let Some(tested) = tested.as_var().filter(|var| control.contains(var)) else { continue };
        terms.push(test.ite(Term::int(1), Term::int(0)));
        let own = question
            .threads
            .iter()
            .filter(|thread| thread.variables[0] == tested)
            .flat_map(|thread| &thread.variables);
        let numbers = own.filter(|var| var.sort() == Sort::Int && !control.contains(var));
        terms.extend(numbers.map(|var| test.ite(var.term(), Term::int(0))));
    }
    if terms.len() > MOST_TERMS { Vec::new() } else { terms }
}
