//! `all`, `any`, `count` and `sum`. A constant range is written out, and any other becomes a binder.

use htsl_parse::ast::{self, Junction, Over};

use super::data::Data;
use super::expression::Domain;
use super::scope::Demand;
use super::temporal::Meaning;
use super::whole_types::{Instances, every};
use super::{Checked, Checker, Typed, literal};
use crate::{Diagnostic, IBig, MAX_RANGE, Op, Sort, Span, Term, Type};

/// The integers from `low` to `high`, as values of the type `of`: `int`, or an enum.
pub struct Indices {
    pub low: Term,
    pub high: Term,
    pub of: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fold {
    Junction(Junction),
    Count,
    Sum,
}

impl Indices {
    /// How many there are, if both ends are constant; `usize::MAX` stands for more.
    pub fn count(&self) -> Option<usize> {
        let count = self.high.as_int()? - self.low.as_int()? + IBig::ONE;
        Some(usize::try_from(count.max(IBig::ZERO)).unwrap_or(usize::MAX))
    }

    /// The one that lies `offset` after the first, where the ends are constant.
    pub fn nth(&self, offset: usize) -> Typed {
        Typed { term: self.low + Term::int(offset), of: self.of.clone() }
    }
}

impl<'a> Checker<'a> {
    /// What `domain` ranges over, with its constant ends computed.
    pub(super) fn indices(&mut self, domain: &'a ast::Domain<'a>) -> Checked<Indices> {
        let Some(last) = &domain.last else {
            let of = domain.first.as_name().and_then(|name| self.globals.types.get(name));
            let Some((of, count)) = of.and_then(|of| Some((of.clone(), of.enum_values()?.len()))) else {
                return Err(Diagnostic::error(domain.span(), "expected a range or the name of an enum")
                    .with_closest(
                        domain.first.as_name().unwrap_or_default(),
                        self.globals.types.keys().copied(),
                    )
                    .or_help("a range is `low..high`, with both ends included"));
            };
            return Ok(Indices { low: Term::int(0), high: Term::int(count - 1), of });
        };
        let mut end = |expr| {
            let term = self.term(expr, &Type::INT)?;
            if term.is_constant() { literal::computed(term, expr.span) } else { Ok(term) }
        };
        Ok(Indices { low: end(&domain.first)?, high: end(last)?, of: Type::INT })
    }

    pub(super) fn constant_indices(&mut self, domain: &'a ast::Domain<'a>) -> Checked<Indices> {
        self.demanding(Demand::Constant, |checker| checker.indices(domain))
    }

    pub(super) fn over(&mut self, over: &'a Over<'a>, span: Span, wanted: Option<&Type>) -> Checked<Meaning> {
        self.note_expansion();
        let fold = match over.function.as_name() {
            Some(name) if self.find_callable(name).is_some() => {
                return Err(Diagnostic::error(
                    over.function.span,
                    format!("`{name}` is declared in the files, which hides the built-in one"),
                )
                .with_help("rename it to range over values here"));
            }
            Some("all") => Fold::Junction(Junction::And),
            Some("any") => Fold::Junction(Junction::Or),
            Some("count") => Fold::Count,
            Some("sum") => Fold::Sum,
            _ => {
                return Err(Diagnostic::error(over.function.span, "this does not range over values")
                    .with_help("only `all`, `any`, `count` and `sum` take `i in low..high`"));
            }
        };
        if over.domain.last.is_none() {
            return self.over_values(fold, over, span, wanted);
        }
        let indices = self.indices(&over.domain)?;
        let part = |checker: &mut Self, index: Typed| checker.instance(fold, over, index.into(), wanted);
        let Some(count) = indices.count() else {
            let (bound, body) =
                self.binding(Sort::Int, span, |checker, bound| part(checker, bound.into()))?;
            let body = timeless(body, over)?;
            let term = self.bound_over(fold, [bound, indices.low, indices.high], body.term);
            if let Some(claim) = &mut self.claim {
                claim.quotes.note_index(term, &over.index.text);
            }
            return Ok(Meaning::Value(Typed { term, ..body }));
        };
        if count > MAX_RANGE {
            return Err(Diagnostic::error(
                over.domain.span(),
                format!("this range is too long: the limit is {MAX_RANGE} values"),
            )
            .with_help("a range whose end is a `param` or a variable is not written out, and has no limit"));
        }
        // The body of an empty range is checked all the same.
        let parts = (0..count.max(1)).map(|offset| part(self, indices.nth(offset)));
        folded(fold, parts.collect::<Checked<Vec<Meaning>>>()?, count, span)
    }

    /// `over` the values of a type, or the members of a set.
    fn over_values(
        &mut self,
        fold: Fold,
        over: &'a Over<'a>,
        span: Span,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        let (of, set) = self.values_of(&over.domain.first)?;
        let Instances { bound, each } = self.instances(&of, over.domain.span())?;
        let count = each.len();
        let part = |checker: &mut Self, value: Data| {
            let is_member = set.as_ref().map(|set| checker.contains(set, &value));
            let part = checker.instance(fold, over, value, wanted)?;
            let Some(is_member) = is_member else { return Ok(part) };
            let Typed { term, of } = timeless(part, over)?;
            let neutral =
                if fold == Fold::Junction(Junction::And) { true.into() } else { term.sort().zero().into() };
            Ok(Meaning::Value(Typed { term: Term::apply(Op::Ite, [is_member, term, neutral]), of }))
        };
        let parts = self.under_binders(bound.len(), |checker| {
            each.into_iter().map(|value| part(checker, value)).collect::<Checked<Vec<Meaning>>>()
        })?;
        let whole = folded(fold, parts, count, span)?;
        if bound.is_empty() {
            return Ok(whole);
        }
        let Fold::Junction(junction) = fold else {
            return Err(Diagnostic::error(
                over.domain.span(),
                format!("`{of}` has too many values to add them up"),
            )
            .with_help("give a range: `count(i in 1..n: p)`"));
        };
        if self.claim.is_none() && !self.workspace.is_claiming {
            let message = format!(
                "all of `{of}` can be ranged over only in a `requires`, an `axiom`, an `assert`, a hint or a property"
            );
            return Err(Diagnostic::error(over.domain.span(), message)
                .with_help("give a range, as in `all(i in 1..n: p)`"));
        }
        let signed = |term: Term| if junction == Junction::And { term } else { Term::apply(Op::Not, [term]) };
        Ok(Meaning::Value(signed(every(&bound, signed(timeless(whole, over)?.term), span)?).into()))
    }

    /// The type that `domain` names; or that of the members of the set that it is, with the set.
    fn values_of(&mut self, domain: &'a ast::Expr<'a>) -> Checked<(Type, Option<Data>)> {
        let named = domain.as_name().map(|name| (name, self.named_type(name, domain.span)));
        match named {
            Some((_, Ok(of))) => return Ok((of, None)),
            Some((name, Err(error))) if self.find(name).is_none() && self.visible_traces().is_empty() => {
                return Err(error);
            }
            _ => {}
        }
        let set = self.data(domain, None)?;
        let Type::Set(member) = &set.of else {
            return Err(Diagnostic::error(
                domain.span,
                format!("expected a range, a type or a set, found `{}`", set.of),
            )
            .with_help(
                "a range is `low..high`, with both ends included; that of a sequence is `0..len(q)-1`",
            ));
        };
        Ok(((**member).clone(), Some(set)))
    }

    /// What the body of `over` adds to the whole where its index is `value`.
    fn instance(
        &mut self,
        fold: Fold,
        over: &'a Over<'a>,
        value: Data,
        wanted: Option<&Type>,
    ) -> Checked<Meaning> {
        self.quoting_index(&over.index.text, &value, |checker| {
            checker.with_fixed(&over.index, value.clone(), |checker| checker.part(fold, &over.body, wanted))
        })
    }

    /// What `body` adds to the whole.
    fn part(&mut self, fold: Fold, body: &'a ast::Expr<'a>, wanted: Option<&Type>) -> Checked<Meaning> {
        let term = match fold {
            Fold::Junction(_) => return self.meaning_of_type(body, &Type::BOOL),
            Fold::Count => Term::apply(Op::Ite, [self.condition(body)?, Term::int(1), Term::int(0)]),
            Fold::Sum => {
                let (terms, of) = self.alike(&[body], Domain::Numbers, wanted)?;
                return Ok(Meaning::Value(Typed { term: terms[0], of }));
            }
        };
        Ok(Meaning::Value(term.into()))
    }

    fn bound_over(&self, fold: Fold, [bound, low, high]: [Term; 3], body: Term) -> Term {
        let not = |term: Term| Term::apply(Op::Not, [term]);
        match (fold, body.sort()) {
            (Fold::Junction(Junction::And), _) => self.all_in_range([bound, low, high], body),
            (Fold::Junction(Junction::Or), _) => not(self.all_in_range([bound, low, high], not(body))),
            (_, sort @ Sort::BitVec(_)) => {
                let sum = Term::apply(Op::Sum, [bound, low, high, Term::apply(Op::Unsigned, [body])]);
                Term::apply(Op::ToBits, [sum, sort.zero().into()])
            }
            _ => Term::apply(Op::Sum, [bound, low, high, body]),
        }
    }
}

/// The first `count` of `parts`, of which there is at least one, put together.
fn folded(fold: Fold, mut parts: Vec<Meaning>, count: usize, span: Span) -> Checked<Meaning> {
    if let Fold::Junction(junction) = fold {
        parts.truncate(count);
        return Meaning::junction(junction, parts, span);
    }
    let values = parts.into_iter().map(|part| part.into_value(span)).collect::<Checked<Vec<Typed>>>()?;
    let term = match count {
        0 => values[0].term.sort().zero().into(),
        1 => values[0].term,
        _ => Term::apply(Op::Add, values.iter().map(|value| value.term).collect::<Vec<Term>>()),
    };
    Ok(Meaning::Value(Typed { term, of: values[0].of.clone() }))
}

/// `body`, which is that of `over`, unless it has a temporal operator.
fn timeless(body: Meaning, over: &Over<'_>) -> Checked<Typed> {
    body.into_value(over.body.span).map_err(|_| {
        Diagnostic::error(
            over.body.span,
            "a temporal operator may stand only under a range with constant ends",
        )
        .with_related(over.domain.span(), "this range is not constant")
        .with_help(format!(
            "bind the index for all time instead: start the property with `forall {}: int.`",
            over.index.text
        ))
    })
}
