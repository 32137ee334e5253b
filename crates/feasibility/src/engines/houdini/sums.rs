//! Guesses of sums over an array, read off the loops that add its elements up.

use htsl_core::{Linear, Op, Sort, Term, Var};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::{System, Transition, is_choice};

const MOST_EQUATIONS: usize = 60;

/// Equations that give a variable as a sum up to a loop's counter, or up to where the counter stops.
pub(crate) fn sum_guesses(system: &System) -> Vec<Term> {
    let variables = system.variables();
    let mut equations = Vec::new();
    let loops = system.links().iter().filter(|link| link.source == link.target);
    for round in loops.map(|link| &link.transition) {
        let counts =
            |var: &&Var| var.sort() == Sort::Int && round.next_value(**var) == var.term() + Term::int(1);
        for &counter in round.updates().keys().filter(counts) {
            for (total, body) in summands(round, counter) {
                let up_to =
                    |end: Term| Term::simplified(Op::Sum, &[bound(), Term::int(0), end - Term::int(1), body]);
                equations.push(total.term().equals(up_to(counter.term())));
                let others = variables.iter().filter(|var| var.sort() == total.sort() && **var != counter);
                for end in ends(round, counter) {
                    let unrelated = others.clone().filter(|var| !up_to(end).mentions(**var));
                    equations.extend(unrelated.map(|var| var.term().equals(up_to(end))));
                }
            }
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    equations.retain(|equation| seen.insert(*equation));
    equations.truncate(MOST_EQUATIONS);
    equations
}

/// The level is that of a user's outermost binder, so that their sum and the guess are one term.
fn bound() -> Term {
    Term::bound(0, Sort::Int)
}

/// Each variable to which `round` adds something that it reads in an array at `counter`, with what that is.
fn summands(round: &Transition, counter: Var) -> Vec<(Var, Term)> {
    let summand = |(total, value): (&Var, &Term)| {
        if !total.sort().is_number() || *total == counter || !value.mentions(*total) {
            return None;
        }
        let added = value.substitute(*total, total.sort().zero().into());
        let is_fixed = |var: Var| var == counter || !(is_choice(var) || round.updates().contains_key(&var));
        let (mut reads, mut binds) = (false, false);
        Term::walk([added], |part| {
            reads |= part.op() == Some(Op::Select) && part.mentions(counter);
            binds |= part.op().is_some_and(Op::is_binder);
            true
        });
        (reads && !binds && added.variables().into_iter().all(is_fixed))
            .then(|| (*total, added.substitute(counter, bound())))
    };
    round.updates().iter().filter_map(summand).collect()
}

/// The variables that the guard of `round` compares `counter` with.
fn ends(round: &Transition, counter: Var) -> Vec<Term> {
    let end = |atom: Term| {
        let sum = Linear::of(comparison(atom)?.1);
        let [(one, _), (other, _)] = sum.summands() else { return None };
        let end = [(*one, *other), (*other, *one)].into_iter().find(|(own, _)| *own == counter.term())?.1;
        end.as_var().filter(|var| !is_choice(*var) && var.sort() == Sort::Int).map(Var::term)
    };
    atoms([round.guard()]).into_iter().filter_map(end).collect()
}
