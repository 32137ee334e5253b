//! One instruction, and the ways from it to the next: jumps, calls and returns.

use std::rc::Rc;

use htsl_ir::{Call, Definition, Edge, Function, Instruction, Operand, Program, Register, SymbolId};
use htsl_words::{Graph, Op, Word};

use super::{Arrival, Builtin, Execution, Halt};
use crate::machine::{Caller, Origin};
use crate::memory::Access;
use crate::state::{Frame, Rounds, Scalar};
use crate::{CallId, Data, EventKind, Fault, Leak, Source};

/// For each open round that a loop may have, it may have so many in all.
const ROUNDS_PER_OPEN_ROUND: u32 = 10_000;
/// Calls may nest this much deeper than a loop has open rounds, and no deeper than the second.
const CALL_DEPTHS: (u32, u32) = (100, 10_000);

impl Execution<'_, '_> {
    pub(super) fn start(&mut self) -> Result<(), Halt> {
        let entry = self.machine.program.entry_function();
        self.push_frame(Program::ENTRY, entry, CallId(0), 0);
        self.load_symbols()?;
        for parameter in &entry.parameters {
            let is_wide_signed = parameter.source_type.is_wide_signed_at(0, (parameter.width / 8).into());
            let word = if is_wide_signed && self.machine.program.has_exact_integers {
                self.integer_input(Source::Argument, parameter.width, None)
            } else {
                self.input_word(Source::Argument, parameter.width)
            };
            if let Some((low, high)) = parameter.range {
                let distance = self.graph().with_number(Op::Sub, word, low);
                let is_valid = self.graph().with_number(Op::Less, distance, high.wrapping_sub(low));
                self.assume(is_valid)?;
            }
            self.set(parameter.register, word.into());
        }
        Ok(())
    }

    fn push_frame(&mut self, function: SymbolId, body: &Function, call: CallId, moment: u32) {
        let (registers, rounds, objects) =
            (Rc::new(vec![None; body.registers as usize]), Vec::new(), Vec::new());
        self.state.frames.push(Frame {
            function,
            call,
            moment,
            block: 0,
            index: 0,
            registers,
            rounds,
            objects,
        });
    }

    pub(super) fn get(&mut self, operand: Operand) -> Result<Scalar, Halt> {
        match operand {
            Operand::Constant(constant) => self.constant(constant),
            Operand::Register(register) => {
                let value = self.frame().registers[register.0 as usize];
                value.ok_or_else(|| self.give_up("a value that the IR reads before it defines it"))
            }
        }
    }

    fn get_all(&mut self, operands: impl IntoIterator<Item = Operand>) -> Result<Vec<Scalar>, Halt> {
        operands.into_iter().map(|operand| self.get(operand)).collect()
    }

    fn set(&mut self, register: Register, value: Scalar) {
        Rc::make_mut(&mut self.frame().registers)[register.0 as usize] = Some(value);
    }

    pub(super) fn step(&mut self, instruction: &Instruction, function: &Function) -> Result<(), Halt> {
        let (to, value) = match *instruction {
            Instruction::Copy { to, value } => (to, self.get(value)?),
            Instruction::Binary { to, op, flags, left, right } => {
                let operands = (self.get(left)?, self.get(right)?);
                (to, self.binary(op, flags, operands, function.is_unoptimised)?)
            }
            Instruction::Compare { to, op, flags, left, right } => {
                let (left, right) = (self.get(left)?, self.get(right)?);
                (to, self.compare(op, flags, left, right))
            }
            Instruction::Cast { to, op, flags, value, width } => {
                let value = self.get(value)?;
                (to, self.cast(op, flags, value, width))
            }
            Instruction::Select { to, condition, then, otherwise } => {
                let (condition, then, otherwise) =
                    (self.get(condition)?, self.get(then)?, self.get(otherwise)?);
                (to, self.select(condition, then, otherwise))
            }
            Instruction::Freeze { to, value } => {
                let value = self.get(value)?;
                (to, self.freeze(value).into())
            }
            Instruction::Intrinsic { to, op, ref operands } => {
                let operands = self.get_all(operands.iter().copied())?;
                (to, self.intrinsic(op, &operands))
            }
            Instruction::Allocate { to, size, alignment } => {
                let size = self.get(size).and_then(|size| self.size(size))?;
                self.observe(Leak::Length, size);
                (to, self.allocate_on_stack(to, size, alignment)?.into())
            }
            Instruction::Load { to, address, width, must_be_defined } => {
                let value = self.get(address).and_then(|address| self.load(address, width))?;
                (to, if must_be_defined { self.defined(value)?.into() } else { value })
            }
            Instruction::Store { address, value } => {
                let (address, value) = (self.get(address)?, self.get(value)?);
                self.store(address, value)?;
                self.frame().index += 1;
                return Ok(());
            }
            Instruction::Call(ref call) => return self.call(call),
            Instruction::Jump(ref edge) => return self.jump(edge, function),
            Instruction::Switch { value, ref cases, ref otherwise } => {
                let value = self.get(value).and_then(|value| self.defined(value))?;
                let edge = self.switch(value, cases, otherwise)?;
                return self.jump(edge, function);
            }
            Instruction::Return { ref values, must_be_defined } => {
                let values = self.get_all(values.iter().copied())?;
                return self.leave(values, must_be_defined);
            }
            Instruction::Unreachable => return Err(self.fault(Fault::Unreachable)),
            Instruction::Unsupported(ref what) => return Err(self.give_up(what)),
        };
        self.set(to, value);
        self.frame().index += 1;
        Ok(())
    }

    fn switch<'e>(
        &mut self,
        value: Word,
        cases: &'e [(u128, Edge)],
        otherwise: &'e Edge,
    ) -> Result<&'e Edge, Halt> {
        let graph = self.graph();
        if let ([(1, then)], 1) = (cases, graph.width(value)) {
            if then.block == otherwise.block {
                return Ok(then);
            }
            self.observe(Leak::Branch, value);
            return Ok(if self.decide(value)? { then } else { otherwise });
        }
        // The cases that lead to one block are one way.
        let (mut ways, mut block): (Vec<(Word, &Edge)>, _) =
            (Vec::new(), graph.constant(32, otherwise.block.into()));
        for (number, edge) in cases.iter().filter(|(_, edge)| edge.block != otherwise.block) {
            let (is_case, own) =
                (graph.with_number(Op::Equal, value, *number), graph.constant(32, edge.block.into()));
            block = graph.ite(is_case, own, block);
            match ways.iter_mut().find(|(_, way)| way.block == edge.block) {
                Some((condition, _)) => *condition = graph.or(*condition, is_case),
                None if is_case == Graph::FALSE => {}
                None => ways.push((is_case, edge)),
            }
        }
        self.observe(Leak::Branch, block);
        for (condition, edge) in ways {
            if self.decide(condition)? {
                return Ok(edge);
            }
        }
        Ok(otherwise)
    }

    fn jump(&mut self, edge: &Edge, function: &Function) -> Result<(), Halt> {
        let values = self.get_all(edge.moves.iter().map(|(_, value)| *value))?;
        edge.moves.iter().zip(values).for_each(|((register, _), value)| self.set(*register, value));
        let (loops, choices, bound) =
            (&function.blocks[edge.block as usize].loops, self.state.choices, self.settings.rounds);
        let frame = self.frame();
        let goes_back = edge.block <= frame.block;
        (frame.block, frame.index) = (edge.block, 0);
        let kept = frame.rounds.iter().zip(loops).take_while(|(rounds, own)| rounds.of == **own).count();
        frame.rounds.truncate(kept);
        frame.rounds.extend(loops[kept..].iter().map(|&of| Rounds { of, all: 0, open: 0, choices }));
        let call = frame.call;
        let Some(head) = loops.last().filter(|innermost| innermost.0 == edge.block) else {
            return self.make_way();
        };
        if self.cuts.is_some_and(|cuts| cuts.contains(&(call, *head))) {
            return Err(self.arrive(false));
        }
        if let Some(rounds) = self.frame().rounds.last_mut().filter(|_| goes_back) {
            let open = rounds.open + u32::from(choices != rounds.choices);
            *rounds = Rounds { all: rounds.all + 1, open, choices, ..*rounds };
            if open > bound || rounds.all >= bound.saturating_mul(ROUNDS_PER_OPEN_ROUND) {
                return Err(self.pass_bound());
            }
        }
        self.make_way()
    }

    fn pass_bound(&mut self) -> Halt {
        for frame in &self.state.frames {
            self.log.open_loops.extend(frame.rounds.iter().map(|rounds| (frame.call, rounds.of)));
        }
        self.log(EventKind::Bound);
        Halt::Ended
    }

    /// Stops the state at a cut. All loops around one are cut too, so that it is the same place in every round.
    fn arrive(&mut self, ends_step: bool) -> Halt {
        let is_cut = |call, rounds: &Rounds| self.cuts.is_some_and(|cuts| cuts.contains(&(call, rounds.of)));
        if !self.state.frames.iter().all(|frame| frame.rounds.iter().all(|rounds| is_cut(frame.call, rounds)))
        {
            return self.pass_bound();
        }
        let (place, values) =
            (self.here(), self.watched_values().into_iter().map(|value| value.word).collect());
        self.arrivals.push(Arrival { state: std::mem::take(&mut self.state), place, values, ends_step });
        Halt::Ended
    }

    /// What the watched places hold, where poison is a fault.
    fn seen_values(&mut self) -> Result<Vec<Word>, Halt> {
        self.watched_values().into_iter().map(|value| self.defined(value)).collect()
    }

    fn callee(&mut self, pointer: Word) -> Result<SymbolId, Halt> {
        let target = self.target(pointer)?;
        let Some(object) = target.object else {
            self.refuse_number(target.offset, Graph::TRUE)?;
            return Err(Halt::Ended);
        };
        let is_inside = self.graph().is_nonzero(target.offset);
        self.fault_if(is_inside, Fault::NoFunction)?;
        match self.machine.objects[object.0 as usize] {
            Origin::Symbol(symbol) => Ok(symbol),
            _ => Err(self.fault(Fault::NoFunction)),
        }
    }

    fn call(&mut self, call: &Call) -> Result<(), Halt> {
        let pointer = self.get(call.callee).and_then(|pointer| self.defined(pointer))?;
        if let Operand::Register(_) = call.callee {
            self.observe(Leak::Branch, pointer);
        }
        let (callee, mut arguments) = (self.callee(pointer)?, Vec::new());
        for argument in &call.arguments {
            let value = self.get(argument.value)?;
            arguments.push(if argument.must_be_defined { self.defined(value)?.into() } else { value });
        }
        let symbol = self.machine.program.symbol(callee);
        let name = &symbol.name;
        if let Some(builtin) = self.machine.builtins[callee.0 as usize] {
            let result =
                self.builtin(builtin, name, &arguments, call.results.first().map(|(_, width)| *width))?;
            match (call.results.as_slice(), result) {
                ([], _) => {}
                (&[(register, width)], Some(word)) if self.graph().width(word) == width => {
                    self.set(register, word.into())
                }
                _ => return Err(self.wrong_type(name)),
            }
            if builtin == Builtin::Observe && self.machine.watched.is_some() {
                self.seen_values()?;
                self.frame().index += 1;
                return Err(self.arrive(true));
            }
            self.frame().index += 1;
            return Ok(());
        }
        match &symbol.definition {
            Definition::Function(body) => self.enter(callee, body, call, arguments),
            Definition::Global(_) => Err(self.fault(Fault::NoFunction)),
            Definition::Unsupported(what) => Err(self.give_up(what)),
            Definition::External { .. } if name.starts_with("llvm.") => {
                Err(self.give_up(&format!("the intrinsic `{name}`")))
            }
            Definition::External { .. } => {
                Err(self.give_up(&format!("a call of `{name}`, which no file defines")))
            }
        }
    }

    pub(super) fn wrong_type(&mut self, name: &str) -> Halt {
        self.give_up(&format!("a call of `{name}` that does not have the function's type"))
    }

    fn enter(
        &mut self,
        callee: SymbolId,
        body: &Function,
        call: &Call,
        arguments: Vec<Scalar>,
    ) -> Result<(), Halt> {
        let graph = &self.machine.graph;
        let named = arguments.iter().take(if body.is_variadic { body.parameters.len() } else { usize::MAX });
        let takes_them =
            named.map(|value| graph.width(value.word)).eq(body.parameters.iter().map(|own| own.width));
        let gives_them =
            call.results.is_empty() || call.results.iter().map(|(_, width)| width).eq(&body.results);
        if !takes_them || !gives_them {
            return Err(self.wrong_type(&self.machine.program.symbol(callee).name));
        }
        if self.state.frames.len() as u32
            > self.settings.rounds.saturating_add(CALL_DEPTHS.0).min(CALL_DEPTHS.1)
        {
            self.log(EventKind::Bound);
            return Err(Halt::Ended);
        }
        let mut originals = Vec::new();
        for (parameter, argument) in body.parameters.iter().zip(&arguments) {
            if let Some(bytes) = parameter.copied_bytes {
                let (pointer, size) = (self.defined(*argument)?, self.graph().size(bytes));
                self.observe(Leak::Address, pointer);
                originals.push((parameter.register, size, self.locate(pointer, size, Access::Read)?));
            }
        }
        let (place, moment) = (self.here(), self.moment(callee.0));
        let caller = Caller { place, block: self.frame().block, index: self.frame().index, callee };
        let (chain, _) = self.machine.calls.insert_full(Some(caller));
        self.push_frame(callee, body, CallId(chain as u32), moment);
        body.parameters
            .iter()
            .zip(arguments)
            .for_each(|(parameter, value)| self.set(parameter.register, value));
        for (register, size, original) in originals {
            let pointer =
                self.allocate_on_stack(register, size, (self.machine.program.pointer_width / 8).into())?;
            if let Some((copy, original)) = self.locate(pointer, size, Access::Write)?.zip(original) {
                self.copy(copy, original, size)?;
            }
            self.set(register, pointer.into());
        }
        Ok(())
    }

    fn leave(&mut self, mut values: Vec<Scalar>, must_be_defined: bool) -> Result<(), Halt> {
        let is_entry = self.state.frames.len() == 1;
        let must_be_defined = must_be_defined || (is_entry && values.len() == 1);
        for value in values.iter_mut().filter(|_| must_be_defined) {
            *value = self.defined(*value)?.into();
        }
        if is_entry {
            for value in &values {
                self.give_up_if(value.poison, "a result of the entry that is partly poison")?;
            }
            return Err(self.end(values.iter().map(|value| value.word).collect()));
        }
        for object in self.state.frames.pop().into_iter().flat_map(|frame| frame.objects) {
            self.state.objects.remove(&object);
        }
        let Frame { function, block, index, .. } = *self.frame();
        let caller = self
            .machine
            .program
            .function(function)
            .map(|body| &body.blocks[block as usize].instructions[index as usize]);
        if let Some((Instruction::Call(call), _)) = caller {
            call.results.iter().zip(values).for_each(|((register, _), value)| self.set(*register, value));
        }
        self.frame().index += 1;
        self.make_way()
    }

    /// Ends the run, which shows `results` last.
    pub(super) fn end(&mut self, mut results: Vec<Word>) -> Halt {
        if results.len() > 1 {
            results.iter_mut().for_each(|word| *word = self.graph().bounded(*word));
        }
        match self.require_fit().and_then(|()| self.seen_values()) {
            Ok(values) if self.machine.watched.is_some() => self.log(EventKind::LastValues(values)),
            Ok(_) => {}
            Err(halt) => return halt,
        }
        if !results.is_empty() {
            let words = results.into_iter().map(|word| self.in_whole_bytes(word)).collect();
            self.output(Data::Words(words));
        }
        self.log(EventKind::End);
        Halt::Ended
    }

    pub(super) fn output(&mut self, data: Data) {
        if self.settings.counts_marks {
            let counts = self.state.counts;
            self.log(EventKind::Output { number: counts.outputs, releases: counts.releases, data });
            self.state.counts.outputs += 1;
        }
    }
}
