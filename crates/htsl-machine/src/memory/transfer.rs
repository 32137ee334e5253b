//! Moving many bytes at once, of a number that need not be a constant.

use htsl_words::{Graph, Op, Word};

use super::access::MOST_OFFSETS;
use super::{Byte, Location, assemble, blend, bytes_of};
use crate::Data;
use crate::execute::{Execution, Halt};

/// A longer constant length is treated like an unknown one.
pub const MOST_BYTES: u64 = 1 << 20;

impl Execution<'_, '_> {
    /// `length`, if it is a constant and short enough to go byte by byte.
    pub fn short_length(&mut self, length: Word) -> Option<u64> {
        self.graph().value(length).map(|length| length as u64).filter(|length| *length <= MOST_BYTES)
    }

    fn advanced(&mut self, location: Location, bytes: u64) -> Location {
        Location { offset: self.graph().with_number(Op::Add, location.offset, bytes.into()), ..location }
    }

    /// The pieces in which `length` bytes at `location` are read or written: their offsets and their length.
    fn pieces(&mut self, location: Location, length: u64) -> (impl Iterator<Item = u64> + use<>, u64) {
        let is_fixed = self.graph().value(location.offset).is_some();
        let piece = if is_fixed { length.max(1) } else { 1 << length.trailing_zeros().min(3) };
        ((0..length).step_by(piece as usize), piece)
    }

    pub fn read_all(&mut self, location: Location, length: u64) -> Result<Vec<Byte>, Halt> {
        let ((starts, piece), mut bytes) = (self.pieces(location, length), Vec::new());
        for start in starts {
            let location = self.advanced(location, start);
            bytes.extend(self.read(location, piece)?);
        }
        Ok(bytes)
    }

    pub fn write_all(&mut self, location: Location, bytes: &[Byte]) -> Result<(), Halt> {
        let (starts, piece) = self.pieces(location, bytes.len() as u64);
        for start in starts {
            let location = self.advanced(location, start);
            self.write(location, &bytes[start as usize..(start + piece) as usize])?;
        }
        Ok(())
    }

    /// `memmove`
    pub fn copy(&mut self, to: Location, from: Location, length: Word) -> Result<(), Halt> {
        if let Some(length) = self.short_length(length) {
            let bytes = self.read_all(from, length)?;
            return self.write_all(to, &bytes);
        }
        let array = self.array(from.object)?;
        self.put(to, &Data::Array { array, start: from.offset, length })
    }

    /// `memset`
    pub fn fill(&mut self, to: Location, byte: Byte, length: Word) -> Result<(), Halt> {
        if let Some(length) = self.short_length(length) {
            return self.write_all(to, &vec![byte; length as usize]);
        }
        self.give_up_if(byte.of.poison, "a fill with poison")?;
        let (array, start) = (self.graph().filled(byte.of.word), self.graph().size(0));
        self.put(to, &Data::Array { array, start, length })
    }

    /// The bytes at `from`. Poison among them is a fault.
    pub fn take(&mut self, from: Location, length: Word) -> Result<Data, Halt> {
        let Some(length) = self.short_length(length) else {
            return Ok(Data::Array { array: self.array(from.object)?, start: from.offset, length });
        };
        let (bytes, mut words) = (self.read_all(from, length)?, Vec::new());
        for chunk in bytes.chunks(if length <= 8 { 8 } else { 1 }) {
            let value = assemble(self.graph(), chunk);
            words.push(self.defined(value)?);
        }
        Ok(Data::Words(words))
    }

    pub fn put(&mut self, to: Location, data: &Data) -> Result<(), Halt> {
        match *data {
            Data::Words(ref words) => {
                let graph = &self.machine.graph;
                let bytes: Vec<Byte> =
                    words.iter().flat_map(|word| bytes_of(graph, (*word).into())).collect();
                self.write_all(to, &bytes)
            }
            Data::Array { array, start, length } => self.splice(to, array, start, length),
        }
    }

    fn splice(&mut self, to: Location, source: Word, from: Word, length: Word) -> Result<(), Halt> {
        let (size, zero) = (self.state.objects[&to.object].size, self.graph().size(0));
        if (to.offset, from, length) == (zero, zero, size) {
            self.object_mut(to.object).reset(source);
            return Ok(());
        }
        let room = self.graph().facts(size).high as u64;
        let ((first, last), (_, longest)) = (self.range(to.offset, room)?, self.range(length, room)?);
        let mut end = last.saturating_add(longest).min(room);
        if last > first {
            let sum = self.graph().binary(Op::Add, to.offset, length);
            end = self.range(sum, end)?.1;
        }
        if end.saturating_sub(first) > MOST_OFFSETS {
            let array = self.array(to.object)?;
            let array = self.graph().copy(array, to.offset, length, source, from);
            self.object_mut(to.object).reset(array);
            return Ok(());
        }
        for offset in first..end {
            let graph: &mut Graph = &mut self.machine.graph;
            let here = graph.size(offset);
            let distance = graph.binary(Op::Sub, here, to.offset);
            let (is_inside, index) =
                (graph.binary(Op::Less, distance, length), graph.binary(Op::Add, from, distance));
            let new = Byte { of: graph.select(source, index).into(), index: 0 };
            let old = self.state.objects[&to.object].read(graph, offset, 1);
            let blended = blend(graph, is_inside, &[new], &old);
            self.object_mut(to.object).write(offset, blended);
        }
        Ok(())
    }
}
