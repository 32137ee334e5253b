//! Values from the JSON that `check` and `simulate` write.

use htsl_core::{ArrayValue, IBig, RBig, Sort, Type, Value};
use serde_json::{Number, Value as Json};

/// The [columns](Type::columns) of the value of the type `of` that `json` stands for.
pub fn columns(json: &Json, of: &Type) -> Option<Vec<Value>> {
    let zero = || of.columns().iter().map(|column| column.sort().zero()).collect::<Vec<Value>>();
    match of {
        Type::Record(record) => {
            let fields = record.fields().map(|(name, of, _)| columns(json.get(name)?, of));
            Some(fields.collect::<Option<Vec<Vec<Value>>>>()?.concat())
        }
        Type::Sequence(element) => {
            let (mut sequence, elements) = (zero(), json.as_array()?);
            sequence[1] = Value::Int(elements.len().into());
            for (index, each) in elements.iter().enumerate() {
                store(&mut sequence[2..], &[Value::Int(index.into())], columns(each, element)?);
            }
            Some(sequence)
        }
        Type::Set(member) => {
            let Some(members) = json.get("members") else { return array(json, member, &Type::BOOL) };
            let mut set = zero();
            for each in members.as_array()? {
                store(&mut set, &columns(each, member)?, vec![Value::Bool(true)]);
            }
            Some(set)
        }
        Type::Array(parts) if of.is_compound() => array(json, &parts.0, &parts.1),
        _ => Some(vec![value(json, of)?]),
    }
}

fn array(json: &Json, index: &Type, element: &Type) -> Option<Vec<Value>> {
    let keys = index.columns();
    let filled = |default: Value| keys.iter().rev().fold(default, |inner, key| everywhere(key, inner));
    let mut arrays: Vec<Value> = columns(json.get("else")?, element)?.into_iter().map(filled).collect();
    for entry in json.get("entries")?.as_array()? {
        store(&mut arrays, &columns(&entry[0], index)?, columns(&entry[1], element)?);
    }
    Some(arrays)
}

/// An array over an enum is zero outside it.
fn everywhere(index: &Type, element: Value) -> Value {
    let Some(indices) = index.enum_values() else {
        return ArrayValue::constant(index.sort(), element).into();
    };
    let zero = ArrayValue::constant(index.sort(), element.sort().zero());
    indices.fold(zero, |array, at| array.store(at, element.clone())).into()
}

/// Puts each of `elements` into its one of `arrays`, at one key after the other.
fn store(arrays: &mut [Value], keys: &[Value], elements: Vec<Value>) {
    fn stored(array: &Value, keys: &[Value], element: Value) -> Value {
        let (Value::Array(array), Some((key, inner))) = (array, keys.split_first()) else { return element };
        array.store(key.clone(), stored(array.select(key), inner, element)).into()
    }
    for (array, element) in arrays.iter_mut().zip(elements) {
        *array = stored(array, keys, element);
    }
}

/// The value of the type `of` that `json` stands for.
fn value(json: &Json, of: &Type) -> Option<Value> {
    if let (Type::Enum(enumeration), Some(name)) = (of, json.as_str()) {
        return enumeration
            .values()
            .find(|(_, known)| *known == name)
            .map(|(number, _)| Value::Int(number.into()));
    }
    match (json, of.sort()) {
        (Json::Bool(truth), Sort::Bool) => Some(Value::Bool(*truth)),
        (Json::String(_) | Json::Number(_), Sort::Real) => number(json).map(Value::Real),
        (Json::String(_) | Json::Number(_), _) => {
            let number = number(json)?;
            if number.is_int() { of.value_of_integer(number.numerator()) } else { None }
        }
        (Json::Object(array), Sort::Array(sort)) => {
            let (index, element) = of.parts()?;
            let constant = ArrayValue::constant(sort.index, value(array.get("else")?, &element)?);
            let store = |array: ArrayValue, entry: &Json| {
                Some(array.store(value(&entry[0], &index)?, value(&entry[1], &element)?))
            };
            array.get("entries")?.as_array()?.iter().try_fold(constant, store).map(Value::from)
        }
        _ => None,
    }
}

/// The exact value of a number, or of a string with a decimal number or a fraction.
fn number(json: &Json) -> Option<RBig> {
    let text = json.as_str().or(json.as_number().map(Number::as_str))?;
    let Some((numerator, denominator)) = text.split_once('/') else {
        return RBig::from_str_decimal(text).ok();
    };
    let denominator: IBig = denominator.parse().ok()?;
    if denominator == IBig::ZERO {
        return None;
    }
    Some(RBig::from_parts_signed(numerator.parse().ok()?, denominator))
}
