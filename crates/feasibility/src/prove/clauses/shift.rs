//! Backward acceleration of a loop whose counters move by constants.
//!
//! A state that goes wrong now stands for all that do so k rounds later. That k is no variable of the system: an
//! equation of the cube fixes it, or else the index does. So two arrays can be compared at a distance.

use htsl_core::{IBig, Linear, Op, Sort, Substitution, Term, Var};
use htsl_solve::Cube;
use htsl_solve::atoms::comparison;
use progaut::symbolic::{Transition, Valuation};

use crate::prove::index::{self, index_variable, is_index};

/// `literals`, which `model` satisfies before it takes `round`, for any number of rounds before. `model` gets the index.
pub(super) fn earlier(literals: &[Term], round: &Transition, model: &mut Valuation) -> Option<Vec<Term>> {
    let variables = Term::variables_of(literals.iter().copied());
    let mut path = Cube::new(model);
    let stride = |var: &Var| {
        let stride = path.resolve(round.next_value(*var)) - var.term();
        Some((*var, stride.as_value()?.as_int()?.clone()))
    };
    let integers = variables.iter().filter(|var| var.sort() == Sort::Int);
    let strides: Vec<(Var, IBig)> = integers.map(stride).collect::<Option<_>>()?;
    let after = |rounds: Term| -> Substitution {
        strides.iter().map(|(var, stride)| (*var, var.term() + Term::int(stride.clone()) * rounds)).collect()
    };
    // The rounds after which `term` is `goal`, if each moves it by one.
    let until = |term: Term, goal: Term| {
        let slope = (term.sort() == Sort::Int).then(|| after(Term::int(1)).apply(term) - term)?;
        [1, -1].map(Term::int).contains(&slope).then(|| slope * (goal - term))
    };
    let by_equation =
        literals.iter().filter_map(|literal| sides(*literal)).find_map(|(sum, bound)| until(sum, bound));
    let rounds = by_equation.or_else(|| {
        let (read, index) = (index::accessed(literals.iter().copied()), index_variable(Sort::Int));
        (read.len() >= 2 && !variables.iter().any(|var| is_index(*var))).then_some(())?;
        let (at, rounds) = read.iter().find_map(|at| Some((*at, until(*at, index.term())?)))?;
        model.set(index, model.evaluate(at));
        Some(rounds)
    })?;
    let mut later = after(rounds);
    let shifted = literals.iter().map(|literal| later.apply(*literal)).chain([Term::int(0).at_most(rounds)]);
    Some(shifted.filter(|literal| !literal.is_true()).collect())
}

/// `literals` without the index, if an equation among them gives it.
pub(super) fn without_index(literals: Vec<Term>) -> Vec<Term> {
    let index = index_variable(Sort::Int);
    let solved = |(sum, bound): (Term, Term)| {
        let value =
            index.term() - Term::int(Linear::of(sum).coefficient(index.term()).floor()) * (sum - bound);
        (!value.mentions(index)).then_some(value)
    };
    let Some(value) = literals.iter().filter_map(|literal| sides(*literal)).find_map(solved) else {
        return literals;
    };
    literals
        .iter()
        .map(|literal| literal.substitute(index, value))
        .filter(|literal| !literal.is_true())
        .collect()
}

/// The sides of an equation between integers.
fn sides(literal: Term) -> Option<(Term, Term)> {
    match (comparison(literal), literal.arguments()) {
        (Some((Op::Eq, ..)), &[sum, bound]) if sum.sort() == Sort::Int => Some((sum, bound)),
        _ => None,
    }
}
