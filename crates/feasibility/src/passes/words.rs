//! Each machine word as the integer that it holds, so that bounds, equations and ranks speak of it. What has no linear
//! meaning is chosen freely. So the result has the runs of the given system and more, and serves proofs.

use htsl_core::{Op, Sort, Substitution, Term, Var, VarKind};
use htsl_solve::Integers;
use progaut::symbolic::{Transition, choice, is_choice};

use crate::question::Question;

/// `question` over integers, if it has words that it adds or orders.
pub(crate) fn with_integers(question: &Question) -> Option<Question> {
    let mut has_arithmetic = false;
    Term::walk(question.system.links().iter().flat_map(|link| link.transition.terms()), |part| {
        has_arithmetic |=
            matches!(part.op(), Some(Op::Add | Op::Le | Op::Lt)) && is_word(part.arguments()[0].sort());
        !has_arithmetic
    });
    let words: Vec<Var> = question.system.variables().into_iter().filter(|var| is_word(var.sort())).collect();
    if !has_arithmetic || words.is_empty() {
        return None;
    }
    let system = question.system.map_links(|_, link| {
        let updates = link.transition.updates();
        let terms: Vec<Term> = updates.values().copied().chain([link.transition.guard()]).collect();
        let (mut terms, widths) = translated(&terms);
        let guard = terms.pop()? & widths;
        Some(link.with(Transition::new(guard, updates.keys().map(|var| twin(*var)).zip(terms))))
    });
    let meanings = words.iter().map(|var| (twin(*var), Term::simplified(Op::Unsigned, &[var.term()])));
    Some(question.translated(system, meanings, |term| translated(&[term]).0[0])?.reduced())
}

fn is_word(sort: Sort) -> bool {
    matches!(sort, Sort::BitVec(_))
}

/// The variable that stands for `var`.
fn twin(var: Var) -> Var {
    if !is_word(var.sort()) {
        return var;
    }
    let twin = Var::of_kind(VarKind::Ghost, &format!("{} as {}", var.name(), var.sort()), Sort::Int)
        .with_copy(var.copy());
    var.trace().map_or(twin, |trace| twin.on_trace(trace))
}

/// The terms of one link over the twins and further choices, and what is known of the ranges of those.
fn translated(terms: &[Term]) -> (Vec<Term>, Term) {
    let mut integers = Integers::default();
    let numbers: Vec<Term> = terms.iter().map(|term| integers.of(*term)).collect();
    let choices = Term::variables_of(terms.iter().copied()).into_iter().filter(|var| is_choice(*var));
    let mut last_choice = choices.map(Var::copy).max().unwrap_or(0);
    let mut any = |sort: Sort| {
        last_choice += 1;
        choice(last_choice, sort).term()
    };
    let mut values = Vec::new();
    for &(word, unknown) in integers.unknowns() {
        let state = word.as_var().filter(|var| !is_choice(*var));
        values.push((unknown, state.map_or_else(|| any(Sort::Int), |var| twin(var).term())));
    }
    // A word is left where it is the index of an array, for one.
    for var in Term::variables_of(numbers.iter().copied()) {
        if is_word(var.sort()) && !is_choice(var) {
            values.push((var, any(var.sort())));
        }
    }
    let mut values = Substitution::from_iter(values);
    (numbers.into_iter().map(|number| values.apply(number)).collect(), values.apply(integers.widths()))
}
