//! What a list in parentheses after a name is. The forms start alike, so the grammar reads them all as one.

use htsl_core::Diagnostic;

use super::{Binary, Construction, Domain, Expr, ExprKind, Name, Over, Same};

/// `first`, `first: second` or `first..last: second`
pub struct Argument<'a> {
    pub first: Expr<'a>,
    pub last: Option<Expr<'a>>,
    pub second: Option<Expr<'a>>,
}

/// `f(a, b)`, `all(i in low..high: p)`, `same(A, B: x, y)` or `Vote(term: 1, granted: true)`.
pub fn applied<'a>(function: Expr<'a>, mut arguments: Vec<Argument<'a>>) -> Result<ExprKind<'a>, Diagnostic> {
    let colons = arguments.iter().filter(|argument| argument.second.is_some()).count();
    let is_range = |argument: &Argument<'_>| {
        argument.second.is_some() && (argument.last.is_some() || is_membership(&argument.first))
    };
    if colons == 0 {
        return Ok(ExprKind::Call(
            Box::new(function),
            arguments.into_iter().map(|argument| argument.first).collect(),
        ));
    }
    if let Some(position) = arguments.iter().position(is_range) {
        let Argument { first, last, second } = arguments.swap_remove(position);
        let (Some(body), true) = (second, arguments.is_empty()) else {
            return Err(Diagnostic::error(function.span, "this takes one index and one body")
                .with_help("nest them: `all(i in 1..n: all(j in 1..n: p))`"));
        };
        let (index, domain) = as_indexed(first, last)?;
        return Ok(ExprKind::Over(Box::new(Over { function, index, domain, body })));
    }
    if colons > 1 || arguments.len() == 1 && function.as_name() != Some("same") {
        let fields = arguments.into_iter().map(as_field).collect::<Result<_, _>>()?;
        return Ok(ExprKind::Construction(Box::new(Construction { record: function, fields })));
    }
    let (mut traces, mut members) = (Vec::new(), Vec::new());
    for Argument { first, second, .. } in arguments {
        if members.is_empty() {
            traces.push(first)
        } else {
            members.push(first)
        }
        members.extend(second);
    }
    Ok(ExprKind::Same(Box::new(Same { function, traces, members })))
}

/// The index and its domain, from `index in first` and what may follow `..`.
pub fn as_indexed<'a>(head: Expr<'a>, last: Option<Expr<'a>>) -> Result<(Name<'a>, Domain<'a>), Diagnostic> {
    let (span, is_bare) = (head.span, head.parentheses == 0);
    if let (ExprKind::Binary(Binary::In, index, first), true) = (head.into_kind(), is_bare)
        && let Some(index) = into_name(*index)
    {
        return Ok((index, Domain { first: *first, last }));
    }
    Err(Diagnostic::error(span, "expected a name, `in` and what it ranges over")
        .with_help("write `i in low..high: …`"))
}

fn as_field(Argument { first, second, .. }: Argument<'_>) -> Result<(Name<'_>, Expr<'_>), Diagnostic> {
    let span = first.span;
    into_name(first).zip(second).ok_or_else(|| {
        Diagnostic::error(span, "expected the name of a field, a colon and its value")
            .with_help("a record is written `Name(field: e, other: f)`")
    })
}

fn is_membership(expr: &Expr<'_>) -> bool {
    matches!(expr.kind, ExprKind::Binary(Binary::In, ..))
}

fn into_name(expr: Expr<'_>) -> Option<Name<'_>> {
    let (span, parentheses) = (expr.span, expr.parentheses);
    if let (ExprKind::Name(text), 0) = (expr.into_kind(), parentheses) {
        Some(Name { text, span })
    } else {
        None
    }
}
