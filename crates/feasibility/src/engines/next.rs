//! A link's results under names of their own. A solver that is asked much about one link then reads them only once.

use htsl_core::{Op, Sort, Substitution, Term, Var, VarKind};
use htsl_solve::atoms::is_product;
use progaut::symbolic::Transition;

/// A smaller value costs no more than its name.
const LARGE_VALUE: u32 = 12;

pub(crate) struct Next {
    /// That each name holds its value.
    pub(crate) definitions: Term,
    /// Under the definitions, it does what [`Transition::successor`] does.
    pub(crate) successor: Substitution,
}

impl Next {
    pub(crate) fn of(transition: &Transition) -> Next {
        let (mut definitions, mut values) = (Vec::new(), Vec::new());
        for ((var, value), number) in transition.updates().iter().zip(0..) {
            let mut written = *value;
            if value.size() >= LARGE_VALUE && is_light(*value) {
                written = Var::of_kind(VarKind::Unknown, "#next", var.sort()).with_copy(number).term();
                definitions.push(written.equals(*value));
            }
            values.push((*var, written));
        }
        Next { definitions: Term::and(definitions), successor: values.into_iter().collect() }
    }
}

/// Whether an equation with `value` is no burden to the queries that do not need it.
fn is_light(value: Term) -> bool {
    let mut is_light = matches!(value.sort(), Sort::Bool | Sort::Int | Sort::Real);
    Term::walk([value], |part| {
        is_light &= !is_product(part)
            && !part.op().is_some_and(Op::is_binder)
            && !matches!(part.sort(), Sort::BitVec(_));
        is_light
    });
    is_light
}
