//! The functions that stand for what SMT-LIB has no operator for: a `sum`, an array of one element, a mapped array.
//!
//! Each binder is a function of the parts of its body that do not depend on what it binds. So two sums of one shape
//! are the same function, whatever arrays they read.

use htsl_core::{Op, Sort, Term, Var, VarKind, with_stack};

/// What a declared function computes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Function {
    /// An array of this type, from the element that it has at every index.
    Fill(Sort),
    /// A sum, from its body's parameters and its two ends.
    Sum(Body),
    /// An array, from its body's parameters and an array of this type.
    Map(Body, Sort),
}

/// The body of a binder, with a [`parameter`] for each part that does not depend on `bound`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Body {
    pub(super) bound: Term,
    pub(super) term: Term,
}

impl Function {
    /// The function and the arguments that `term` is written with, if it is a sum or a map.
    pub(super) fn of_binder(term: Term) -> Option<(Function, Vec<Term>)> {
        let mut arguments = Vec::new();
        let &[bound, ref outside @ .., body] = term.arguments() else { return None };
        let op = term.op().filter(|op| matches!(op, Op::Sum | Op::Map))?;
        let body = Body { bound, term: abstracted(body, &mut vec![bound], &mut arguments) };
        arguments.extend(outside);
        let function =
            if op == Op::Sum { Function::Sum(body) } else { Function::Map(body, outside.first()?.sort()) };
        Some((function, arguments))
    }
}

impl Body {
    /// Its parameters, in order.
    pub(super) fn parameters(self) -> Vec<Var> {
        let mut parameters = self.term.variables();
        parameters.sort_by_key(|var| var.copy());
        parameters
    }
}

fn parameter(number: usize, sort: Sort) -> Var {
    Var::of_kind(VarKind::Unknown, "parameter", sort).with_copy(number as u32)
}

/// `term` with a new parameter for each largest part that mentions none of `bounds`. Those parts join `arguments`.
fn abstracted(term: Term, bounds: &mut Vec<Term>, arguments: &mut Vec<Term>) -> Term {
    let mut is_bound = false;
    Term::walk([term], |part| {
        is_bound |= bounds.contains(&part);
        !part.is_closed()
    });
    let (Some(op), true) = (term.op(), is_bound) else {
        arguments.push(term);
        return parameter(arguments.len(), term.sort()).term();
    };
    if op == Op::Bound {
        return term;
    }
    let outer = bounds.len();
    if op.is_binder() {
        bounds.extend(term.arguments().first());
    }
    let mut parts = Vec::new();
    for (place, &part) in term.arguments().iter().enumerate() {
        // Other operators take constants that are no operands, such as a width.
        use Op::{Add, Div, Eq, Ite, Le, Lt, Mul, Rem, Select, Store, Sub};
        let is_operand =
            place == 0 || matches!(op, Add | Sub | Mul | Div | Rem | Ite | Eq | Le | Lt | Select | Store);
        let stays = part.as_value().is_some() && !is_operand;
        parts.push(if stays { part } else { with_stack(|| abstracted(part, bounds, arguments)) });
    }
    bounds.truncate(outer);
    Term::apply(op, parts)
}
