//! Values of any type, as one term for each of its [columns](Type::columns).

use std::sync::Arc;

use htsl_expand::TakenNames;
use htsl_parse::ast::Expr;

use super::expression::mismatch;
use super::temporal::Meaning;
use super::{Checked, Checker, Typed};
use crate::{Compound, Declaration, Op, Origin, Role, Sort, Source, Span, Term, Type, Var};

#[derive(Clone)]
pub struct Data {
    pub columns: Vec<Term>,
    pub of: Type,
}

impl Data {
    pub fn zero(of: &Type) -> Data {
        Data {
            columns: of.columns().iter().map(|column| column.sort().zero().into()).collect(),
            of: of.clone(),
        }
    }

    /// What `variables`, one for each column of `of`, hold.
    pub fn in_variables(variables: &[Var], of: &Type) -> Data {
        Data { columns: variables.iter().map(|var| var.term()).collect(), of: of.clone() }
    }

    /// Each column with its type.
    pub(super) fn typed_columns(&self) -> impl Iterator<Item = Typed> + '_ {
        self.columns.iter().zip(self.of.columns()).map(|(term, of)| Typed { term: *term, of })
    }

    pub fn map(self, change: impl FnMut(Term) -> Term) -> Data {
        Data { columns: self.columns.into_iter().map(change).collect(), of: self.of }
    }

    /// `ite(test, self, otherwise)`
    pub fn or_else(self, test: Term, otherwise: &Data) -> Data {
        let choose = |(then, otherwise): (Term, &Term)| Term::apply(Op::Ite, [test, then, *otherwise]);
        Data { columns: self.columns.into_iter().zip(&otherwise.columns).map(choose).collect(), of: self.of }
    }

    pub fn is_constant(&self) -> bool {
        self.columns.iter().all(|column| column.is_constant())
    }
}

impl From<Typed> for Data {
    fn from(Typed { term, of }: Typed) -> Data {
        Data { columns: vec![term], of }
    }
}

impl From<Data> for Meaning {
    fn from(data: Data) -> Meaning {
        if data.of.is_compound() {
            Meaning::Compound(data)
        } else {
            Meaning::Value(Typed { term: data.columns[0], of: data.of })
        }
    }
}

impl<'a> Checker<'a> {
    /// `expr`, which is no temporal formula, at whatever type it has; `wanted` only decides that of its literals.
    pub(super) fn data(&mut self, expr: &'a Expr<'a>, wanted: Option<&Type>) -> Checked<Data> {
        let data = self.meaning(expr, wanted)?.into_data(expr.span)?;
        self.spend(data.columns.len() - 1, expr.span)?;
        Ok(data)
    }

    /// `expr`, which must have the type `of`.
    pub(super) fn data_of_type(&mut self, expr: &'a Expr<'a>, of: &Type) -> Checked<Data> {
        let data = self.data(expr, Some(of))?;
        if data.of == *of { Ok(data) } else { Err(mismatch(expr.span, of, &data.of)) }
    }

    /// What the `arrays` hold at one key after the other.
    pub(super) fn at_keys(&self, arrays: impl Iterator<Item = Typed>, keys: &[Term]) -> Vec<Term> {
        let read = |array: Typed, key: &Term| match array.of.parts() {
            Some((_, element)) => self.element(&array, *key, element),
            None => array,
        };
        arrays.map(|array| keys.iter().fold(array, read).term).collect()
    }

    /// `left = right`, for values of one type.
    pub(super) fn equal(&mut self, left: &Data, right: &Data, span: Span) -> Checked<Term> {
        let mut parts = Vec::new();
        match &left.of {
            Type::Sequence(_) => return self.equal_sequences(left, right, span),
            Type::Record(record) => {
                for (_, of, columns) in record.fields() {
                    let field = |data: &Data| Data {
                        columns: data.columns[columns.clone()].to_vec(),
                        of: of.clone(),
                    };
                    parts.push(self.equal(&field(left), &field(right), span)?);
                }
            }
            Type::Array(array) if left.of.has_sequence() || self.needs_elements(left, right) => {
                return self.for_every(&array.0, span, |checker, index| {
                    let at = |data: &Data| Data {
                        columns: checker.at_keys(data.typed_columns(), &index.columns),
                        of: array.1.clone(),
                    };
                    let (left, right) = (at(left), at(right));
                    checker.equal(&left, &right, span)
                });
            }
            _ => {
                for (Typed { term, of }, other) in left.typed_columns().zip(&right.columns) {
                    if left.of.is_compound() {
                        let side = |term: Term| Data { columns: vec![term], of: of.clone() };
                        parts.push(self.equal(&side(term), &side(*other), span)?);
                        continue;
                    }
                    let sides = [self.comparable(term, &of, span)?, self.comparable(*other, &of, span)?];
                    parts.push(Term::apply(Op::Eq, sides));
                }
            }
        }
        Ok(if let [only] = parts[..] { only } else { Term::apply(Op::And, parts) })
    }

    /// Whether two arrays are loose and lie under a binder, where no canonical ones can be built from them.
    fn needs_elements(&self, left: &Data, right: &Data) -> bool {
        let can_be_ranged_over =
            |(index, _): (Type, Type)| matches!(index.sort(), Sort::Bool | Sort::Int | Sort::Real);
        !left.of.is_compound()
            && self.is_loose(&left.of)
            && left.of.parts().is_some_and(can_be_ranged_over)
            && !(left.columns[0].is_closed() && right.columns[0].is_closed())
    }

    /// The array over `index` with `element` everywhere.
    pub(super) fn filled_with(&mut self, index: Type, element: Data, span: Span) -> Checked<Data> {
        let (keys, mut columns) = (index.columns(), Vec::new());
        for column in element.typed_columns() {
            let curried =
                keys.iter().rev().try_fold(column, |inner, key| self.filled(key.clone(), inner, span))?;
            columns.push(curried.term);
        }
        Ok(Data { columns, of: super::types::within_limits(Type::array(index, element.of), span)? })
    }
}

/// One cell for each column of the variable `name`, which is taken among `names` already. They start at zero.
pub fn cells(name: &str, of: &Type, origin: Origin, names: &mut TakenNames) -> Vec<Declaration> {
    let (mut cells, mut is_name_free) = (Vec::new(), true);
    for (wanted, column) in of.column_names(name).into_iter().zip(of.columns()) {
        let own =
            if wanted == name && std::mem::take(&mut is_name_free) { wanted } else { names.fresh(&wanted) };
        let zero = Source::Term(column.sort().zero().into());
        cells.push(
            Declaration::new(Var::new(&own, column.sort()), Role::Cell, zero).standing_for(origin, column),
        );
    }
    if of.is_compound() {
        let whole = Arc::new(Compound::new(name, of.clone(), variables(&cells)));
        cells.iter_mut().for_each(|cell| cell.column_of = Some(Arc::clone(&whole)));
    }
    cells
}

pub fn variables(cells: &[Declaration]) -> Vec<Var> {
    cells.iter().map(|cell| cell.var).collect()
}
