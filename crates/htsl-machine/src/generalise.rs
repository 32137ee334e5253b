//! The state at a cut: the one that stands for all that arrive there.
//!
//! What is the same constant in all of them stays. Anything else becomes a cell, which keeps the facts that all its
//! values have. A pointer keeps its objects, and has a cell for its offset in each. Facts only get weaker and fields
//! only get smaller, so the state stops changing.

use std::rc::Rc;

use htsl_ir::{Definition, Instruction, Register};
use htsl_words::{Class, Facts, Graph, ObjectId, Target, Word, mask};
use rustc_hash::FxHashSet;

use crate::machine::Origin;
use crate::memory::{Object, assemble, bytes_of};
use crate::state::{Frame, Scalar, State};
use crate::{Interrupted, Machine, Oracle};

/// Widens a state at a cut so that it stands for one that arrives.
pub struct Generaliser<'a, 'p> {
    machine: &'a mut Machine<'p>,
    oracle: &'a mut dyn Oracle,
    arrival: &'a State,
    guard: Word,
    /// The objects of the arrival, without the allocations that have surely failed or ended.
    present: FxHashSet<ObjectId>,
    /// The cells, each with its value in the arrival.
    pub assignments: Vec<(Word, Word)>,
    pub has_changed: bool,
}

impl<'a, 'p> Generaliser<'a, 'p> {
    pub fn new(
        machine: &'a mut Machine<'p>,
        oracle: &'a mut dyn Oracle,
        arrival: &'a State,
        is_in_step: bool,
    ) -> Result<Self, Interrupted> {
        let (guard, present) = (arrival.path.premise(&mut machine.graph, is_in_step), FxHashSet::default());
        let mut new = Generaliser {
            machine,
            oracle,
            arrival,
            guard,
            present,
            assignments: Vec::new(),
            has_changed: false,
        };
        for (id, object) in &arrival.objects {
            if !matches!(new.machine.objects[id.0 as usize], Origin::Heap(_))
                || new.may_hold(object.is_live)?
            {
                new.present.insert(*id);
            }
        }
        Ok(new)
    }

    fn may_hold(&mut self, bit: Word) -> Result<bool, Interrupted> {
        let graph = &mut self.machine.graph;
        if let Some(known) = self.arrival.path.knows(graph, bit) {
            return Ok(known);
        }
        self.oracle.may_hold(graph, self.guard, bit)
    }

    /// The state that stands for `old`, if there is one yet, and for the arrival.
    pub fn state(&mut self, old: Option<&State>) -> Result<State, Interrupted> {
        let (arrival, mut state) = (self.arrival, State::default());
        self.has_changed |= old.is_none();
        for (depth, frame) in arrival.frames.iter().enumerate() {
            let is_calling = depth + 1 < arrival.frames.len();
            state.frames.push(self.frame(old.map(|old| &old.frames[depth]), frame, is_calling)?);
        }
        let mut ids: Vec<ObjectId> =
            old.iter().flat_map(|old| old.objects.keys()).chain(&self.present).copied().collect();
        ids.sort();
        ids.dedup();
        for id in ids {
            let new = arrival.objects.get(&id).filter(|_| self.present.contains(&id));
            let Some(either) = new.or(old.and_then(|old| old.objects.get(&id))) else { continue };
            let absent = Rc::new(Object::new(either.size, Graph::FALSE, either.base));
            let before = old.map(|old| old.objects.get(&id).unwrap_or(&absent));
            self.has_changed |= old.is_some_and(|old| !old.objects.contains_key(&id));
            state.objects.insert(id, self.object(id, before, new.unwrap_or(&absent))?);
        }
        Ok(state)
    }

    fn frame(&mut self, old: Option<&Frame>, new: &Frame, is_calling: bool) -> Result<Frame, Interrupted> {
        let mut frame = old.unwrap_or(new).clone();
        self.has_changed |= frame.adopt_objects(new);
        frame.rounds.iter_mut().for_each(|rounds| (rounds.open, rounds.choices) = (0, 0));
        let Some(function) = self.machine.program.function(new.function) else { return Ok(frame) };
        let (block, index) = (new.block as usize, new.index as usize);
        let mut live =
            function.live_before(&function.live_at_blocks(), block, index + usize::from(is_calling));
        if let (Instruction::Call(call), _) = &function.blocks[block].instructions[index]
            && is_calling
        {
            call.results.iter().for_each(|(register, _)| _ = live.remove(register));
        }
        for (register, value) in (0..).map(Register).zip(Rc::make_mut(&mut frame.registers)) {
            let both = value.zip(new.registers[register.0 as usize]).filter(|_| live.contains(&register));
            self.has_changed |= old.is_some() && value.is_some() && both.is_none();
            *value = None;
            if let Some((before, arriving)) = both {
                let variable = function.variables.get(&register).map_or("value", |(name, _)| name);
                let name = format!("{variable}_r{}_{}", new.call.0, register.0);
                *value = Some(self.scalar(&name, old.map(|_| before), arriving, false)?);
            }
        }
        Ok(frame)
    }

    fn object(
        &mut self,
        id: ObjectId,
        old: Option<&Rc<Object>>,
        new: &Rc<Object>,
    ) -> Result<Rc<Object>, Interrupted> {
        if let Origin::Symbol(symbol) = self.machine.objects[id.0 as usize]
            && matches!(&self.machine.program.symbol(symbol).definition, Definition::Global(global) if global.is_constant)
        {
            return Ok(Rc::clone(new));
        }
        let name = format!("{}_{}", self.machine.variable(id).map_or("object", |(name, _)| name), id.0);
        let is_surely_live = new.is_live != Graph::FALSE && {
            let is_dead = self.machine.graph.not(new.is_live);
            !self.may_hold(is_dead)?
        };
        let arriving = if is_surely_live { Graph::TRUE } else { new.is_live };
        let is_live = self.number(&format!("{name}_live"), old.map(|old| old.is_live), arriving);
        // The bytes of an object that is not live are never read.
        let old = old.filter(|old| old.is_live != Graph::FALSE);
        let mut object = Object::clone(old.unwrap_or(new));
        object.is_live = is_live;
        if new.is_live == Graph::FALSE {
            return Ok(Rc::new(object));
        }
        object.size = self.number(&format!("{name}_size"), old.map(|old| old.size), new.size);
        object.base = self.number(&format!("{name}_bytes"), old.map(|old| old.base), new.base);
        let (before, mut done) = (old.unwrap_or(new), 0);
        for offset in before.offsets_with(new, |_, _| false) {
            if offset < done {
                continue;
            }
            let graph = &mut self.machine.graph;
            let length = before.field_with(new, graph, offset);
            let [first, second] = [before, new].map(|object| object.read(graph, offset, length));
            let (first, second) = (assemble(graph, &first), assemble(graph, &second));
            let is_settled =
                first == second && graph.value(first.word).is_some() && first.poison == Graph::FALSE;
            let value = if is_settled {
                first
            } else {
                let is_unbounded = self.machine.is_unbounded_at(id, offset, length);
                self.scalar(&format!("{name}_at{offset}"), old.map(|_| first), second, is_unbounded)?
            };
            // Even a constant is written, since the array under it may have become a cell.
            object.write(offset, bytes_of(&self.machine.graph, value));
            done = offset + length;
        }
        Ok(Rc::new(object))
    }

    /// If it `is_unbounded`, a cell is an integer of any size even while its values have fitted.
    fn scalar(
        &mut self,
        name: &str,
        old: Option<Scalar>,
        new: Scalar,
        is_unbounded: bool,
    ) -> Result<Scalar, Interrupted> {
        let is_poison =
            if new.poison == Graph::FALSE || self.may_hold(new.poison)? { new.poison } else { Graph::FALSE };
        let poison = self.number(&format!("{name}_poison"), old.map(|old| old.poison), is_poison);
        let (old, graph) = (old.map(|old| old.word), &self.machine.graph);
        let has_pointer = graph.is_pointer(new.word) || old.is_some_and(|old| graph.is_pointer(old));
        let is_settled = old.is_none_or(|old| old == new.word) && graph.is_constant(new.word);
        let word = if has_pointer {
            let new = self.machine.graph.bounded(new.word);
            let old = old.map(|old| self.machine.graph.bounded(old));
            self.pointer(name, old, new)?
        } else if is_unbounded && !is_settled {
            self.widened(name, old, new.word, Facts::unbounded(graph.width(new.word)))
        } else {
            self.number(name, old, new.word)
        };
        Ok(Scalar { word, poison })
    }

    fn pointer(&mut self, name: &str, old: Option<Word>, new: Word) -> Result<Word, Interrupted> {
        let arriving = self.possible_targets(new)?;
        let before = old.map(|old| self.machine.graph.targets(old));
        let mut objects: Vec<_> =
            before.iter().flatten().chain(&arriving).map(|target| target.object).collect();
        objects.sort_by(|left, right| right.cmp(left));
        objects.dedup();
        let (had_changed, mut targets) = (self.has_changed, Vec::new());
        for (number, &object) in objects.iter().enumerate() {
            let name = format!("{name}_in{}", object.map_or(0, |object| object.0 + 1));
            let find = |targets: &[Target]| targets.iter().find(|target| target.object == object).copied();
            let (before, arriving) = (before.as_deref().and_then(find), find(&arriving));
            let offset = match (before, arriving) {
                (_, Some(arriving)) => {
                    self.number(&name, before.map(|before| before.offset), arriving.offset)
                }
                (Some(before), None) => before.offset,
                (None, None) => continue,
            };
            let mut condition = Graph::TRUE;
            if number + 1 < objects.len() {
                let value = arriving.map_or(Graph::FALSE, |arriving| arriving.condition);
                let facts = self.machine.graph.facts(before.map_or(value, |before| before.condition));
                let facts = Facts::any(1).join(facts).join(self.machine.graph.facts(value));
                condition = self.cell(&format!("{name}_is"), facts, value);
            }
            targets.push(Target { condition, object, offset });
        }
        let word = self.machine.graph.pointer_to_targets(&targets);
        self.has_changed = had_changed || Some(word) != old;
        Ok(word)
    }

    /// The targets that `pointer` may have in the arrival. One whose object has ended is not to meet the next that
    /// gets the same number.
    fn possible_targets(&mut self, pointer: Word) -> Result<Vec<Target>, Interrupted> {
        let (all, mut possible) = (self.machine.graph.targets(pointer), Vec::<Target>::new());
        for (number, mut target) in all.iter().copied().enumerate() {
            let is_only = number + 1 == all.len() && possible.is_empty();
            if !is_only && !self.may_hold(target.condition)? {
                continue;
            }
            if target.object.is_some_and(|id| id > self.machine.ended() && !self.present.contains(&id)) {
                target = self.machine.forgotten(target, "ended");
            }
            match possible.iter_mut().find(|other| other.object == target.object) {
                Some(other) => {
                    other.offset = self.machine.graph.ite(target.condition, target.offset, other.offset);
                    other.condition = self.machine.graph.or(other.condition, target.condition);
                }
                None => possible.push(target),
            }
        }
        if let [only] = possible.as_mut_slice() {
            only.condition = Graph::TRUE;
        }
        Ok(possible)
    }

    /// A word that is no pointer, or an array.
    fn number(&mut self, name: &str, old: Option<Word>, new: Word) -> Word {
        let graph = &self.machine.graph;
        let is_unwritten =
            graph.as_variable(new).is_some_and(|own| own.class == Class::Unwritten && own.width == 0);
        if old.is_none_or(|old| old == new) && (graph.is_constant(new) || is_unwritten) {
            return new;
        }
        self.widened(name, old, new, graph.facts(new))
    }

    /// The cell for `old`, `new`, and any word with these `facts`.
    fn widened(&mut self, name: &str, old: Option<Word>, new: Word, facts: Facts) -> Word {
        let graph = &self.machine.graph;
        let (before, width) = (graph.facts(old.unwrap_or(new)), graph.width(new));
        let mut facts = before.join(graph.facts(new)).join(facts);
        if old.is_some_and(|old| graph.as_variable(old).is_some()) {
            facts.low = if facts.low < before.low { 0 } else { facts.low };
            facts.high = if facts.high > before.high { mask(width) } else { facts.high };
        }
        let kind = if facts.is_unbounded { "int" } else { "" };
        let cell = self.cell(&format!("{name}_{kind}{width}"), facts, new);
        self.has_changed |= Some(cell) != old;
        cell
    }

    fn cell(&mut self, name: &str, facts: Facts, value: Word) -> Word {
        let graph = &mut self.machine.graph;
        let cell = graph.variable(name, Class::Cell, graph.width(value), facts);
        self.assignments.push((cell, value));
        cell
    }
}
