//! `seq`: an array, with the indices of its front and of its back.
//!
//! `push` raises the back and `pop` the front, so an element keeps its index and an invariant can speak of it. But then a
//! queue that stays short has infinitely many states. So where that is likely to matter, a `pop` from a short sequence
//! moves its elements down to index 0 instead. Which of the two happens cannot be observed.
//!
//! In a type that is [loose](super::enums), the back may lie before the front. The sequence is then empty.

use htsl_parse::ast::Expr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Data;
use super::place::Change;
use super::{Checked, Checker};
use crate::{Diagnostic, Op, Sort, Span, Term, Type};

/// A sequence over a finite type is short up to this length.
const SHORT: usize = 3;

/// A greater constant that a length is compared with is not taken for a capacity.
const LARGEST_CAPACITY: usize = 8;

/// The terms that have been made for sequences.
#[derive(Default)]
pub struct Sequences {
    fronts: FxHashSet<Term>,
    /// Each with the type of its sequence.
    lengths: FxHashMap<Term, Type>,
}

/// The type of the elements of `of`, which is the type of what stands at `span`.
pub fn element_type(of: &Type, span: Span) -> Checked<Type> {
    if let Type::Sequence(element) = of {
        return Ok((**element).clone());
    }
    let error = Diagnostic::error(span, format!("expected a sequence, found `{of}`"));
    Err(match of {
        Type::Set(_) => error.with_help("a set has `insert`, `remove`, `pick` and `in`, and no length"),
        _ => error.with_help("a sequence is declared as in `cell q: seq int;`"),
    })
}

impl<'a> Checker<'a> {
    /// `len(sequence)`
    pub(super) fn len_of(&mut self, sequence: &'a Expr<'a>) -> Checked<Term> {
        let data = self.data(sequence, None)?;
        element_type(&data.of, sequence.span)?;
        let length = self.length(&data);
        self.sequences.lengths.insert(length, data.of);
        Ok(length)
    }

    /// Notes a capacity, if a program's statement compares a length with a small constant.
    pub(super) fn note_capacity(&mut self, sides: [Term; 2]) {
        for [length, limit] in [sides, [sides[1], sides[0]]] {
            if let Some(of) = self.sequences.lengths.get(&length)
                && self.claim.is_none()
                && !self.workspace.is_claiming
                && let Some(limit @ 1..=LARGEST_CAPACITY) =
                    limit.constant_value().and_then(|limit| usize::try_from(limit.as_int()?).ok())
            {
                let capacity = self.learned.capacities.entry(of.clone()).or_default();
                *capacity = (limit + 1).max(*capacity);
            }
        }
    }

    fn back(&self, sequence: &Data) -> Term {
        let (front, back) = (sequence.columns[0], sequence.columns[1]);
        if self.learned.loose.contains(&sequence.of) {
            Term::apply(Op::Ite, [Term::apply(Op::Le, [front, back]), back, front])
        } else {
            back
        }
    }

    fn length(&self, sequence: &Data) -> Term {
        Term::apply(Op::Sub, [self.back(sequence), sequence.columns[0]])
    }

    /// What the array holds at `index`, be that an element or not.
    fn stored_at(&self, sequence: &Data, index: Term) -> Data {
        let of = if let Type::Sequence(element) = &sequence.of { (**element).clone() } else { Type::INT };
        Data { columns: self.at_keys(sequence.typed_columns().skip(2), &[index]), of }
    }

    fn index_of(&mut self, sequence: &Data, offset: Term) -> Term {
        self.sequences.fronts.insert(sequence.columns[0]);
        Term::apply(Op::Add, [sequence.columns[0], offset])
    }

    /// `sequence[offset]`
    pub(super) fn nth(&mut self, sequence: &Data, offset: Term) -> Data {
        let index = self.index_of(sequence, offset);
        let inside =
            [Term::apply(Op::Le, [Term::int(0), offset]), Term::apply(Op::Lt, [index, sequence.columns[1]])];
        let element = self.stored_at(sequence, index);
        let zero = Data::zero(&element.of);
        element.or_else(Term::apply(Op::And, inside), &zero)
    }

    pub(super) fn equal_sequences(&mut self, left: &Data, right: &Data, span: Span) -> Checked<Term> {
        let length = self.length(left);
        let (bound, same) = self.binding(Sort::Int, span, |checker, offset| {
            let [left, right] = [left, right].map(|sequence| {
                let index = checker.index_of(sequence, offset);
                checker.stored_at(sequence, index)
            });
            checker.equal(&left, &right, span)
        })?;
        let each = self.all_in_range([bound, Term::int(0), length - Term::int(1)], same);
        Ok(Term::apply(Op::And, [Term::apply(Op::Eq, [length, self.length(right)]), each]))
    }

    /// `all(bound in low..high: body)`. Where that counts from the front of a sequence, it is shifted to count the
    /// indices of the array, since those are what a solver tries.
    pub(super) fn all_in_range(&self, [bound, low, high]: [Term; 3], body: Term) -> Term {
        let (whole, mut front) = (Term::apply(Op::All, [bound, low, high, body]), None);
        Term::walk([body], |part| {
            if let (Some(Op::Add), &[first, offset]) = (part.op(), part.arguments())
                && self.sequences.fronts.contains(&first)
                && first.is_closed()
                && offset.depends_on(bound)
            {
                front = front.or(Some(first));
            }
            part.depends_on(bound)
        });
        let Some(front) = front.map(Term::normalised) else { return whole };
        let [low, high] = [low, high].map(|end| end.normalised() + front);
        Term::apply(Op::All, [bound, low, high, whole.instance(bound - front)])
    }

    /// What `push(sequence, element)` does.
    pub(super) fn pushed(&self, sequence: &Data, element: &Data) -> Change {
        let back = self.back(sequence);
        let arrays = sequence.columns[2..].iter().zip(&element.columns);
        let stored = arrays.map(|(array, column)| Some(Term::apply(Op::Store, [*array, back, *column])));
        [None, Some(Term::apply(Op::Add, [back, Term::int(1)]))].into_iter().chain(stored).collect()
    }

    /// That `sequence` has an element, the first one, and what taking that does.
    pub(super) fn popped(&self, sequence: &Data) -> (Term, Data, Change) {
        let (front, back) = (sequence.columns[0], sequence.columns[1]);
        let (first, second) = (self.stored_at(sequence, front), Term::apply(Op::Add, [front, Term::int(1)]));
        let is_finite = |column: &Type| {
            column.enum_values().is_some() || matches!(column.sort(), Sort::Bool | Sort::BitVec(_))
        };
        let by_type = first.of.columns().iter().all(is_finite).then_some(SHORT);
        let mut change = vec![None; sequence.columns.len()];
        change[0] = Some(second);
        if let Some(longest) = self.learned.capacities.get(&sequence.of).copied().max(by_type) {
            let (mut rest, mut moved) = (sequence.clone(), Data::zero(&sequence.of));
            rest.columns[0] = second;
            moved.columns[1] = Term::apply(Op::Sub, [back, second]);
            for offset in (0..longest - 1).map(Term::int) {
                let index = Term::apply(Op::Add, [second, offset]);
                let element = self.stored_at(sequence, index);
                let element = element.or_else(Term::apply(Op::Lt, [index, back]), &Data::zero(&first.of));
                for (array, column) in moved.columns[2..].iter_mut().zip(element.columns) {
                    *array = Term::apply(Op::Store, [*array, offset, column]);
                }
            }
            let is_short = Term::apply(Op::Le, [self.length(sequence), Term::int(longest)]);
            change = moved.or_else(is_short, &rest).columns.into_iter().map(Some).collect();
        }
        (Term::apply(Op::Lt, [front, back]), first, change)
    }

    /// Notes that a value of the type `of` may have any columns.
    pub(super) fn loosen_sequences(&mut self, of: &Type) {
        match of {
            Type::Sequence(element) => {
                self.learned.loose.insert(of.clone());
                self.loosen_sequences(element);
            }
            Type::Array(parts) => self.loosen_sequences(&parts.1),
            Type::Record(record) => record.fields().for_each(|(_, field, _)| self.loosen_sequences(field)),
            _ => {}
        }
    }
}
