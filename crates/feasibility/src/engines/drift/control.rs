//! The variables that say where a system is, as opposed to those that count or measure.

use htsl_core::{Linear, Op, Sort, Term, Var};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::{Transition, is_choice};
use rustc_hash::FxHashSet;

/// A variable of the state, or a choice with the index of its transition.
type Holder = (Var, Option<usize>);

/// The Booleans, and the integers that are only copied and compared with constants, among the variables and the
/// choices of `transitions`. No run needs them to drift.
pub(super) fn variables(transitions: &[Transition]) -> Vec<Var> {
    // The members of a group are copied to each other, or compared. A group with arithmetic in it moves.
    let (mut groups, mut moving): (Vec<Vec<Holder>>, FxHashSet<Holder>) = Default::default();
    for (index, transition) in transitions.iter().enumerate() {
        let mut group = |terms: &[Term], is_plain: bool| {
            let (mut leaves, mut is_plain) = (Vec::new(), is_plain);
            Term::walk(terms.iter().copied(), |part| {
                let is_branching = part.sort() != Sort::Bool && part.op() == Some(Op::Ite);
                if part.sort() != Sort::Bool && !is_branching {
                    is_plain &= part.op().is_none();
                    leaves.push(part);
                }
                is_branching
            });
            let holder = |var: Var| (var, is_choice(var).then_some(index));
            let holders: Vec<Holder> = Term::variables_of(leaves).into_iter().map(holder).collect();
            if is_plain { groups.push(holders) } else { moving.extend(holders) }
        };
        transition.updates().iter().for_each(|(var, value)| group(&[var.term(), *value], true));
        for (op, sum, bound) in atoms(transition.terms()).into_iter().filter_map(comparison) {
            let parts: Vec<Term> = Linear::of(sum).summands().iter().map(|(part, _)| *part).collect();
            group(&parts, parts.len() == 1 || (parts.len() == 2 && op == Op::Eq && bound.is_zero()));
        }
    }
    while let Some(place) = groups.iter().position(|group| group.iter().any(|own| moving.contains(own))) {
        moving.extend(groups.swap_remove(place));
    }
    let moving: FxHashSet<Var> = moving.into_iter().map(|(var, _)| var).collect();
    let written = transitions.iter().flat_map(|transition| transition.updates().keys().map(|var| var.term()));
    let mut all =
        Term::variables_of(transitions.iter().flat_map(|transition| transition.terms()).chain(written));
    all.retain(|var| var.sort() == Sort::Bool || (var.sort() == Sort::Int && !moving.contains(var)));
    all
}
