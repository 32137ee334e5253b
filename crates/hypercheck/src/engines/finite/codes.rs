//! Packs values into words. Two values of one type get the same word exactly if they are equal.

use feasibility::Stop;
use htsl_syntax::{Sort, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::meter::Meter;

/// A value that grows beyond this many words shows that the states are not few.
const MOST_WORDS: usize = 4096;

/// Zero of any type is 0, `true` and small integers are even, and an odd word is a place in a table.
#[derive(Default)]
pub(super) struct Codes {
    table: IndexSet<Value, FxBuildHasher>,
}

impl Codes {
    pub fn encode(&mut self, value: &Value, meter: &Meter) -> Result<u32, Stop> {
        match value {
            Value::Bool(value) => return Ok(2 * u32::from(*value)),
            Value::Int(number) => {
                if let Some(even) = i32::try_from(number).ok().and_then(|small| small.checked_mul(2)) {
                    return Ok(even as u32);
                }
            }
            _ if *value == value.sort().zero() => return Ok(0),
            _ => {}
        }
        let words = words(value);
        meter.work(words / 8)?;
        let place = match self.table.get_index_of(value) {
            Some(place) => place,
            None if words > MOST_WORDS => return Err(Stop::because("a value grows too large to enumerate")),
            None => {
                meter.keep(24 + 8 * words)?;
                self.table.insert_full(value.clone()).0
            }
        };
        Ok(2 * place as u32 + 1)
    }

    pub fn decode(&self, code: u32, sort: Sort) -> Value {
        match sort {
            _ if code % 2 == 1 => self.table[code as usize / 2].clone(),
            Sort::Int => Value::Int((code as i32 / 2).into()),
            Sort::Bool => Value::Bool(code != 0),
            _ => sort.zero(),
        }
    }
}

/// Roughly how many machine words `value` takes.
fn words(value: &Value) -> usize {
    let digits = match value {
        Value::Bool(_) => 0,
        Value::Int(number) => number.as_sign_words().1.len(),
        Value::Real(number) => {
            number.numerator().as_sign_words().1.len() + number.denominator().as_words().len()
        }
        Value::BitVec(_, number) => number.as_words().len(),
        Value::Array(array) => {
            128 + array.entries().map(|(index, element)| words(index) + words(element)).sum::<usize>()
        }
    };
    6 + digits
}
