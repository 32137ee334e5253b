//! Arithmetic, memory and jumps, a lane at a time.

use super::constants::{displacement, integer, predicate};
use super::function::{Builder, Lane};
use crate::text::Notes;
use crate::text::tree::{Operation, Type, Typed, Value, Word, find};
use crate::{Binary, Cast, Comparison, Flags, Instruction, Operand, Problem};

pub fn mismatch() -> Problem {
    Problem::invalid("the operands do not suit the instruction")
}

fn flags(words: &[Word]) -> Flags {
    let has = |name| find(words, name).is_some();
    Flags {
        no_signed_wrap: has("nsw"),
        no_unsigned_wrap: has("nuw"),
        exact: has("exact"),
        disjoint: has("disjoint"),
        non_negative: has("nneg"),
        same_sign: has("samesign"),
    }
}

/// Lane `index` of a vector, or a scalar, which stands for every lane.
fn broadcast(lanes: &[Lane], index: usize) -> Result<Lane, Problem> {
    lanes.get(if lanes.len() == 1 { 0 } else { index }).copied().ok_or_else(mismatch)
}

impl<'a> Builder<'a, '_> {
    /// Emits `operation`, and gives its result.
    pub fn operation(&mut self, operation: &Operation<'a>, notes: &Notes) -> Result<Vec<Lane>, Problem> {
        Ok(match operation {
            Operation::Binary(op, words, left, right) => {
                let pairs = self.lanes(left)?.into_iter().zip(self.value(&left.ty, right)?);
                pairs.map(|(left, right)| self.flagged(*op, flags(words), left, right)).collect()
            }
            Operation::Compare(words, left, right) => {
                let (op, is_swapped) = predicate(words)?;
                let (left, right) = (self.lanes(left)?, self.value(&left.ty, right)?);
                let pairs =
                    if is_swapped { right.into_iter().zip(left) } else { left.into_iter().zip(right) };
                pairs.map(|(left, right)| self.compare(op, flags(words), left, right)).collect()
            }
            Operation::Cast("bitcast", _, value, ty) => self.bitcast(value, ty)?,
            Operation::Cast(name, words, value, ty) => {
                let op = if *name == "sext" { Cast::Signed } else { Cast::Unsigned };
                let (width, flags) = (self.unit.layout.shape(ty)?.width()?, flags(words));
                let cast =
                    |lane: Lane| move |to| Instruction::Cast { to, op, flags, value: lane.operand, width };
                self.lanes(value)?.into_iter().map(|lane| self.compute(width, cast(lane))).collect()
            }
            Operation::ElementPointer(ty, base, indices) => self.element_pointer(ty, base, indices)?,
            Operation::Select(condition, then, otherwise) => {
                let conditions = self.lanes(condition)?;
                let pairs = self.lanes(then)?.into_iter().zip(self.value(&then.ty, &otherwise.value)?);
                let mut lanes = Vec::new();
                for (index, (then, otherwise)) in pairs.enumerate() {
                    lanes.push(self.select(broadcast(&conditions, index)?, then, otherwise)?);
                }
                lanes
            }
            Operation::Freeze(value) => {
                let freeze = |lane: Lane| move |to| Instruction::Freeze { to, value: lane.operand };
                self.lanes(value)?.into_iter().map(|lane| self.compute(lane.width, freeze(lane))).collect()
            }
            Operation::Allocate(ty, count) => vec![self.allocate(ty, count.as_ref(), notes)?],
            Operation::Load(ty, address) => self.load(ty, address, notes.is_defined)?,
            Operation::Store(value, address) => {
                let lanes = self.lanes(value)?;
                self.store(&value.ty, address, &lanes)?
            }
            Operation::Modify(op, words, address, value) => {
                if op.is_none() && find(words, "xchg").is_none() {
                    return Err(Problem::unsupported("this kind of `atomicrmw`"));
                }
                let (old, given) = (self.load(&value.ty, address, false)?, self.scalar(value)?);
                let new = op.map_or(given, |op| self.binary(op, old[0], given));
                self.store(&value.ty, address, &[new])?;
                old
            }
            Operation::CompareExchange(address, expected, new) => {
                let (wanted, old) = (self.scalar(expected)?, self.load(&expected.ty, address, false)?[0]);
                let is_equal = self.compare(Comparison::Equal, Flags::default(), old, wanted);
                let new = self.scalar(new)?;
                let stored = self.select(is_equal, new, old)?;
                self.store(&expected.ty, address, &[stored])?;
                vec![old, is_equal]
            }
            Operation::ExtractValue(whole, path) => {
                let range = self.lanes_of_part(&whole.ty, path)?;
                self.lanes(whole)?[range].to_vec()
            }
            Operation::InsertValue(whole, part, path) => {
                let (range, mut lanes) = (self.lanes_of_part(&whole.ty, path)?, self.lanes(whole)?);
                lanes.splice(range, self.lanes(part)?);
                lanes
            }
            Operation::ExtractElement(vector, index) => vec![self.extract_element(vector, index)?],
            Operation::InsertElement(vector, element, index) => {
                self.insert_element(vector, element, index)?
            }
            Operation::Shuffle(first, second, mask) => self.shuffle(first, second, mask)?,
            Operation::Call(call) => self.call(call)?,
            _ => {
                let last = self.terminator(operation)?;
                self.emit(last);
                Vec::new()
            }
        })
    }

    fn terminator(&mut self, operation: &Operation<'a>) -> Result<Instruction, Problem> {
        Ok(match operation {
            Operation::Return(value) => {
                let lanes = value.as_ref().map(|value| self.lanes(value)).transpose()?.unwrap_or_default();
                if !lanes.iter().map(|lane| lane.width).eq(self.results.iter().copied()) {
                    return Err(Problem::invalid("the result does not have the function's type"));
                }
                let values = lanes.iter().map(|lane| lane.operand).collect();
                Instruction::Return { values, must_be_defined: self.result_must_be_defined }
            }
            Operation::Jump(label) => Instruction::Jump(self.edge(label)?),
            Operation::Switch(value, labels, otherwise) => {
                let (value, mut cases) = (self.scalar(value)?, Vec::new());
                for (case, label) in labels {
                    let number = match case {
                        Value::Number(text) => integer(text)? & (u128::MAX >> (128 - value.width)),
                        Value::Zero => 0,
                        _ => return Err(mismatch()),
                    };
                    cases.push((number, self.edge(label)?));
                }
                Instruction::Switch { value: value.operand, cases, otherwise: self.edge(otherwise)? }
            }
            _ => Instruction::Unreachable,
        })
    }

    fn flagged(&mut self, op: Binary, flags: Flags, left: Lane, right: Lane) -> Lane {
        self.compute(left.width, |to| Instruction::Binary {
            to,
            op,
            flags,
            left: left.operand,
            right: right.operand,
        })
    }

    pub fn binary(&mut self, op: Binary, left: Lane, right: Lane) -> Lane {
        self.flagged(op, Flags::default(), left, right)
    }

    /// `op` on `left` and a number.
    pub fn with_number(&mut self, op: Binary, left: Lane, number: u64) -> Lane {
        if number == u64::from(op == Binary::Mul) {
            return left;
        }
        let right = self.integer(left.width, number.into());
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, op: Comparison, flags: Flags, left: Lane, right: Lane) -> Lane {
        self.compute(1, |to| Instruction::Compare { to, op, flags, left: left.operand, right: right.operand })
    }

    pub fn resize(&mut self, op: Cast, lane: Lane, width: u8) -> Lane {
        if lane.width == width {
            return lane;
        }
        self.compute(width, |to| Instruction::Cast {
            to,
            op,
            flags: Flags::default(),
            value: lane.operand,
            width,
        })
    }

    pub fn select(&mut self, condition: Lane, then: Lane, otherwise: Lane) -> Result<Lane, Problem> {
        if condition.width != 1 || then.width != otherwise.width {
            return Err(mismatch());
        }
        let (width, condition, then, otherwise) =
            (then.width, condition.operand, then.operand, otherwise.operand);
        Ok(self.compute(width, |to| Instruction::Select { to, condition, then, otherwise }))
    }

    fn pointer_width(&self) -> u8 {
        self.unit.layout.pointer_width as u8
    }

    /// Its flags are not read: a pointer may leave its object, as long as nothing is accessed there.
    fn element_pointer(
        &mut self,
        ty: &Type<'a>,
        base: &Typed<'a>,
        indices: &[Typed<'a>],
    ) -> Result<Vec<Lane>, Problem> {
        let (moved, bases) = (displacement(self.unit, ty, indices)?, self.lanes(base)?);
        let mut count = bases.len();
        for index in indices {
            count = count.max(self.lanes(index)?.len());
        }
        let mut pointers = Vec::new();
        for lane in 0..count {
            let mut pointer = broadcast(&bases, lane)?;
            if pointer.width != self.pointer_width() {
                return Err(mismatch());
            }
            for (index, stride) in &moved.scaled {
                let index = broadcast(&self.lanes(index)?, lane)?;
                let index = self.resize(Cast::Signed, index, pointer.width);
                let bytes = self.with_number(Binary::Mul, index, *stride);
                pointer = self.binary(Binary::Offset, pointer, bytes);
            }
            pointers.push(self.with_number(Binary::Offset, pointer, moved.bytes));
        }
        Ok(pointers)
    }

    fn allocate(&mut self, ty: &Type<'a>, count: Option<&Typed<'a>>, notes: &Notes) -> Result<Lane, Problem> {
        let (shape, width) = (self.unit.layout.shape(ty)?, self.pointer_width());
        let size = match count {
            None => self.integer(width, shape.size.into()),
            Some(count) => {
                let count = self.scalar(count)?;
                let count = self.resize(Cast::Unsigned, count, width);
                self.with_number(Binary::Mul, count, shape.size)
            }
        };
        let alignment = notes.alignment.unwrap_or(shape.alignment);
        Ok(self.compute(width, |to| Instruction::Allocate { to, size: size.operand, alignment }))
    }

    /// The address and the width of each integer of a `ty` at `address`.
    fn addresses(&mut self, ty: &Type<'a>, address: &Typed<'a>) -> Result<Vec<(Operand, u8)>, Problem> {
        let (shape, base) = (self.unit.layout.shape(ty)?, self.value(&Type::Pointer, &address.value)?[0]);
        let scalars = shape.scalars()?.into_iter();
        shape.require_plain_memory()?;
        Ok(scalars
            .map(|(offset, width)| (self.with_number(Binary::Offset, base, offset).operand, width))
            .collect())
    }

    fn load(
        &mut self,
        ty: &Type<'a>,
        address: &Typed<'a>,
        must_be_defined: bool,
    ) -> Result<Vec<Lane>, Problem> {
        let load = |address, width| move |to| Instruction::Load { to, address, width, must_be_defined };
        let addresses = self.addresses(ty, address)?.into_iter();
        Ok(addresses.map(|(address, width)| self.compute(width, load(address, width))).collect())
    }

    fn store(&mut self, ty: &Type<'a>, address: &Typed<'a>, lanes: &[Lane]) -> Result<Vec<Lane>, Problem> {
        for ((address, _), lane) in self.addresses(ty, address)?.into_iter().zip(lanes) {
            self.emit(Instruction::Store { address, value: lane.operand });
        }
        Ok(Vec::new())
    }

    fn lanes_of_part(&self, ty: &Type<'a>, path: &[u64]) -> Result<std::ops::Range<usize>, Problem> {
        let (mut shape, mut first) = (self.unit.layout.shape(ty)?, 0);
        shape.scalars()?;
        for index in path {
            let (_, before, part) = shape.part(*index)?;
            (first, shape) = (first + before as usize, part.clone());
        }
        Ok(first..first + shape.lanes as usize)
    }
}
