//! `record`: its declaration, its values and its fields.

use std::ops::Range;

use htsl_parse::ast::{self, Construction, Expr, typed_names};
use htsl_parse::habits::foreign_function;
use rustc_hash::FxHashMap;

use super::data::Data;
use super::types::within_limits;
use super::{Checked, Checker};
use crate::{Diagnostic, Record, Type, with_stack};

/// The records whose declarations are yet to be read, and `None` for those that are being read.
type Pending<'a> = FxHashMap<&'a str, Option<&'a ast::Record<'a>>>;

impl<'a> Checker<'a> {
    /// Declares each record after those in its fields. `None` after an error.
    pub(super) fn declare_records(&mut self, items: &'a [ast::Item<'a>]) -> Option<()> {
        let records = items
            .iter()
            .filter_map(|item| if let ast::Item::Record(record) = item { Some(record) } else { None });
        let mut pending: Pending<'a> =
            records.clone().map(|record| (&*record.name.text, Some(record))).collect();
        records
            .into_iter()
            .try_for_each(|record| self.attempt(|checker| checker.declare_record(&record.name, &mut pending)))
    }

    fn declare_record(&mut self, name: &'a ast::Name<'a>, pending: &mut Pending<'a>) -> Checked<()> {
        let Some(entry) = pending.get_mut(&*name.text) else { return Ok(()) };
        let Some(record) = entry.take() else {
            return Err(Diagnostic::error(name.span, format!("the record `{}` contains itself", name.text))
                .with_help("keep the records in an array, and refer to one by its `int` index"));
        };
        self.refuse_repeats("field", typed_names(&record.fields).map(|(field, _)| field));
        let mut within: Vec<&ast::Type<'_>> = record.fields.iter().map(|group| &group.sort).collect();
        while let Some(written) = within.pop() {
            match written {
                ast::Type::Named(inner) => with_stack(|| self.declare_record(inner, pending))?,
                ast::Type::Array { index, element, .. } => within.extend([&**index, &**element]),
                ast::Type::Collection { element, .. } => within.push(element),
            }
        }
        let fields = typed_names(&record.fields)
            .map(|(field, of)| Ok((field.text.to_string(), self.resolve_type(of)?)));
        let of = Type::Record(Record::new(&*name.text, fields.collect::<Checked<_>>()?).into());
        self.globals.types.insert(&record.name.text, within_limits(of, record.name.span)?);
        pending.remove(&*name.text);
        Ok(())
    }

    /// The record type called `name`.
    pub(super) fn record_type(&self, name: &str) -> Option<&Type> {
        self.globals.types.get(name).filter(|of| matches!(of, Type::Record(_)))
    }

    /// `Vote(term: 1, granted: true)`
    pub(super) fn construction(
        &mut self,
        Construction { record, fields }: &'a Construction<'a>,
    ) -> Checked<Data> {
        self.note_expansion();
        let name = record.as_name().unwrap_or_default();
        let Some(mut data) = self.record_type(name).map(Data::zero) else {
            let records = self.globals.types.keys().copied().filter(|name| self.record_type(name).is_some());
            return Err(Diagnostic::error(record.span, "only a record takes names before its arguments")
                .with_closest(name, records)
                .or_help("declare `record Name { a: int }`; a range is written as in `all(i in 0..9: p)`"));
        };
        self.refuse_repeats("field", fields.iter().map(|(field, _)| field));
        for (name, value) in fields {
            let (of, columns) = field(&data.of, name)?;
            data.columns[columns].copy_from_slice(&self.data_of_type(value, &of)?.columns);
        }
        Ok(data)
    }

    /// `record.name`
    pub(super) fn field_of(&mut self, record: &'a Expr<'a>, name: &ast::Name<'_>) -> Checked<Data> {
        let whole = self.data(record, None)?;
        let (of, columns) = field(&whole.of, name)?;
        Ok(Data { columns: whole.columns[columns].to_vec(), of })
    }
}

/// The type of the field `name` of `whole`, and the places of its columns.
pub fn field(whole: &Type, name: &ast::Name<'_>) -> Checked<(Type, Range<usize>)> {
    let error = || Diagnostic::error(name.span, format!("`{whole}` has no field `{}`", name.text));
    let Type::Record(record) = whole else {
        return Err(error().with_help(foreign_function(&name.text).unwrap_or("only a record has fields")));
    };
    let found = record.fields().find(|(own, ..)| *own == name.text);
    found.map(|(_, of, columns)| (of.clone(), columns)).ok_or_else(|| {
        let names: Vec<&str> = record.fields().map(|(own, ..)| own).collect();
        error()
            .with_closest(&name.text, names.iter().copied())
            .or_help(format!("its fields are `{}`", names[..names.len().min(8)].join("`, `")))
    })
}
