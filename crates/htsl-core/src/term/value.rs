//! Exact values. Two values are `==` exactly when the language's `=` says so.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use dashu_base::{BitTest, RemEuclid};

use super::Sort;
use crate::{IBig, RBig, UBig};

/// A value of some [`Sort`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(IBig),
    /// A `real`.
    Real(RBig),
    /// A width, and a number below two to that power.
    BitVec(u16, UBig),
    /// An array.
    Array(Arc<ArrayValue>),
}

impl Value {
    /// How many binary digits an `int` or a `real` has; 0 for any other value.
    pub fn digits(&self) -> usize {
        match self {
            Value::Int(number) => number.bit_len(),
            Value::Real(number) => number.numerator().bit_len() + number.denominator().bit_len(),
            Value::Bool(_) | Value::BitVec(..) | Value::Array(_) => 0,
        }
    }

    /// `number` as a value of type `sort`; a bit-vector wraps. `None` for `bool` and for arrays.
    pub fn from_integer(number: IBig, sort: Sort) -> Option<Value> {
        match sort {
            Sort::Int => Some(Value::Int(number)),
            Sort::Real => Some(Value::Real(number.into())),
            Sort::BitVec(width) => Some(Value::wrapped(width, number)),
            Sort::Bool | Sort::Array(_) => None,
        }
    }

    pub(super) fn wrapped(width: u16, number: IBig) -> Value {
        Value::BitVec(width, number.rem_euclid(IBig::ONE << usize::from(width)))
    }

    /// The value's type.
    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Int(_) => Sort::Int,
            Value::Real(_) => Sort::Real,
            Value::BitVec(width, _) => Sort::BitVec(*width),
            Value::Array(array) => Sort::array(array.index, array.default.sort()),
        }
    }

    /// Whether this is `true`.
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The value of an `int`.
    pub fn as_int(&self) -> Option<&IBig> {
        match self {
            Value::Int(number) => Some(number),
            _ => None,
        }
    }

    /// The number that an `int`, a `real` or a bit-vector stands for.
    pub fn to_rational(&self) -> Option<RBig> {
        match self {
            Value::Int(number) => Some(number.clone().into()),
            Value::Real(number) => Some(number.clone()),
            Value::BitVec(_, number) => Some(number.clone().into()),
            Value::Bool(_) | Value::Array(_) => None,
        }
    }
}

/// A total map: a default and finitely many exceptions.
///
/// The default is the most frequent element (the least, in a tie), so equal maps are stored alike.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArrayValue {
    index: Sort,
    default: Value,
    entries: BTreeMap<Value, Value>,
}

impl ArrayValue {
    /// The map from every value of type `index` to `element`.
    pub fn constant(index: Sort, element: Value) -> ArrayValue {
        ArrayValue { index, default: element, entries: BTreeMap::new() }
    }

    /// The element at every index that [`entries`](Self::entries) does not list.
    pub fn default_element(&self) -> &Value {
        &self.default
    }

    /// The indices whose element is not the default, in order, with their elements.
    pub fn entries(&self) -> impl Iterator<Item = (&Value, &Value)> {
        self.entries.iter()
    }

    /// The element at `index`.
    pub fn select(&self, index: &Value) -> &Value {
        self.entries.get(index).unwrap_or(&self.default)
    }

    /// This map with `element` at `index`.
    pub fn store(&self, index: Value, element: Value) -> ArrayValue {
        self.with_entries([(index, element)])
    }

    /// This map with each of these elements at its index.
    #[doc(hidden)]
    pub fn with_entries(&self, entries: impl IntoIterator<Item = (Value, Value)>) -> ArrayValue {
        let mut array = self.clone();
        for (index, element) in entries {
            if element == array.default {
                array.entries.remove(&index);
            } else {
                array.entries.insert(index, element);
            }
        }
        // While fewer than half of the indices are exceptions, the default is the most frequent element.
        match array.index.values(2 * array.entries.len()) {
            Some(indices) => array.with_most_frequent_default(indices),
            None => array,
        }
    }

    /// This map with each element replaced by what `replacement` gives for it.
    pub(crate) fn map(&self, mut replacement: impl FnMut(&Value) -> Value) -> ArrayValue {
        let constant = ArrayValue::constant(self.index, replacement(&self.default));
        constant.with_entries(self.entries().map(|(index, element)| (index.clone(), replacement(element))))
    }

    fn with_most_frequent_default(&self, indices: Vec<Value>) -> ArrayValue {
        let mut counts: BTreeMap<&Value, usize> = BTreeMap::new();
        for index in &indices {
            *counts.entry(self.select(index)).or_default() += 1;
        }
        let most_frequent = counts.into_iter().rev().max_by_key(|(_, count)| *count);
        let default = most_frequent.map_or(&self.default, |(element, _)| element).clone();
        let entries = indices
            .into_iter()
            .filter(|index| *self.select(index) != default)
            .map(|index| (index.clone(), self.select(&index).clone()))
            .collect();
        ArrayValue { index: self.index, default, entries }
    }
}

impl From<ArrayValue> for Value {
    fn from(array: ArrayValue) -> Value {
        Value::Array(Arc::new(array))
    }
}

/// A `real` prints as `3/2`, an array as `{1: 5, else: 0}`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => write!(f, "{value}"),
            Value::Int(number) => write!(f, "{number}"),
            Value::Real(number) => write!(f, "{number}"),
            Value::BitVec(_, number) => write!(f, "{number}"),
            Value::Array(array) => {
                f.write_str("{")?;
                for (index, element) in array.entries() {
                    write!(f, "{index}: {element}, ")?;
                }
                write!(f, "else: {}}}", array.default)
            }
        }
    }
}
