//! Packs values into words. Two values of one type get the same word exactly if they are equal.

use std::cell::RefCell;

use feasibility::Stop;
use htsl_syntax::{Sort, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::meter::Meter;

/// A Boolean, or a [small](is_small) integer or bit-vector, as itself. Zero of any type is 0. All else is a place
/// in a table.
pub type Code = i64;

const FIRST_PLACE: Code = 1 << 61;

/// A value that grows beyond this many words shows that the states are not few.
const MOST_WORDS: usize = 4096;

/// Whether a number is its own code.
pub fn is_small(number: i64) -> bool {
    -FIRST_PLACE < number && number < FIRST_PLACE
}

pub struct Codes<'a> {
    pub meter: &'a Meter<'a>,
    table: RefCell<IndexSet<Value, FxBuildHasher>>,
}

impl<'a> Codes<'a> {
    pub fn new(meter: &'a Meter<'a>) -> Codes<'a> {
        Codes { meter, table: RefCell::default() }
    }

    pub fn encode(&self, value: &Value) -> Result<Code, Stop> {
        let number = match value {
            Value::Bool(value) => Some(Code::from(*value)),
            Value::Int(number) => number.try_into().ok(),
            Value::BitVec(_, number) => number.try_into().ok(),
            _ => (*value == value.sort().zero()).then_some(0),
        };
        if let Some(small) = number.filter(|number| is_small(*number)) {
            return Ok(small);
        }
        let (words, mut table) = (words(value), self.table.borrow_mut());
        self.meter.work(1 + words / 8)?;
        let place = match table.get_index_of(value) {
            Some(place) => place,
            None if words > MOST_WORDS => return Err(Stop::because("a value grows too large to enumerate")),
            None => self.meter.keep(24 + 8 * words).map(|()| table.insert_full(value.clone()).0)?,
        };
        Ok(FIRST_PLACE + place as Code)
    }

    pub fn decode(&self, code: Code, sort: Sort) -> Value {
        match sort {
            _ if code >= FIRST_PLACE => self.table.borrow()[(code - FIRST_PLACE) as usize].clone(),
            Sort::Int => Value::Int(code.into()),
            Sort::Bool => Value::Bool(code != 0),
            Sort::BitVec(width) => Value::BitVec(width, code.unsigned_abs().into()),
            _ => sort.zero(),
        }
    }
}

/// Appends `code` to `row`; one byte does for a number near zero.
pub fn pack(code: Code, row: &mut Vec<u8>) {
    let mut rest = (code << 1 ^ code >> 63) as u64;
    while rest >= 0x80 {
        row.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    row.push(rest as u8);
}

/// Takes the first code off `row`.
pub fn unpack(row: &mut &[u8]) -> Code {
    let (mut bits, mut shift) = (0_u64, 0);
    while let Some(byte) = row.split_off_first() {
        bits |= u64::from(byte & 0x7f) << shift;
        shift += 7;
        if *byte < 0x80 {
            break;
        }
    }
    (bits >> 1) as Code ^ -((bits & 1) as Code)
}

/// Roughly how many machine words `value` takes.
fn words(value: &Value) -> usize {
    let digits = match value {
        Value::Bool(_) | Value::Int(_) | Value::Real(_) => value.digits().div_ceil(64),
        Value::BitVec(_, number) => number.as_words().len(),
        Value::Array(array) => {
            128 + array.entries().map(|(index, element)| words(index) + words(element)).sum::<usize>()
        }
    };
    6 + digits
}
