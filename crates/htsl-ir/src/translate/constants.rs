//! Constants, and the expressions over addresses that stand for one.

use super::{Tables, Unit};
use crate::layout::{Kind, Shape};
use crate::text::tree::{Operation, Type, Typed, Value, Word};
use crate::text::unescaped;
use crate::{Binary, Cast, Comparison, Constant, ConstantId, Problem};

pub struct Constants<'a, 'b> {
    pub unit: &'b Unit<'a>,
    pub tables: &'b mut Tables<'a>,
}

fn mismatch() -> Problem {
    Problem::invalid("a constant does not have its type")
}

/// The bits of an integer literal, in two's complement.
pub fn integer(text: &str) -> Result<u128, Problem> {
    text.parse().or_else(|_| text.parse().map(i128::cast_unsigned)).map_err(|_| mismatch())
}

/// The predicate among `words`, and whether its operands are swapped.
pub fn predicate(words: &[Word]) -> Result<(Comparison, bool), Problem> {
    Ok(match words.last().map_or("", |word| word.name) {
        "eq" => (Comparison::Equal, false),
        "ne" => (Comparison::Unequal, false),
        name @ ("ult" | "ugt") => (Comparison::UnsignedLess, name == "ugt"),
        name @ ("ule" | "uge") => (Comparison::UnsignedAtMost, name == "uge"),
        name @ ("slt" | "sgt") => (Comparison::SignedLess, name == "sgt"),
        name @ ("sle" | "sge") => (Comparison::SignedAtMost, name == "sge"),
        name => return Err(Problem::invalid(format!("`{name}` is no predicate of `icmp`"))),
    })
}

/// What a `getelementptr` adds to its pointer.
pub struct Displacement<'a, 'b> {
    pub bytes: u64,
    /// The indices that are no literals, each with its stride.
    pub scaled: Vec<(&'b Typed<'a>, u64)>,
}

pub fn displacement<'a, 'b>(
    unit: &Unit<'a>,
    ty: &Type<'a>,
    indices: &'b [Typed<'a>],
) -> Result<Displacement<'a, 'b>, Problem> {
    let mut found = Displacement { bytes: 0, scaled: Vec::new() };
    let mut shape = unit.layout.shape(ty)?;
    for (number, index) in indices.iter().enumerate() {
        let value = if let Value::Splat(inner) = &index.value { &inner.value } else { &index.value };
        let literal = match value {
            Value::Number(text) if index.ty != Type::Integer(1) => {
                let unused = 128 - unit.layout.shape(&index.ty)?.width()?;
                Some(((integer(text)? << unused).cast_signed() >> unused) as u64)
            }
            Value::Zero => Some(0),
            _ => None,
        };
        match (&shape.kind, literal) {
            _ if number == 0 => {}
            (Kind::Array(_, element) | Kind::Vector(_, element), _) => shape = element.clone(),
            (Kind::Struct(_), Some(field)) => {
                let (offset, _, part) = shape.part(field)?;
                found.bytes = found.bytes.wrapping_add(offset);
                shape = part.clone();
                continue;
            }
            _ => return Err(Problem::invalid("an index of `getelementptr` does not suit its type")),
        }
        match literal {
            Some(count) => found.bytes = found.bytes.wrapping_add(count.wrapping_mul(shape.size)),
            None => found.scaled.push((index, shape.size)),
        }
    }
    Ok(found)
}

impl<'a> Constants<'a, '_> {
    /// Adds the parts of a global's initial value that are not zero. A loader fills `undef` with zeros too.
    pub fn place(
        &mut self,
        shape: &Shape,
        value: &Value<'a>,
        start: u64,
        contents: &mut Vec<(u64, ConstantId)>,
    ) -> Result<(), Problem> {
        match value {
            Value::Zero | Value::Undefined | Value::Poison => {}
            Value::Aggregate(parts) => {
                for (index, part) in (0..).zip(parts) {
                    let (offset, _, shape) = shape.part(index)?;
                    self.place(shape, &part.value, start + offset, contents)?;
                }
            }
            Value::Bytes(text) => {
                let bytes = unescaped(text);
                if bytes.len() as u64 != shape.size {
                    return Err(mismatch());
                }
                contents
                    .extend((start..).zip(bytes).map(|(at, byte)| (at, self.tables.integer(8, byte.into()))));
            }
            _ => {
                let offsets = shape.scalars()?.into_iter().map(|(offset, _)| start + offset);
                contents.extend(offsets.zip(self.lanes(shape, value)?));
            }
        }
        Ok(())
    }

    /// One constant for each integer in `value`.
    pub fn lanes(&mut self, shape: &Shape, value: &Value<'a>) -> Result<Vec<ConstantId>, Problem> {
        let widths = shape.scalars()?.into_iter().map(|(_, width)| width);
        let tables = &mut *self.tables;
        let lanes: Vec<ConstantId> = match value {
            Value::Zero => widths.map(|width| tables.integer(width, 0)).collect(),
            Value::Undefined => widths.map(|width| tables.constant(Constant::Undefined { width })).collect(),
            Value::Poison => widths.map(|width| tables.constant(Constant::Poison { width })).collect(),
            Value::Bytes(text) if widths.clone().all(|width| width == 8) => {
                unescaped(text).into_iter().map(|byte| tables.integer(8, byte.into())).collect()
            }
            Value::Splat(inner) => self.lanes(shape.part(0)?.2, &inner.value)?.repeat(widths.len()),
            Value::Aggregate(parts) => {
                let mut lanes = Vec::new();
                for (index, part) in (0..).zip(parts) {
                    lanes.extend(self.lanes(shape.part(index)?.2, &part.value)?);
                }
                lanes
            }
            Value::Expression(_) if shape.lanes > 1 => {
                return Err(Problem::unsupported("a computed constant vector"));
            }
            _ => vec![self.scalar(shape, value)?],
        };
        if lanes.len() as u64 == shape.lanes { Ok(lanes) } else { Err(mismatch()) }
    }

    fn typed(&mut self, ty: &Type<'a>, value: &Value<'a>) -> Result<(ConstantId, u8), Problem> {
        let shape = self.unit.layout.shape(ty)?;
        match self.lanes(&shape, value)?.as_slice() {
            [only] => Ok((*only, shape.width()?)),
            _ => Err(Problem::unsupported("a computed constant vector")),
        }
    }

    fn scalar(&mut self, shape: &Shape, value: &Value<'a>) -> Result<ConstantId, Problem> {
        let width = shape.width()?;
        match (value, &shape.kind) {
            (Value::Number(text), Kind::Integer(_)) => Ok(self.tables.integer(width, integer(text)?)),
            (Value::Number(text), Kind::Float(_)) => Ok(self.tables.integer(width, float(text, width)?)),
            (Value::Global(name), Kind::Pointer(_)) => {
                let symbol = self.tables.symbols.resolve(self.unit.number, name)?;
                Ok(self.tables.constant(Constant::Address(symbol)))
            }
            (Value::Expression(operation), _) => match self.expression(operation)? {
                (constant, own) if own == width => Ok(self.tables.constant(constant)),
                _ => Err(mismatch()),
            },
            _ => Err(mismatch()),
        }
    }

    fn expression(&mut self, operation: &Operation<'a>) -> Result<(Constant, u8), Problem> {
        match operation {
            Operation::Binary(op, _, left, right) => {
                let (first, width) = self.typed(&left.ty, &left.value)?;
                Ok((Constant::Binary(*op, first, self.typed(&left.ty, right)?.0), width))
            }
            Operation::Compare(words, left, right) => {
                let (op, is_swapped) = predicate(words)?;
                let (first, second) = (self.typed(&left.ty, &left.value)?.0, self.typed(&left.ty, right)?.0);
                let (first, second) = if is_swapped { (second, first) } else { (first, second) };
                Ok((Constant::Compare(op, first, second), 1))
            }
            Operation::Cast(name, _, value, ty) => {
                let op = if *name == "sext" { Cast::Signed } else { Cast::Unsigned };
                let width = self.unit.layout.shape(ty)?.width()?;
                Ok((Constant::Cast(op, self.typed(&value.ty, &value.value)?.0, width), width))
            }
            Operation::ElementPointer(ty, base, indices) => {
                let moved = displacement(self.unit, ty, indices)?;
                if !moved.scaled.is_empty() {
                    return Err(Problem::unsupported("a constant address with a computed index"));
                }
                let (base, width) = self.typed(&Type::Pointer, &base.value)?;
                Ok((
                    Constant::Binary(Binary::Offset, base, self.tables.integer(width, moved.bytes.into())),
                    width,
                ))
            }
            _ => Err(Problem::unsupported("a constant `select`")),
        }
    }
}

/// The bits of a `float` or a `double`. LLVM writes both as a `double`.
fn float(text: &str, width: u8) -> Result<u128, Problem> {
    let number = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(f64::from_bits),
        None => text.parse().ok(),
    };
    match (number, width) {
        (Some(number), 32) if !number.is_nan() => Ok((number as f32).to_bits().into()),
        (Some(number), 64) => Ok(number.to_bits().into()),
        _ => Err(Problem::unsupported("a floating-point constant")),
    }
}
