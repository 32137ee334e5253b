//! Values as the user knows them: with the names of enums, and with records, sequences and sets put together again.

use std::collections::BTreeSet;
use std::fmt;

use htsl_core::{IBig, Type, Value};
use serde::{Deserialize, Serialize};

/// In an index, this stands for each value that no earlier entry has.
const WILDCARD: &str = "*";

/// An arbitrary sequence may have any length, so `…` stands for the elements after these.
const LONGEST_SEQUENCE: usize = 10_000;

/// An index with at most this many values is gone through.
const MOST_LISTED: usize = 16;

/// A value. Those of a bit-vector are integers.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Datum {
    Bool(bool),
    Small(i64),
    /// The decimal digits of an integer beyond `i64`.
    Large(Box<str>),
    /// `3/2` or `4`.
    Real(Box<str>),
    /// A value of an enum.
    Named(Box<str>),
    Array(Box<ArrayDatum>),
    /// The name of its type, and its fields.
    Record(Box<(String, Vec<(String, Datum)>)>),
    Sequence(Box<[Datum]>),
    /// A finite set. Any other is an array of Booleans.
    Set(Box<[Datum]>),
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ArrayDatum {
    pub entries: Vec<(Datum, Datum)>,
    pub otherwise: Datum,
    /// Whether `entries` has every index.
    pub is_complete: bool,
}

impl Datum {
    /// The text of [`of_columns`](Self::of_columns).
    pub(crate) fn text_of_columns(columns: &[Value], of: &Type) -> String {
        Datum::of_columns(&Vec::from_iter(columns), of).to_string()
    }

    /// The value of the type `of` whose [columns](Type::columns) are these.
    pub fn of_columns(columns: &[&Value], of: &Type) -> Datum {
        match of {
            Type::Record(record) => {
                let fields = record
                    .fields()
                    .map(|(name, of, own)| (name.to_owned(), Datum::of_columns(&columns[own], of)));
                Datum::Record(Box::new((record.name().to_owned(), fields.collect())))
            }
            Type::Sequence(element) => sequence(columns, element),
            Type::Set(member) => {
                let array = array(columns, member, &Type::BOOL);
                let is_listed = |(member, _): &(Datum, Datum)| !member.has_wildcard();
                if (array.is_complete || array.otherwise == Datum::Bool(false))
                    && array.entries.iter().all(is_listed)
                {
                    let members =
                        array.entries.into_iter().filter(|(_, is_member)| *is_member == Datum::Bool(true));
                    return Datum::Set(members.map(|(member, _)| member).collect());
                }
                Datum::Array(Box::new(array))
            }
            Type::Array(parts) if of.is_compound() => {
                Datum::Array(Box::new(array(columns, &parts.0, &parts.1)))
            }
            _ => Datum::new(columns[0], of),
        }
    }

    /// The index of the type `of` with these keys, where `None` stands for any other.
    fn of_keys(keys: &[Option<Value>], of: &Type) -> Datum {
        match of {
            Type::Record(record) => {
                let fields =
                    record.fields().map(|(name, of, own)| (name.to_owned(), Datum::of_keys(&keys[own], of)));
                Datum::Record(Box::new((record.name().to_owned(), fields.collect())))
            }
            _ => match keys.iter().map(Option::as_ref).collect::<Option<Vec<&Value>>>() {
                Some(columns) => Datum::of_columns(&columns, of),
                None => Datum::Named(WILDCARD.into()),
            },
        }
    }

    fn has_wildcard(&self) -> bool {
        match self {
            Datum::Record(record) => record.1.iter().any(|(_, field)| field.has_wildcard()),
            other => matches!(other, Datum::Named(name) if &**name == WILDCARD),
        }
    }

    /// `value`, which has the type `of`.
    pub fn new(value: &Value, of: &Type) -> Datum {
        let integer = |number: &IBig| {
            i64::try_from(number).map_or_else(|_| Datum::Large(number.to_string().into()), Datum::Small)
        };
        match value {
            Value::Bool(value) => Datum::Bool(*value),
            Value::Int(_) | Value::BitVec(..) => match of.integer_of(value) {
                Some(number) => integer(&number),
                None => Datum::Named(of.show(value).into()),
            },
            Value::Real(number) => Datum::Real(number.to_string().into()),
            Value::Array(array) => {
                let (index, element) = of.parts().unwrap_or_else(|| (of.clone(), of.clone()));
                let entry = |at: &Value| (Datum::new(at, &index), Datum::new(array.select(at), &element));
                let all = index.enum_values().map(|values| values.map(|at| entry(&at)).collect());
                let (is_complete, otherwise) = (all.is_some(), Datum::new(array.default_element(), &element));
                let exceptions = || {
                    array
                        .entries()
                        .map(|(at, _)| entry(at))
                        .filter(|(_, element)| *element != otherwise)
                        .collect()
                };
                Datum::Array(Box::new(ArrayDatum {
                    entries: all.unwrap_or_else(exceptions),
                    otherwise,
                    is_complete,
                }))
            }
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Bool(value) => write!(f, "{value}"),
            Datum::Small(number) => write!(f, "{number}"),
            Datum::Large(text) | Datum::Real(text) | Datum::Named(text) => f.write_str(text),
            Datum::Array(array) => {
                let entries = array.entries.iter().map(|(index, element)| format!("{index}: {element}"));
                let otherwise = (!array.is_complete).then(|| format!("else: {}", array.otherwise));
                write!(f, "{{{}}}", entries.chain(otherwise).collect::<Vec<_>>().join(", "))
            }
            Datum::Record(record) => {
                let fields: Vec<String> =
                    record.1.iter().map(|(name, value)| format!("{name}: {value}")).collect();
                write!(f, "{}({})", record.0, fields.join(", "))
            }
            Datum::Sequence(elements) => write!(f, "[{}]", listed(elements)),
            Datum::Set(members) => write!(f, "{{{}}}", listed(members)),
        }
    }
}

fn listed(parts: &[Datum]) -> String {
    parts.iter().map(Datum::to_string).collect::<Vec<String>>().join(", ")
}

/// What each of `arrays` has at `index`, or without one its default.
pub fn elements<'a>(arrays: &[&'a Value], index: Option<&Value>) -> Vec<&'a Value> {
    let element = |array: &&'a Value| match (*array, index) {
        (Value::Array(array), Some(index)) => array.select(index),
        (Value::Array(array), None) => array.default_element(),
        (other, _) => other,
    };
    arrays.iter().map(element).collect()
}

fn sequence(columns: &[&Value], element: &Type) -> Datum {
    let [front, back] = [0, 1].map(|end| columns[end].as_int().cloned().unwrap_or_default());
    let indices = (0..=LONGEST_SEQUENCE).map(|offset| &front + offset).take_while(|index| *index < back);
    let at = |index: IBig| Datum::of_columns(&elements(&columns[2..], Some(&Value::Int(index))), element);
    let mut all: Vec<Datum> = indices.map(at).collect();
    if let Some(further) = all.get_mut(LONGEST_SEQUENCE) {
        *further = Datum::Named("…".into());
    }
    Datum::Sequence(all.into())
}

/// Each column is an array over one column of `index` after the other.
fn array(columns: &[&Value], index: &Type, element: &Type) -> ArrayDatum {
    let mut cases: Vec<(Vec<Option<Value>>, Vec<&Value>)> = vec![(Vec::new(), columns.to_vec())];
    for key in index.columns() {
        let all: Option<Vec<Value>> =
            key.enum_values().map(Iterator::collect).or_else(|| key.sort().values(MOST_LISTED));
        let mut longer = Vec::new();
        for (keys, arrays) in cases {
            let tables = arrays
                .iter()
                .filter_map(|each| if let Value::Array(table) = each { Some(table) } else { None });
            let own: BTreeSet<&Value> = tables.flat_map(|table| table.entries().map(|(at, _)| at)).collect();
            let indices: Vec<Option<&Value>> = match &all {
                Some(all) => all.iter().map(Some).collect(),
                None => own.into_iter().map(Some).chain([None]).collect(),
            };
            longer.extend(
                indices.into_iter().map(|at| ([&keys[..], &[at.cloned()]].concat(), elements(&arrays, at))),
            );
        }
        cases = longer;
    }
    let entry = |(keys, columns): &(Vec<Option<Value>>, Vec<&Value>)| {
        (Datum::of_keys(keys, index), Datum::of_columns(columns, element))
    };
    let mut entries: Vec<(Datum, Datum)> = cases.iter().map(entry).collect();
    let is_complete = !entries.iter().any(|(at, _)| at.has_wildcard());
    let last = entries.iter().rfind(|(at, _)| is_complete || at.has_wildcard());
    let otherwise = last.map_or(Datum::Bool(false), |(_, element)| element.clone());
    if !is_complete && entries.iter().all(|(at, element)| !at.has_wildcard() || *element == otherwise) {
        entries.retain(|(_, element)| *element != otherwise);
    }
    ArrayDatum { entries, otherwise, is_complete }
}
