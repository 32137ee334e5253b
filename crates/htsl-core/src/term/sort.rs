//! The types of the language.

use std::fmt;

use super::intern::Interner;
use super::{ArrayValue, Value};
use crate::{IBig, RBig, UBig};

/// A type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    /// `bool`
    Bool,
    /// `int`: unbounded.
    Int,
    /// `real`: exact.
    Real,
    /// `bvN`: unsigned, wrapping.
    BitVec(u16),
    /// `[index]element`: a total map.
    Array(&'static ArraySort),
}

/// The two parts of an array type.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArraySort {
    /// What the array maps from.
    pub index: Sort,
    /// What it maps to.
    pub element: Sort,
}

static ARRAYS: Interner<ArraySort> = Interner::new();

impl Sort {
    /// `[index]element`
    pub fn array(index: Sort, element: Sort) -> Sort {
        Sort::Array(ARRAYS.intern(ArraySort { index, element }))
    }

    /// Whether this is `int` or `real`.
    pub fn is_number(self) -> bool {
        matches!(self, Sort::Int | Sort::Real)
    }

    /// Zero, `false`, or the array of those.
    pub fn zero(self) -> Value {
        match self {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::Int(IBig::ZERO),
            Sort::Real => Value::Real(RBig::ZERO),
            Sort::BitVec(width) => Value::BitVec(width, UBig::ZERO),
            Sort::Array(array) => ArrayValue::constant(array.index, array.element.zero()).into(),
        }
    }

    /// Every value of the type, if it has at most `limit`.
    pub fn values(self, limit: usize) -> Option<Vec<Value>> {
        match self {
            Sort::Int | Sort::Real => None,
            Sort::Bool => (limit >= 2).then(|| vec![Value::Bool(false), Value::Bool(true)]),
            Sort::BitVec(width) => {
                let count = 1_usize.checked_shl(width.into()).filter(|count| *count <= limit)?;
                Some((0..count).map(|value| Value::BitVec(width, value.into())).collect())
            }
            Sort::Array(array) => {
                let indices = array.index.values(limit.checked_ilog2()? as usize)?;
                let elements = array.element.values(limit)?;
                elements.len().checked_pow(indices.len() as u32).filter(|count| *count <= limit)?;
                let mut arrays = vec![ArrayValue::constant(array.index, array.element.zero())];
                for index in &indices {
                    let with_each = |array: &ArrayValue| -> Vec<ArrayValue> {
                        elements.iter().map(|element| array.store(index.clone(), element.clone())).collect()
                    };
                    arrays = arrays.iter().flat_map(with_each).collect();
                }
                Some(arrays.into_iter().map(Value::from).collect())
            }
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Bool => f.write_str("bool"),
            Sort::Int => f.write_str("int"),
            Sort::Real => f.write_str("real"),
            Sort::BitVec(width) => write!(f, "bv{width}"),
            Sort::Array(array) => write!(f, "[{}]{}", array.index, array.element),
        }
    }
}
