//! Expressions that choose among values: `case`, sets and the elements of arrays.

use htsl_core::{Diagnostic, IBig, Op, Span, Term, with_stack};
use rustc_hash::FxHashMap;

use super::faults::Guard;
use super::types::{Scalar, Type, Typed};
use super::{Checked, Context, Scope};
use crate::MAX_FLAT_SIZE;
use crate::parse::tree::Expr;
use crate::terms::set::Set;
use crate::terms::{and, apply, equal, ite, less};

/// The most integers in a range whose members must be looked at one by one.
const LONGEST_LISTED_RANGE: usize = 1 << 16;

impl<'a> Scope<'a> {
    /// `operands` are tests and results in turn.
    pub(super) fn case(&mut self, operands: &'a [Expr<'a>], span: Span, context: Context) -> Checked<Typed> {
        let (mut arms, mut none_yet) = (Vec::new(), Guard::default());
        for arm in operands.chunks_exact(2) {
            let test = self.guarded(|| none_yet.term(), |scope| scope.condition(&arm[0], context))?;
            let result =
                self.guarded(|| and([none_yet.term(), test]), |scope| scope.evaluate(&arm[1], context))?;
            arms.push((test, result, arm[1].span));
            none_yet.add(!test);
        }
        self.fails(none_yet.term(), span, "no arm of this `case` is true");
        self.select(arms)
    }

    /// The value of the first arm whose test is true, or else of the last.
    fn select(&mut self, arms: Vec<(Term, Typed, Span)>) -> Checked<Typed> {
        let (_, model, span) = arms[0].clone();
        if let Some((_, other, span)) = arms.iter().find(|(_, value, _)| value.shape() != model.shape()) {
            return Err(Diagnostic::error(
                *span,
                format!("expected {model} like the first result, found {other}"),
            ));
        }
        if let Typed::Array(first, elements) = model {
            let part = |index: usize| {
                let at = |value: &Typed| {
                    if let Typed::Array(_, all) = value { all[index].clone() } else { value.clone() }
                };
                self.select(arms.iter().map(|(test, value, span)| (*test, at(value), *span)).collect())
            };
            return Ok(Typed::Array(first, (0..elements.len()).map(part).collect::<Checked<_>>()?));
        }
        let (of, sets) = self.in_one_type(arms.iter().map(|(_, value, span)| (value, *span)).collect())?;
        limited(of, Set::case(arms.iter().map(|(test, ..)| *test).zip(sets).collect()), span)
    }

    pub(super) fn element(
        &mut self,
        first: IBig,
        elements: &[Typed],
        index: Term,
        span: Span,
    ) -> Checked<Typed> {
        let last = &first + elements.len() - 1;
        let message = format!("this index is outside {first}..{last}");
        self.fails(!Set::range(first.clone(), last).contains(index), span, &message);
        let arm = |(offset, element): (usize, &Typed)| {
            (equal(index, Term::int(&first + offset)), element.clone(), span)
        };
        self.select(elements.iter().enumerate().map(arm).collect())
    }

    pub(super) fn union(&mut self, operands: &'a [Expr<'a>], span: Span, context: Context) -> Checked<Typed> {
        let (of, sets) = self.sets(operands, context)?;
        limited(of, Set::union(sets), span)
    }

    /// `left in right`
    pub(super) fn inclusion(&mut self, operands: &'a [Expr<'a>], context: Context) -> Checked<Term> {
        let (_, sets) = self.sets(operands, context)?;
        self.is_subset(&sets[0], &sets[1], operands[0].span)
    }

    /// The condition that `whole` has all of `part`. Where a first look shows that of an arm, the arm drops out.
    pub fn is_subset(&mut self, part: &Set, whole: &Set, span: Span) -> Checked<Term> {
        let (mut known, mut outcome) = (FxHashMap::default(), Ok(()));
        let condition = part.all(&mut |leaf| {
            let values = match (leaf, whole) {
                (Set::One(value), _) => vec![*value],
                (Set::Range(low, high), Set::Range(..)) => {
                    vec![Term::int(low.clone()), Term::int(high.clone())]
                }
                _ => members(leaf, span).map_err(|error| outcome = Err(error)).unwrap_or_default(),
            };
            and(values.into_iter().map(|value| self.is_member(value, whole, &mut known)))
        });
        outcome.map(|()| condition)
    }

    fn is_member(&mut self, value: Term, set: &Set, known: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(known) = known.get(&value) {
            return *known;
        }
        let result = match (value.op(), value.arguments()) {
            (Some(Op::Ite), &[test, then, otherwise]) => with_stack(|| {
                ite(test, self.is_member(then, set, known), self.is_member(otherwise, set, known))
            }),
            _ => self.intervals.at_a_glance(set.contains(value)),
        };
        *known.entry(value).or_insert(result)
    }

    fn sets(&mut self, operands: &'a [Expr<'a>], context: Context) -> Checked<(Type, Vec<Set>)> {
        let values: Vec<Typed> =
            operands.iter().map(|each| self.evaluate(each, context)).collect::<Checked<_>>()?;
        self.in_one_type(values.iter().zip(operands.iter().map(|each| each.span)).collect())
    }

    fn in_one_type(&mut self, values: Vec<(&Typed, Span)>) -> Checked<(Type, Vec<Set>)> {
        let (mut common, mut sets) = (None::<Type>, Vec::new());
        for (value, span) in values {
            let Typed::Values(of, set) = value else {
                return Err(Diagnostic::error(span, "an array cannot be in a set"));
            };
            let so_far = common.unwrap_or(*of);
            let mismatch =
                || Diagnostic::error(span, format!("expected {so_far} like the values before, found {of}"));
            common = Some(so_far.join(*of).ok_or_else(mismatch)?);
            sets.push((*of, set, span));
        }
        let common = common.unwrap_or(Type::Boolean);
        let widened = sets.into_iter().map(|(of, set, span)| self.widen_all(of, set, common, span));
        Ok((common, widened.collect::<Checked<_>>()?))
    }

    /// The term for `value` in a type that [includes](Type::join) its own.
    pub(super) fn widen(&mut self, value: Scalar, wider: Type) -> Term {
        match (value.of, wider) {
            (Type::Integer, Type::Real) => apply(Op::ToReal, [value.term]),
            (Type::Integer, Type::Symbolic) => {
                let is_below = self.intervals.at_a_glance(less(value.term, Term::int(self.symbols.first)));
                ite(is_below, value.term, apply(Op::Add, [value.term, Term::int(self.symbols.names().len())]))
            }
            _ => value.term,
        }
    }

    pub(super) fn widen_all(&mut self, of: Type, set: &Set, wider: Type, span: Span) -> Checked<Set> {
        if of == wider {
            return Ok(set.clone());
        }
        set.map(&mut |leaf| {
            let values =
                members(leaf, span)?.into_iter().map(|term| Set::One(self.widen(of.with(term), wider)));
            Ok(Set::union(values.collect()))
        })
    }
}

fn limited(of: Type, set: Set, span: Span) -> Checked<Typed> {
    if set.size() > MAX_FLAT_SIZE {
        return Err(Diagnostic::error(
            span,
            format!("this set is too large: the limit is {MAX_FLAT_SIZE} parts"),
        ));
    }
    Ok(Typed::Values(of, set))
}

/// The values of a set that is one value or one range.
fn members(leaf: &Set, span: Span) -> Checked<Vec<Term>> {
    let last = leaf.last_number().as_int().and_then(|last| usize::try_from(last).ok());
    let last = last.filter(|last| *last < LONGEST_LISTED_RANGE).ok_or_else(|| {
        Diagnostic::error(
            span,
            format!("a range is too long for this use: the limit is {LONGEST_LISTED_RANGE} values"),
        )
    })?;
    Ok((0..=last).map(|number| leaf.nth(Term::int(number))).collect())
}
