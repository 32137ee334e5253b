//! Types as the user knows them. A [`Sort`] has no enums: the value of an enum is an `int`.

use std::fmt;
use std::sync::Arc;

use crate::{IBig, Op, Record, Sort, Term, Value};

/// A [`Sort`], with the names that its values have in the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A type in which no value has a name.
    Plain(Sort),
    /// Named integers.
    Enum(Arc<Enumeration>),
    /// An array, by its index and element. One of the two is not plain; [`Type::array`] sees to that.
    Array(Arc<(Type, Type)>),
    /// A bit-vector of this width that stands for a number in two's complement.
    Signed(u16),
    /// A record. Like the next two it is [compound](Type::is_compound), and so the type of no one term.
    Record(Arc<Record>),
    /// The finite sequences of these elements.
    Sequence(Arc<Type>),
    /// The sets of these members.
    Set(Arc<Type>),
}

/// Names for integers.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Enumeration {
    name: String,
    /// Sorted by number.
    values: Vec<(i64, String)>,
    unnamed: Unnamed,
}

/// What a number without a name stands for.
#[derive(Debug, PartialEq, Eq, Hash)]
enum Unnamed {
    /// The first value; as an index, nothing.
    FirstValue,
    /// Itself.
    Itself,
    /// An integer. The names have consecutive numbers, which the integers skip. These are the integers that belong to the
    /// type, in ascending order, though an expression may have any.
    Integers(Vec<IBig>),
}

impl Enumeration {
    /// The type `name` in which these numbers have these names. Any other number is shown as it is.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = (i64, String)>) -> Enumeration {
        let mut values: Vec<(i64, String)> = values.into_iter().collect();
        values.sort();
        Enumeration { name: name.into(), values, unnamed: Unnamed::Itself }
    }

    /// An `enum` of the language, whose values are numbered from 0.
    #[doc(hidden)]
    pub fn exhaustive(name: &str, values: impl IntoIterator<Item = String>) -> Enumeration {
        Enumeration { unnamed: Unnamed::FirstValue, ..Enumeration::new(name, (0..).zip(values)) }
    }

    /// Names that mix with integers, of which `integers` belong to the type. The names are numbered from `first`, and
    /// each integer from there on is kept as a number that is greater by the count of the names.
    #[doc(hidden)]
    pub fn mixed(
        name: &str,
        first: i64,
        names: impl IntoIterator<Item = String>,
        mut integers: Vec<IBig>,
    ) -> Enumeration {
        integers.sort();
        integers.dedup();
        Enumeration { unnamed: Unnamed::Integers(integers), ..Enumeration::new(name, (first..).zip(names)) }
    }

    /// The first number that the integers skip, and how many they skip.
    fn gap(&self) -> Option<(IBig, usize)> {
        match (&self.unnamed, self.values.first()) {
            (Unnamed::Integers(_), Some((first, _))) => Some((IBig::from(*first), self.values.len())),
            _ => None,
        }
    }

    /// The name of the type.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The numbers in ascending order, with their names.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (i64, &str)> {
        self.values.iter().map(|(number, name)| (*number, name.as_str()))
    }

    /// The name of `value`, if it has one.
    pub fn name_of(&self, value: &Value) -> Option<&str> {
        let number = i64::try_from(value.as_int()?).ok()?;
        let position = self.values.binary_search_by_key(&number, |(number, _)| *number).ok()?;
        Some(&self.values[position].1)
    }
}

impl Type {
    /// `[index]element`
    pub fn array(index: Type, element: Type) -> Type {
        match (&index, &element) {
            (Type::Plain(index), Type::Plain(element)) => Type::Plain(Sort::array(*index, *element)),
            _ => Type::Array(Arc::new((index, element))),
        }
    }

    #[doc(hidden)]
    pub const BOOL: Type = Type::Plain(Sort::Bool);
    #[doc(hidden)]
    pub const INT: Type = Type::Plain(Sort::Int);

    /// The sort of the terms of this type; for a compound type, that of its first [column](Self::columns).
    pub fn sort(&self) -> Sort {
        match self {
            Type::Plain(sort) => *sort,
            Type::Enum(_) => Sort::Int,
            Type::Signed(width) => Sort::BitVec(*width),
            Type::Array(parts) if !self.is_compound() => Sort::array(parts.0.sort(), parts.1.sort()),
            Type::Array(_) | Type::Record(_) | Type::Sequence(_) | Type::Set(_) => {
                self.columns().first().map_or(Sort::Bool, Type::sort)
            }
        }
    }

    /// The index and the element of an array.
    pub fn parts(&self) -> Option<(Type, Type)> {
        match self {
            Type::Plain(Sort::Array(array)) => Some((array.index.into(), array.element.into())),
            Type::Array(parts) => Some((**parts).clone()),
            _ => None,
        }
    }

    /// The name that `value` has in this type, if it has one.
    pub fn name_of(&self, value: &Value) -> Option<&str> {
        let Type::Enum(enumeration) = self else { return None };
        match enumeration.name_of(value) {
            None if enumeration.unnamed == Unnamed::FirstValue => {
                enumeration.values().next().map(|(_, name)| name)
            }
            name => name,
        }
    }

    /// Every value of an `enum` of the language; `None` for any other type.
    pub fn enum_values(&self) -> Option<impl ExactSizeIterator<Item = Value> + '_> {
        let Type::Enum(enumeration) = self else { return None };
        if enumeration.unnamed != Unnamed::FirstValue {
            return None;
        }
        Some(enumeration.values().map(|(number, _)| Value::Int(number.into())))
    }

    /// Whether integers are values of this type beside its names, as they are for the symbols of a NuSMV model.
    pub fn mixes_with_integers(&self) -> bool {
        matches!(self, Type::Enum(enumeration) if enumeration.unnamed != Unnamed::FirstValue)
    }

    /// The numbers that a quantifier over a type with names ranges over, in ascending order.
    #[doc(hidden)]
    pub fn members(&self) -> Option<Vec<IBig>> {
        let Type::Enum(enumeration) = self else { return None };
        let mut members: Vec<IBig> = enumeration.values().map(|(number, _)| number.into()).collect();
        match &enumeration.unnamed {
            Unnamed::Itself => return None,
            Unnamed::FirstValue => {}
            Unnamed::Integers(integers) => {
                members.extend(integers.iter().map(|integer| self.kept_as(integer.clone())))
            }
        }
        members.sort();
        Some(members)
    }

    fn gap(&self) -> Option<(IBig, usize)> {
        if let Type::Enum(enumeration) = self { enumeration.gap() } else { None }
    }

    fn kept_as(&self, integer: IBig) -> IBig {
        match self.gap() {
            Some((first, count)) if integer >= first => integer + count,
            _ => integer,
        }
    }

    /// The `int` term `integer` as a term of this type, which [mixes with integers](Self::mixes_with_integers).
    #[doc(hidden)]
    pub fn term_of_integer(&self, integer: Term) -> Term {
        match (integer.constant_value(), self.gap()) {
            (Some(Value::Int(number)), _) => Term::int(self.kept_as(number)),
            (_, Some((first, count))) => {
                let is_below = Term::apply(Op::Lt, [integer, Term::int(first)]);
                Term::apply(Op::Ite, [is_below, integer, Term::apply(Op::Add, [integer, Term::int(count)])])
            }
            (_, None) => integer,
        }
    }

    /// The integer that the user knows `value` as. `None` for a value with a name, and for one that is no `int` and no
    /// bit-vector.
    pub fn integer_of(&self, value: &Value) -> Option<IBig> {
        match (value, self.gap()) {
            _ if self.name_of(value).is_some() => None,
            (Value::Int(number), Some((first, count))) if *number >= first => Some(number - count),
            (Value::Int(number), _) => Some(number.clone()),
            (Value::BitVec(_, bits), _) => self.signed_value(value).or_else(|| Some(bits.clone().into())),
            (Value::Bool(_) | Value::Real(_) | Value::Array(_), _) => None,
        }
    }

    /// The value that the user knows as `integer`, if this type has one.
    pub fn value_of_integer(&self, integer: &IBig) -> Option<Value> {
        let value = Value::from_integer(self.kept_as(integer.clone()), self.sort())?;
        if self.sort() == Sort::Real || self.integer_of(&value).as_ref() == Some(integer) {
            Some(value)
        } else {
            None
        }
    }

    /// The number that `value` stands for, if this type is [signed](Type::Signed).
    pub fn signed_value(&self, value: &Value) -> Option<IBig> {
        let (Type::Signed(_), Value::BitVec(width, bits)) = (self, value) else { return None };
        let sign = bits >> usize::from(width - 1);
        Some(IBig::from(bits.clone()) - (sign << usize::from(*width)))
    }

    /// `value` as the user would write it: as its `Display` does, but with the names of enum values.
    pub fn show(&self, value: &Value) -> String {
        if let Some(number) = self.integer_of(value) {
            return number.to_string();
        }
        let (Type::Array(parts), Value::Array(array)) = (self, value) else {
            return self.name_of(value).map_or_else(|| value.to_string(), str::to_owned);
        };
        let (index, element) = &**parts;
        let entry = |at: &Value| format!("{}: {}", index.show(at), element.show(array.select(at)));
        let entries: Vec<String> = match index.enum_values() {
            Some(values) => values.map(|at| entry(&at)).collect(),
            None => {
                let default = format!("else: {}", element.show(array.default_element()));
                array.entries().map(|(at, _)| entry(at)).chain([default]).collect()
            }
        };
        format!("{{{}}}", entries.join(", "))
    }
}

impl From<Sort> for Type {
    fn from(sort: Sort) -> Type {
        Type::Plain(sort)
    }
}

impl From<Enumeration> for Type {
    fn from(enumeration: Enumeration) -> Type {
        Type::Enum(Arc::new(enumeration))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Plain(sort) => write!(f, "{sort}"),
            Type::Signed(width) => write!(f, "signed bv{width}"),
            Type::Enum(enumeration) => f.write_str(&enumeration.name),
            Type::Array(parts) => write!(f, "[{}]{}", parts.0, parts.1),
            Type::Record(record) => f.write_str(record.name()),
            Type::Sequence(element) => write!(f, "seq {element}"),
            Type::Set(member) => write!(f, "set {member}"),
        }
    }
}
