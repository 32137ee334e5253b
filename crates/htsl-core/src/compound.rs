//! Records, sequences and sets. No [`Sort`](crate::Sort) holds one, so a value is kept in several *columns*.

use std::ops::Range;

use crate::{Type, Var};

/// A type with named fields.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Record {
    name: String,
    fields: Vec<(String, Type)>,
}

/// A variable of the source that is kept in several [columns](Type::columns).
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compound {
    /// The name to show.
    pub name: String,
    /// Its type.
    pub of: Type,
    /// One variable for each column of the type.
    pub columns: Vec<Var>,
}

impl Record {
    /// The type `name`, which has at least one field.
    pub fn new(name: impl Into<String>, fields: Vec<(String, Type)>) -> Record {
        Record { name: name.into(), fields }
    }

    /// The name of the type.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name and the type of each field, with the places of its columns among those of the record.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &Type, Range<usize>)> {
        let mut end = 0;
        self.fields.iter().map(move |(name, of)| {
            let start = end;
            end += of.column_count();
            (name.as_str(), of, start..end)
        })
    }
}

impl Compound {
    /// The variable `name` of the type `of`, which is kept in `columns`.
    pub fn new(name: impl Into<String>, of: Type, columns: Vec<Var>) -> Compound {
        Compound { name: name.into(), of, columns }
    }
}

impl Type {
    /// Whether this is a record, a sequence or a set, or has one in it.
    pub fn is_compound(&self) -> bool {
        match self {
            Type::Plain(_) | Type::Enum(_) | Type::Signed(_) => false,
            Type::Array(parts) => parts.0.is_compound() || parts.1.is_compound(),
            Type::Record(_) | Type::Sequence(_) | Type::Set(_) => true,
        }
    }

    /// Whether this is a sequence, or has one in it. Only then can equal values differ in their columns.
    pub fn has_sequence(&self) -> bool {
        match self {
            Type::Plain(_) | Type::Enum(_) | Type::Signed(_) | Type::Set(_) => false,
            Type::Array(parts) => parts.1.has_sequence(),
            Type::Record(record) => record.fields.iter().any(|(_, of)| of.has_sequence()),
            Type::Sequence(_) => true,
        }
    }

    /// The types that a value is kept in, none of them compound. A type that is not compound is its only column.
    ///
    /// A record has the columns of its fields. An array has each column of its element, as an array over one column of
    /// the index after the other, and a set is an array of `bool`. A sequence has two `int`s, *front* and *back*, and
    /// the columns of an array over `int` whose elements from front up to, but without, back are its own.
    pub fn columns(&self) -> Vec<Type> {
        let over = |index: &Type, element: &Type| -> Vec<Type> {
            let keys = index.columns();
            let curried =
                |column| keys.iter().rev().fold(column, |inner, key| Type::array(key.clone(), inner));
            element.columns().into_iter().map(curried).collect()
        };
        match self {
            Type::Plain(_) | Type::Enum(_) | Type::Signed(_) => vec![self.clone()],
            Type::Array(parts) => over(&parts.0, &parts.1),
            Type::Record(record) => record.fields.iter().flat_map(|(_, of)| of.columns()).collect(),
            Type::Sequence(element) => [vec![Type::INT, Type::INT], over(&Type::INT, element)].concat(),
            Type::Set(member) => over(member, &Type::BOOL),
        }
    }

    /// How many [columns](Self::columns) there are.
    pub fn column_count(&self) -> usize {
        match self {
            Type::Plain(_) | Type::Enum(_) | Type::Signed(_) | Type::Set(_) => 1,
            Type::Array(parts) => parts.1.column_count(),
            Type::Record(record) => record.fields.iter().map(|(_, of)| of.column_count()).sum(),
            Type::Sequence(element) => 2 + element.column_count(),
        }
    }

    /// What to call each [column](Self::columns) of a variable called `name`.
    pub fn column_names(&self, name: &str) -> Vec<String> {
        match self {
            Type::Plain(_) | Type::Enum(_) | Type::Signed(_) | Type::Set(_) => vec![name.to_owned()],
            Type::Array(parts) => parts.1.column_names(name),
            Type::Record(record) => record
                .fields
                .iter()
                .flat_map(|(field, of)| of.column_names(&format!("{name}.{field}")))
                .collect(),
            Type::Sequence(element) => {
                [vec![format!("front({name})"), format!("back({name})")], element.column_names(name)].concat()
            }
        }
    }
}
