//! Enums as integers from 0, and arrays that have an enum as index or element.
//!
//! A value is *canonical* if its enum elements are in range, and its elements at indices outside an enum are zero.
//! Canonical values are equal exactly when the user's values are. Everything is canonical but for the *loose* array
//! types: those of which some `*` asks for a value that finitely many choices cannot give, such as `[int]Colour`.
//! There an element out of range stands for the first value, so reads and comparisons make their operands canonical.

use super::{Checked, Checker, Typed};
use crate::{Declaration, IBig, Op, Origin, Role, Sort, Source, Span, Term, Type, Var, VarKind};

/// An arbitrary array is put together from at most this many choices.
const MOST_PARTS: usize = 1024;

/// What it takes to read, confine and store one element.
const OPERATORS_OF_AN_ELEMENT: usize = 6;

impl Checker<'_> {
    /// Any value of type `of`. `choose` gives a variable that is to get a value from a source before this is read.
    pub(super) fn arbitrary(&mut self, of: &Type, choose: &mut impl FnMut(Source, Sort) -> Term) -> Source {
        if let Some(values) = of.enum_values() {
            return Source::Within(Term::int(0), Term::int(values.len() - 1));
        }
        if let Some(members) = of.members() {
            if let Some((low, high)) = as_range(&members) {
                return Source::Within(low, high);
            }
            let ends = (Term::int(members[0].clone()), Term::int(members[members.len() - 1].clone()));
            let number = choose(Source::Within(ends.0, ends.1), Sort::Int);
            return Source::Term(confined(Typed { term: number, of: of.clone() }).term);
        }
        let Some((index, element)) = of.parts().filter(|_| is_built_by_parts(of)) else {
            self.loosen(of);
            return Source::Any;
        };
        self.budget = self.budget.saturating_sub(index.enum_values().map_or(0, |values| values.len()));
        Source::Term(tabulated(of, &index, |_| match self.arbitrary(&element, choose) {
            Source::Term(term) => term,
            source => choose(source, element.sort()),
        }))
    }

    /// `cell` with a first value from `source`, after the hidden cells that this reads. [`Source::Any`] is confined to
    /// the cell's type.
    pub(super) fn starting_at(&mut self, mut cell: Declaration, source: Source) -> Vec<Declaration> {
        let mut cells = Vec::new();
        let mut choose = |source, sort: Sort| {
            let name = format!("#{} part {}", cell.var.name(), cells.len());
            let part = Var::of_kind(VarKind::Temporary, &name, sort);
            cells.push(
                Declaration::new(part, Role::Cell, source).standing_for(Origin::Hidden, sort.into()).frozen(),
            );
            part.term()
        };
        cell.initial =
            if source == Source::Any { self.arbitrary(&cell.written_type, &mut choose) } else { source };
        cells.push(cell);
        cells
    }

    /// Notes that arrays of type `of` need not be canonical.
    pub(super) fn loosen(&mut self, of: &Type) {
        if let Type::Array(parts) = of {
            self.learned.loose.insert(of.clone());
            self.loosen(&parts.1);
        }
    }

    pub(super) fn is_loose(&self, of: &Type) -> bool {
        matches!(of, Type::Array(parts) if !self.learned.loose.is_empty() && (self.learned.loose.contains(of) || self.is_loose(&parts.1)))
    }

    /// `array[index]`, where `element` is the type of that.
    pub(super) fn element(&self, array: &Typed, index: Term, element: Type) -> Typed {
        let read = Typed { term: Term::apply(Op::Select, [array.term, index]), of: element };
        if self.is_loose(&array.of) { confined(read) } else { read }
    }

    /// A term that stands for the same value of type `of`, and is canonical.
    pub(super) fn comparable(&mut self, term: Term, of: &Type, span: Span) -> Checked<Term> {
        let Some((index, element)) = of.parts().filter(|_| self.is_loose(of)) else { return Ok(term) };
        let canonical = |checker: &mut Self, term: Term| {
            checker.spend(OPERATORS_OF_AN_ELEMENT, span)?;
            checker.comparable(confined(Typed { term, of: element.clone() }).term, &element, span)
        };
        if let Some(values) = index.enum_values() {
            let elements = values.map(|at| canonical(self, Term::apply(Op::Select, [term, at.into()])));
            let mut elements = elements.collect::<Checked<Vec<Term>>>()?.into_iter();
            return Ok(tabulated(of, &index, |at| elements.next().unwrap_or(at)));
        }
        let (bound, body) = self.binding(element.sort(), span, canonical)?;
        Ok(Term::apply(Op::Map, [bound, term, body]))
    }

    /// The array over `index` with `element` everywhere.
    pub(super) fn filled(&mut self, index: Type, element: Typed, span: Span) -> Checked<Typed> {
        let of = Type::array(index.clone(), element.of);
        let term = match index.enum_values().map(|values| values.len()) {
            Some(count) => {
                self.spend(count, span)?;
                tabulated(&of, &index, |_| element.term)
            }
            None => Term::apply(Op::Fill, [element.term, index.sort().zero().into()]),
        };
        Ok(Typed { term, of })
    }
}

/// Gives an enum or a counter the range that it keeps to.
pub fn promise_bounds(declaration: &mut Declaration) {
    if let Type::Enum(enumeration) = &declaration.written_type
        && (declaration.origin == Origin::Counter || declaration.written_type.enum_values().is_some())
    {
        let numbers = || enumeration.values().map(|(number, _)| number.into());
        declaration.bounds = numbers().next().zip(numbers().last());
    }
}

/// Whether every index of the array type `of` is an enum, with few values in all.
pub fn is_built_by_parts(of: &Type) -> bool {
    fn parts(of: &Type) -> Option<usize> {
        let Type::Array(array) = of else { return Some(1) };
        array.0.enum_values()?.len().checked_mul(parts(&array.1)?)
    }
    matches!(of, Type::Array(_)) && parts(of).is_some_and(|count| count <= MOST_PARTS)
}

/// The least and the greatest of `members`, which ascend, if they have no gap.
pub fn as_range(members: &[IBig]) -> Option<(Term, Term)> {
    let (low, high) = (members.first()?, members.last()?);
    if low + members.len() == high + IBig::ONE {
        Some((Term::int(low.clone()), Term::int(high.clone())))
    } else {
        None
    }
}

/// The first value of an enum in place of a number outside it. Any other type stays as it is.
pub fn confined(typed: Typed) -> Typed {
    let Some(count) = typed.of.enum_values().map(|values| values.len()) else {
        let Some(members) = typed.of.members() else { return typed };
        let is_member =
            members.iter().map(|member| Term::apply(Op::Eq, [typed.term, Term::int(member.clone())]));
        let is_member = Term::apply(Op::Or, is_member.collect::<Vec<Term>>());
        return Typed {
            term: Term::apply(Op::Ite, [is_member, typed.term, Term::int(members[0].clone())]),
            ..typed
        };
    };
    let (term, zero) = (typed.term, Term::int(0));
    let inside = [Term::apply(Op::Le, [zero, term]), Term::apply(Op::Lt, [term, Term::int(count)])];
    Typed { term: Term::apply(Op::Ite, [Term::apply(Op::And, inside), term, zero]), ..typed }
}

/// The array of type `of` with what `element` gives at each value of the enum `index`, and zero elsewhere.
fn tabulated(of: &Type, index: &Type, mut element: impl FnMut(Term) -> Term) -> Term {
    let indices = index.enum_values().into_iter().flatten().map(Term::from);
    indices.fold(of.sort().zero().into(), |array, at| Term::apply(Op::Store, [array, at, element(at)]))
}
