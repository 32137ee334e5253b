//! Loads and stores: where a pointer leads, which faults an access has, and offsets that are not constant.

use std::rc::Rc;

use htsl_ir::Definition;
use htsl_words::{Graph, ObjectId, Op, Sign, Target, Word};

use super::{Byte, Object, assemble, blend, bytes_of};
use crate::execute::{Execution, Halt};
use crate::machine::Origin;
use crate::state::Scalar;
use crate::{Fault, Leak};

/// An access that may be at more offsets than this goes to the object's array.
pub const MOST_OFFSETS: u64 = 1024;
/// No object lies below this address.
const NULL_PAGE: u128 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
}

/// A place in an object that the state has.
#[derive(Clone, Copy)]
pub struct Location {
    pub object: ObjectId,
    pub offset: Word,
}

impl Execution<'_, '_> {
    pub fn load(&mut self, pointer: Scalar, width: u8) -> Result<Scalar, Halt> {
        let length = u64::from(width.div_ceil(8));
        let location = self.locate_bytes(pointer, length, Access::Read)?;
        let bytes = self.read(location, length)?;
        let value = assemble(self.graph(), &bytes);
        Ok(Scalar { word: self.graph().extract(value.word, 0, width), ..value })
    }

    pub fn store(&mut self, pointer: Scalar, value: Scalar) -> Result<(), Halt> {
        let value = Scalar { word: self.in_whole_bytes(value.word), ..value };
        let bytes: Vec<Byte> = bytes_of(self.graph(), value).collect();
        let location = self.locate_bytes(pointer, bytes.len() as u64, Access::Write)?;
        self.write(location, &bytes)
    }

    pub fn in_whole_bytes(&mut self, word: Word) -> Word {
        let width = self.graph().width(word).next_multiple_of(8);
        self.graph().resize(word, width, Sign::Unsigned)
    }

    fn locate_bytes(&mut self, pointer: Scalar, length: u64, access: Access) -> Result<Location, Halt> {
        let (pointer, length) = (self.defined(pointer)?, self.graph().size(length));
        self.observe(Leak::Address, pointer);
        self.locate(pointer, length, access)?.ok_or(Halt::Ended)
    }

    /// The one target of `pointer` on this path. Other paths split off for the others.
    pub fn target(&mut self, pointer: Word) -> Result<Target, Halt> {
        if let Some((object, offset)) = self.graph().as_pointer(pointer) {
            return Ok(Target { condition: Graph::TRUE, object: Some(object), offset });
        }
        let targets = self.graph().targets(pointer);
        // Two runs in step take the same paths, which they need not where nobody has seen the pointer.
        let is_secret = targets.iter().any(|target| self.machine.graph.facts(target.condition).is_secret);
        if self.settings.is_in_step && is_secret && self.last_observed != pointer {
            return Err(self.give_up("a mark on an object that a secret chooses"));
        }
        for target in &targets[..targets.len() - 1] {
            if self.decide(target.condition)? {
                return Ok(*target);
            }
        }
        Ok(targets[targets.len() - 1])
    }

    /// Ends the runs on which `when` is true, for following a pointer that is the plain number `address`.
    pub fn refuse_number(&mut self, address: Word, when: Word) -> Result<(), Halt> {
        let is_null = self.graph().with_number(Op::Less, address, NULL_PAGE);
        let is_null = self.graph().and(when, is_null);
        self.fault_if(is_null, Fault::NullPointer)?;
        self.give_up_if(
            when,
            "a pointer that is made from a number, or that is kept at a computed place in a large object",
        )
    }

    /// Where `length` bytes at `pointer` are, on the runs that have no fault there. `None` if on these `length` is 0.
    pub fn locate(&mut self, pointer: Word, length: Word, access: Access) -> Result<Option<Location>, Halt> {
        let Target { object, offset, .. } = self.target(pointer)?;
        let graph = &mut self.machine.graph;
        let known_length = graph.value(length);
        let touches = known_length.map_or_else(
            || graph.is_nonzero(length),
            |length| if length > 0 { Graph::TRUE } else { Graph::FALSE },
        );
        let Some(object) = object else { return self.refuse_number(offset, touches).map(|()| None) };
        let symbol = match self.machine.objects[object.0 as usize] {
            Origin::Symbol(symbol) => Some(self.machine.program.symbol(symbol)),
            _ => None,
        };
        let Some(&Object { size, is_live, .. }) = self.state.objects.get(&object).map(Rc::as_ref) else {
            match symbol.map(|symbol| (&symbol.name, &symbol.definition)) {
                Some((_, Definition::Unsupported(what))) => self.give_up_if(touches, what)?,
                Some((name, _)) => {
                    self.give_up_if(touches, &format!("the bytes of `{name}`, which no file defines"))?
                }
                None => self.fault_if(touches, Fault::Dangling(object))?,
            }
            return Ok(None);
        };
        let is_constant = matches!(symbol.map(|symbol| &symbol.definition), Some(Definition::Global(global)) if global.is_constant);
        if is_constant && access == Access::Write {
            return self.fault_if(touches, Fault::ReadOnly(object)).map(|()| None);
        }
        if is_live != Graph::TRUE {
            let is_dead = self.graph().not(is_live);
            let dangles = self.graph().and(touches, is_dead);
            self.fault_if(dangles, Fault::Dangling(object))?;
        }
        let graph = &mut self.machine.graph;
        // No object fills half of the memory.
        if graph.facts(offset).low >> (graph.pointer_width() - 1) > 0 {
            return self
                .fault_if(touches, Fault::OutOfBounds { object, offset, length, size })
                .map(|()| None);
        }
        let surely_fits = graph.facts(offset).high + graph.facts(length).high <= graph.facts(size).low;
        if !surely_fits {
            let (is_too_long, last) =
                (graph.binary(Op::Less, size, length), graph.binary(Op::Sub, size, length));
            let is_too_late = graph.binary(Op::Less, last, offset);
            let is_outside = graph.or(is_too_long, is_too_late);
            let is_outside = graph.and(touches, is_outside);
            self.fault_if(is_outside, Fault::OutOfBounds { object, offset, length, size })?;
        }
        Ok(Some(Location { object, offset }))
    }

    pub fn object_mut(&mut self, object: ObjectId) -> &mut Object {
        Rc::make_mut(self.state.objects.get_mut(&object).expect("a location is in an object of the state"))
    }

    /// The least and the greatest value of `word` on this path, as far as the oracle can tell, given that it is at
    /// most `limit`.
    pub fn range(&mut self, word: Word, limit: u64) -> Result<(u64, u64), Halt> {
        let facts = self.graph().facts(word);
        let (low, high) = ((facts.low as u64).min(limit), (facts.high as u64).min(limit));
        if high == low {
            return Ok((low, high));
        }
        let mut may_reach = |bound: u64, is_upper: bool| -> Result<bool, Halt> {
            let is_less = self.graph().with_number(Op::Less, word, u128::from(bound) + u128::from(!is_upper));
            let condition = if is_upper { self.graph().not(is_less) } else { is_less };
            self.may_hold(condition)
        };
        // A wide range is of no use, however exact it is.
        let top = high.min(low.saturating_add(16 * MOST_OFFSETS));
        if may_reach(top, true)? {
            return Ok((low, high));
        }
        let (mut reached, mut unreached) = (low, top);
        while unreached - reached > 1 {
            let middle = reached.midpoint(unreached);
            *(if may_reach(middle, true)? { &mut reached } else { &mut unreached }) = middle;
        }
        let (high, mut unreached) = (reached, low);
        if may_reach(low, false)? {
            return Ok((low, high));
        }
        while reached - unreached > 1 {
            let middle = reached.midpoint(unreached);
            *(if may_reach(middle, false)? { &mut reached } else { &mut unreached }) = middle;
        }
        Ok((reached, high))
    }

    /// The offsets that an access of `length` bytes at `location` may have, if they are few.
    /// Only if it `is_delicate` is the oracle asked.
    fn offsets(
        &mut self,
        location: Location,
        length: u64,
        is_delicate: bool,
    ) -> Result<Option<Vec<u64>>, Halt> {
        let size = self.state.objects[&location.object].size;
        let (facts, size) = (self.graph().facts(location.offset), self.graph().facts(size).high as u64);
        let last = size.saturating_sub(length);
        let (low, high) = match is_delicate {
            true => self.range(location.offset, last)?,
            false => (facts.low as u64, (facts.high as u64).min(last)),
        };
        let stride = 1_u64 << facts.zeros.min(32);
        if high.saturating_sub(low) / stride >= MOST_OFFSETS || high > u64::MAX / 2 {
            return Ok(None);
        }
        let offsets: Vec<u64> = (low.next_multiple_of(stride)..=high).step_by(stride as usize).collect();
        if offsets.is_empty() { Err(Halt::Ended) } else { Ok(Some(offsets)) }
    }

    /// The bytes of `object` as one array.
    pub fn array(&mut self, object: ObjectId) -> Result<Word, Halt> {
        let array = self.state.objects[&object].array(&mut self.machine.graph);
        self.give_up_if(array.poison, "poison in a large object that is accessed at a computed place")?;
        Ok(array.word)
    }

    /// At most sixteen bytes, unless the offset is a constant.
    pub fn read(&mut self, location: Location, length: u64) -> Result<Vec<Byte>, Halt> {
        if let Some(offset) = self.graph().value(location.offset) {
            return Ok(self.state.objects[&location.object].read(
                &mut self.machine.graph,
                offset as u64,
                length,
            ));
        }
        if let Some(offsets) = self.offsets(location, length, false)? {
            let object = &self.state.objects[&location.object];
            return Ok(look_up(&mut self.machine.graph, object, location.offset, &offsets, length));
        }
        let (array, graph) = (self.array(location.object)?, self.graph());
        let byte = |distance: u64| {
            let index = graph.with_number(Op::Add, location.offset, distance.into());
            Byte { of: graph.select(array, index).into(), index: 0 }
        };
        Ok((0..length).map(byte).collect())
    }

    /// At most sixteen bytes, unless the offset is a constant.
    pub fn write(&mut self, location: Location, bytes: &[Byte]) -> Result<(), Halt> {
        let Location { object, offset } = location;
        if let Some(offset) = self.graph().value(offset) {
            self.object_mut(object).write(offset as u64, bytes.iter().copied());
            return Ok(());
        }
        // A write that seems to reach further than it does makes unknowns of its neighbours.
        let is_delicate = !self.state.objects[&object].is_buffer_with(&self.machine.graph, bytes);
        if let Some(offsets) = self.offsets(location, bytes.len() as u64, is_delicate)? {
            for candidate in offsets {
                let graph = &mut self.machine.graph;
                let is_there = graph.with_number(Op::Equal, offset, candidate.into());
                let old = self.state.objects[&object].read(graph, candidate, bytes.len() as u64);
                let blended = blend(graph, is_there, bytes, &old);
                self.object_mut(object).write(candidate, blended);
            }
        } else {
            let mut array = self.array(object)?;
            for (distance, byte) in (0..).zip(bytes) {
                self.give_up_if(
                    byte.of.poison,
                    "poison that is stored at a computed place in a large object",
                )?;
                let graph = self.graph();
                let (index, byte) = (graph.with_number(Op::Add, offset, distance), assemble(graph, &[*byte]));
                array = graph.store(array, index, byte.word);
            }
            self.object_mut(object).reset(array);
        }
        Ok(())
    }
}

/// The bytes at `offset`, which is one of `offsets`, as a binary search.
fn look_up(graph: &mut Graph, object: &Object, offset: Word, offsets: &[u64], length: u64) -> Vec<Byte> {
    let (lower, upper) = offsets.split_at(offsets.len() / 2);
    if lower.is_empty() {
        return object.read(graph, upper[0], length);
    }
    let is_lower = graph.with_number(Op::Less, offset, upper[0].into());
    let (lower, upper) =
        (look_up(graph, object, offset, lower, length), look_up(graph, object, offset, upper, length));
    blend(graph, is_lower, &lower, &upper)
}
