//! How objects begin and end.

use std::rc::Rc;

use htsl_ir::{Definition, Register};
use htsl_words::{Graph, ObjectId, Op, Word};

use super::{Location, Object, bytes_of};
use crate::execute::{Execution, Halt};
use crate::machine::Origin;
use crate::state::Scalar;
use crate::{Data, EventKind, Fault, Leak, Source};

/// The number of `ENOMEM`.
const NO_MEMORY: u128 = 12;

impl Execution<'_, '_> {
    /// Gives every symbol its place, and every global its initial value.
    pub fn load_symbols(&mut self) -> Result<(), Halt> {
        let program = self.machine.program;
        let objects = || (0..).map(ObjectId).zip(&program.symbols);
        for (id, symbol) in objects() {
            match &symbol.definition {
                Definition::Global(global) => self.place(id, global.size, global.alignment),
                _ => self.place(id, 0, 1),
            }
        }
        self.place(self.machine.ended(), 0, 1);
        let zeros = self.zeros();
        for (id, symbol) in objects() {
            let (size, contents) = match &symbol.definition {
                Definition::Global(global) => (global.size, global.contents.as_slice()),
                _ => continue,
            };
            let mut object = Object::new(self.graph().size(size), Graph::TRUE, zeros);
            for (offset, constant) in contents {
                let value = self.constant(*constant)?;
                let value = Scalar { word: self.in_whole_bytes(value.word), ..value };
                object.write(*offset, bytes_of(self.graph(), value));
            }
            self.state.objects.insert(id, Rc::new(object));
        }
        Ok(())
    }

    pub fn zeros(&mut self) -> Word {
        let zero = self.graph().constant(8, 0);
        self.graph().filled(zero)
    }

    fn place(&mut self, object: ObjectId, least_size: u64, alignment: u64) {
        let address = self.inputs.address(least_size, alignment, self.machine.graph.size_limit());
        self.graph().place(object, least_size, alignment, address);
        if address.is_none() {
            self.log(EventKind::Allocation(object));
        }
    }

    /// A new object, all zeros. `part` tells apart those of one instruction.
    fn allocate(&mut self, origin: Origin, part: u32, size: Word, alignment: u64) -> Result<Location, Halt> {
        let (moment, objects) = (self.moment(part), &mut self.machine.objects);
        let object = *self.machine.made_at.entry(moment).or_insert_with(|| {
            objects.push(origin);
            ObjectId(objects.len() as u32 - 1)
        });
        if let Some(earlier) = self.state.objects.get(&object) {
            let is_there = if let Origin::Heap(_) = origin { earlier.is_live } else { Graph::TRUE };
            self.give_up_if(
                is_there,
                "an allocation that outlives its round, in a loop with no fixed bound",
            )?;
        }
        if self.inherited.objects.contains(&object) {
            self.forget_pointers_to(object)?;
        }
        let least_size = self.graph().facts(size).low as u64;
        self.place(object, least_size, alignment);
        let zeros = self.zeros();
        self.state.objects.insert(object, Rc::new(Object::new(size, Graph::TRUE, zeros)));
        Ok(Location { object, offset: self.graph().size(0) })
    }

    /// Keeps the pointers to an `object` of an earlier round from leading to the next that gets its number.
    fn forget_pointers_to(&mut self, object: ObjectId) -> Result<(), Halt> {
        let machine = &mut *self.machine;
        let guard = self.state.path.guard(&mut machine.graph);
        let mut kept = self.state.objects.values().map(|other| other.base).chain([guard]);
        let mut has_address = kept.any(|word| machine.graph.facts(word).has_address);
        let mut forget = |word: Word| {
            if !machine.graph.is_pointer(word) {
                has_address |= machine.graph.facts(word).has_address;
                return word;
            }
            let targets = machine.graph.targets(word);
            let Some(target) = targets.into_iter().find(|target| target.object == Some(object)) else {
                return word;
            };
            let stale = machine.forgotten(target, "replaced");
            machine.graph.retargeted(word, object, stale)
        };
        for frame in &mut self.state.frames {
            for value in Rc::make_mut(&mut frame.registers).iter_mut().flatten() {
                value.word = forget(value.word);
            }
        }
        for other in self.state.objects.values_mut() {
            Rc::make_mut(other).map_words(&mut forget);
        }
        // Both objects have one unknown for their address.
        if has_address {
            return Err(
                self.give_up("an address that is kept while a loop with no fixed bound allocates again")
            );
        }
        Ok(())
    }

    /// `llvm.stacksave`: an empty object that marks the top of the stack.
    pub fn save_stack(&mut self) -> Result<Word, Halt> {
        let size = self.graph().size(0);
        self.allocate_on_stack(Register(u32::MAX), size, 1)
    }

    /// `llvm.stackrestore`: what lies above `mark` ends.
    pub fn restore_stack(&mut self, mark: Word) -> Result<(), Halt> {
        let mark = self.target(mark)?.object;
        let Some(index) = self.frame().objects.iter().position(|id| Some(*id) == mark) else {
            return Err(self.give_up("a stack pointer that is restored twice, or by another function"));
        };
        for object in self.frame().objects.split_off(index) {
            self.state.objects.remove(&object);
        }
        Ok(())
    }

    /// Gives all bytes of `object` any values.
    pub fn scramble(&mut self, object: ObjectId) -> Result<(), Halt> {
        let (size, offset) = (self.state.objects[&object].size, self.graph().size(0));
        let data = match self.unbounded_width(Location { object, offset }, size) {
            Some(width) => Data::Words(vec![self.integer_input(Source::Chance, width, None)]),
            None => self.unwritten(size),
        };
        match data {
            Data::Array { array, .. } => self.object_mut(object).reset(array),
            Data::Words(_) => self.put(Location { object, offset }, &data)?,
        }
        Ok(())
    }

    /// The pointer to a new variable of the running function, which `register` will hold.
    pub fn allocate_on_stack(
        &mut self,
        register: Register,
        size: Word,
        alignment: u64,
    ) -> Result<Word, Halt> {
        let origin = Origin::Stack(self.frame().function, register);
        let Location { object, offset } = self.allocate(origin, register.0, size, alignment)?;
        self.frame().objects.push(object);
        self.scramble(object)?;
        Ok(self.graph().pointer(object, offset))
    }

    /// A new object on the heap, all zeros.
    pub fn allocate_on_heap(&mut self, size: Word, alignment: u64) -> Result<Location, Halt> {
        self.allocate(Origin::Heap(self.here()), 0, size, alignment)
    }

    /// Whether the C library has `size` more bytes, which it need not. It never has if `is_impossible`.
    pub fn has_memory(&mut self, size: Word, is_impossible: Word) -> Result<Word, Halt> {
        self.observe(Leak::Length, size);
        let byte = self.input_word(Source::Allocator, 8);
        let graph = &mut self.machine.graph;
        let (refuses, limit) = (graph.extract(byte, 0, 1), graph.size_limit());
        let fits = graph.with_number(Op::Less, size, limit.into());
        let fails = graph.or(refuses, is_impossible);
        let works = graph.not(fails);
        let works = graph.and(works, fits);
        if let Some(errno) =
            self.machine.program.symbols.iter().position(|symbol| symbol.name == "htsl.errno")
        {
            let (offset, code) = (graph.size(0), graph.constant(32, NO_MEMORY));
            let errno = Location { object: ObjectId(errno as u32), offset };
            let (new, old): (Vec<_>, _) = (bytes_of(graph, code.into()).collect(), self.read(errno, 4)?);
            let blended = super::blend(self.graph(), works, &old, &new);
            self.write(errno, &blended)?;
        }
        Ok(works)
    }

    /// The pointer to `location` if `works`, and else null.
    pub fn unless_failed(&mut self, location: Location, works: Word) -> Word {
        self.object_mut(location.object).is_live = works;
        let (pointer, null) = (self.graph().pointer(location.object, location.offset), self.graph().size(0));
        self.graph().ite(works, pointer, null)
    }

    /// The allocation that `pointer` may free; `None` for null.
    pub fn freed_by(&mut self, pointer: Word) -> Result<Option<ObjectId>, Halt> {
        self.observe(Leak::Address, pointer);
        let target = self.target(pointer)?;
        let is_inside = self.graph().is_nonzero(target.offset);
        let Some(object) = target.object else {
            return self.refuse_number(target.offset, is_inside).map(|()| None);
        };
        let is_on_heap = matches!(self.machine.objects[object.0 as usize], Origin::Heap(_));
        let is_live = self
            .state
            .objects
            .get(&object)
            .filter(|_| is_on_heap)
            .map_or(Graph::FALSE, |found| found.is_live);
        let is_dead = self.graph().not(is_live);
        let is_bad = self.graph().or(is_dead, is_inside);
        self.fault_if(is_bad, Fault::BadFree)?;
        Ok(Some(object))
    }

    /// Moves `old` to the start of `new`, as far as it fits, and frees it if `works`.
    pub fn relocate(&mut self, old: ObjectId, new: Location, works: Word) -> Result<(), Halt> {
        let [old_size, new_size] = [old, new.object].map(|object| self.state.objects[&object].size);
        let shrinks = self.graph().binary(Op::Less, new_size, old_size);
        let length = self.graph().ite(shrinks, new_size, old_size);
        self.copy(new, Location { object: old, ..new }, length)?;
        if works == Graph::TRUE {
            self.state.objects.remove(&old);
        } else {
            self.object_mut(old).is_live = self.graph().not(works);
        }
        Ok(())
    }

    /// `llvm.lifetime.start` or `llvm.lifetime.end`.
    pub fn set_lifetime(&mut self, pointer: Scalar, is_live: Word) -> Result<(), Halt> {
        let Some(object) = self.target(pointer.word)?.object else { return Ok(()) };
        let is_on_stack = matches!(self.machine.objects[object.0 as usize], Origin::Stack(..));
        if !is_on_stack || !self.state.objects.contains_key(&object) {
            return Err(self.give_up("a lifetime marker on what is no local variable"));
        }
        let zeros = self.zeros();
        let found = self.object_mut(object);
        found.is_live = is_live;
        found.reset(zeros);
        if is_live == Graph::TRUE { self.scramble(object) } else { Ok(()) }
    }
}
