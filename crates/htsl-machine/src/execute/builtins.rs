//! The functions whose meaning is not IR: the marks, allocation, copying, and the ways to end a run.

use htsl_ir::{Definition, Symbol};
use htsl_words::{Graph, Op, Sign, Word, mask};

use super::{Execution, Halt};
use crate::memory::{Access, Byte, Location};
use crate::state::Scalar;
use crate::{Data, EventKind, Fault, Leak, Observation, Source};

/// What `malloc` aligns to, in pointers.
const HEAP_ALIGNMENT: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    Give(Source),
    Output,
    Declassify,
    Assume,
    Observe,
    Nondeterministic,
    Fail(Failure),
    Abort,
    Exit,
    Promise,
    Copy,
    Fill,
    /// Only checks that some bytes may be read.
    Touch,
    Allocate(Allocator),
    Free,
    LifetimeStart,
    LifetimeEnd,
    ObjectSize,
    SaveStack,
    RestoreStack,
    /// Prints by the format that is the argument with this index.
    Format(usize),
    /// Has no effect, and gives any result.
    Ignore,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    Assertion,
    ReachError,
    Panic,
    Trap,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Allocator {
    Malloc,
    Calloc,
    Realloc,
    Rust,
    RustZeroed,
    RustRealloc,
}

impl Builtin {
    /// A mark is always built in, and anything else only if no file defines it.
    pub fn of(symbol: &Symbol) -> Option<Builtin> {
        let name = symbol.name.trim_start_matches("__rustc::");
        let intrinsic =
            |stem: &str| name.strip_prefix("llvm.").is_some_and(|rest| format!("{rest}.").starts_with(stem));
        let never_returns = matches!(symbol.definition, Definition::External { never_returns: true });
        Some(match name {
            "htsl_public" => Builtin::Give(Source::Public),
            "htsl_secret" => Builtin::Give(Source::Secret),
            "htsl_output" => Builtin::Output,
            "htsl_declassify" => Builtin::Declassify,
            "htsl_assume" | "__VERIFIER_assume" => Builtin::Assume,
            "htsl_observe" => Builtin::Observe,
            "reach_error" | "__VERIFIER_error" => Builtin::Fail(Failure::ReachError),
            _ if !matches!(symbol.definition, Definition::External { .. }) => return None,
            _ if name.starts_with("__VERIFIER_nondet_") => Builtin::Nondeterministic,
            "__assert_fail" | "__assert_rtn" | "__assert" | "__assert_func" => {
                Builtin::Fail(Failure::Assertion)
            }
            "llvm.trap" | "llvm.ubsantrap" | "llvm.debugtrap" => Builtin::Fail(Failure::Trap),
            "abort" | "std::process::abort" => Builtin::Abort,
            "exit" | "_exit" | "_Exit" | "std::process::exit" => Builtin::Exit,
            "llvm.assume" => Builtin::Promise,
            "memcpy" | "memmove" => Builtin::Copy,
            "memset" => Builtin::Fill,
            "htsl.touch" => Builtin::Touch,
            "malloc" => Builtin::Allocate(Allocator::Malloc),
            "calloc" => Builtin::Allocate(Allocator::Calloc),
            "realloc" => Builtin::Allocate(Allocator::Realloc),
            "__rust_alloc" => Builtin::Allocate(Allocator::Rust),
            "__rust_alloc_zeroed" => Builtin::Allocate(Allocator::RustZeroed),
            "__rust_realloc" => Builtin::Allocate(Allocator::RustRealloc),
            "free" | "__rust_dealloc" => Builtin::Free,
            "printf" => Builtin::Format(0),
            "fprintf" | "__printf_chk" => Builtin::Format(1),
            "__fprintf_chk" => Builtin::Format(2),
            "puts" | "fputs" | "putchar" | "putc" | "fputc" | "fwrite" | "fflush" | "perror" => {
                Builtin::Ignore
            }
            "std::io::stdio::_print" | "std::io::stdio::_eprint" => Builtin::Ignore,
            "__rust_no_alloc_shim_is_unstable_v2" => Builtin::Ignore,
            _ if intrinsic("stacksave.") => Builtin::SaveStack,
            _ if intrinsic("stackrestore.") => Builtin::RestoreStack,
            _ if intrinsic("memcpy.") || intrinsic("memmove.") => Builtin::Copy,
            _ if intrinsic("memset.") => Builtin::Fill,
            _ if intrinsic("lifetime.start.") => Builtin::LifetimeStart,
            _ if intrinsic("lifetime.end.") => Builtin::LifetimeEnd,
            _ if intrinsic("objectsize.") => Builtin::ObjectSize,
            _ if never_returns
                && ["core::", "alloc::", "std::"].iter().any(|start| name.starts_with(start)) =>
            {
                Builtin::Fail(Failure::Panic)
            }
            _ => return None,
        })
    }
}

impl Execution<'_, '_> {
    /// Runs the built-in function `name`, whose caller expects a result of this `width`.
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        name: &str,
        arguments: &[Scalar],
        width: Option<u8>,
    ) -> Result<Option<Word>, Halt> {
        match (builtin, arguments) {
            (Builtin::Give(_) | Builtin::Output | Builtin::Declassify, &[pointer, length]) => {
                self.mark(builtin, pointer, length)?;
            }
            (Builtin::Assume, &[condition]) => {
                let condition = self.defined(condition)?;
                let holds = self.graph().is_nonzero(condition);
                self.assume(holds)?;
            }
            (Builtin::Nondeterministic, _) => {
                let is_signed = ["_int", "_long", "_longlong", "_int128"].iter().any(|ty| name.ends_with(ty));
                if is_signed && self.machine.program.has_exact_integers {
                    return Ok(width.map(|width| self.integer_input(Source::Public, width.max(32), None)));
                }
                return Ok(width.map(|width| self.input_word(Source::Public, width)));
            }
            (Builtin::Format(index), _) if index < arguments.len() => {
                self.refuse_writing_format(arguments[index].word, &arguments[index + 1..])?;
                return Ok(width.map(|width| self.arbitrary(width, Graph::TRUE)));
            }
            (Builtin::Ignore | Builtin::Observe, _) => {
                return Ok(width.map(|width| self.arbitrary(width, Graph::TRUE)));
            }
            (Builtin::SaveStack, []) => return self.save_stack().map(Some),
            (Builtin::RestoreStack, &[mark]) => self.restore_stack(mark.word)?,
            (Builtin::Fail(failure), _) => {
                return Err(self.fault(match failure {
                    Failure::Assertion => Fault::Assertion,
                    Failure::ReachError => Fault::ReachError,
                    Failure::Panic => Fault::Panic(name.to_owned()),
                    Failure::Trap => Fault::Trap,
                }));
            }
            (Builtin::Abort, _) => return Err(self.end(Vec::new())),
            (Builtin::Exit, &[status]) => {
                let status = self.defined(status)?;
                return Err(self.end(vec![status]));
            }
            (Builtin::Promise, &[condition]) => {
                let condition = self.defined(condition)?;
                let is_broken = self.graph().with_number(Op::Equal, condition, 0);
                self.fault_if(is_broken, Fault::Unreachable)?;
            }
            (Builtin::Copy | Builtin::Fill, &[to, source, length, ..]) => {
                self.transfer(builtin, to, source, length)?;
                return Ok(Some(to.word));
            }
            (Builtin::Touch, &[pointer, length]) => {
                let (pointer, length) = (self.size(pointer)?, self.size(length)?);
                self.observe(Leak::Length, length);
                self.observe(Leak::Address, pointer);
                self.locate(pointer, length, Access::Read)?;
            }
            (Builtin::Allocate(allocator), _) => {
                return self.call_allocator(allocator, name, arguments).map(Some);
            }
            (Builtin::Free, &[pointer, ..]) => {
                let pointer = self.size(pointer)?;
                if let Some(object) = self.freed_by(pointer)? {
                    self.state.objects.remove(&object);
                }
            }
            (Builtin::LifetimeStart, &[.., pointer]) => self.set_lifetime(pointer, Graph::TRUE)?,
            (Builtin::LifetimeEnd, &[.., pointer]) => self.set_lifetime(pointer, Graph::FALSE)?,
            (Builtin::ObjectSize, &[_, wants_least, ..]) => {
                let is_least = wants_least.word == Graph::TRUE;
                return Ok(
                    width.map(|width| self.graph().constant(width, if is_least { 0 } else { mask(width) }))
                );
            }
            _ => return Err(self.wrong_type(name)),
        }
        Ok(None)
    }

    /// A pointer or a length, at the width of a pointer.
    pub(super) fn size(&mut self, value: Scalar) -> Result<Word, Halt> {
        let value = Scalar { word: self.graph().bounded(value.word), ..value };
        let (word, width) = (self.defined(value)?, self.graph().pointer_width());
        Ok(self.graph().resize(word, width, Sign::Unsigned))
    }

    fn mark(&mut self, builtin: Builtin, pointer: Scalar, length: Scalar) -> Result<(), Halt> {
        let (pointer, length) = (self.size(pointer)?, self.size(length)?);
        let access = if let Builtin::Give(_) = builtin { Access::Write } else { Access::Read };
        let location = self.locate(pointer, length, access)?;
        if let Builtin::Give(source) = builtin {
            let data = self.input(source, length, pointer, location)?;
            return location.map_or(Ok(()), |location| self.put(location, &data));
        }
        let data = location.map_or(Ok(Data::Words(Vec::new())), |location| self.take(location, length))?;
        if builtin == Builtin::Output {
            self.output(data);
            return Ok(());
        }
        match (&data, location) {
            (Data::Array { .. }, _) if self.inputs.is_scripted() => {
                return Err(self.give_up("a mark of more than a mebibyte"));
            }
            (Data::Words(words), _) if self.inputs.is_scripted() => {
                let place = self.here();
                let released =
                    words.iter().copied().chain([length]).map(|word| Observation { leak: None, word, place });
                self.log.observations.extend(released);
            }
            (Data::Words(words), Some(location))
                if self.settings.is_in_step && !self.machine.graph.facts(pointer).is_secret =>
            {
                let released = Data::Words(words.iter().map(|word| self.graph().released(*word)).collect());
                self.put(location, &released)?;
            }
            _ => {}
        }
        self.log(EventKind::Release(self.state.counts.releases, data));
        self.state.counts.releases += 1;
        Ok(())
    }

    fn transfer(&mut self, builtin: Builtin, to: Scalar, source: Scalar, length: Scalar) -> Result<(), Halt> {
        let length = self.size(length)?;
        self.observe(Leak::Length, length);
        let touches = self.graph().is_nonzero(length);
        let mut locate = |pointer: Scalar, access| -> Result<Option<Location>, Halt> {
            let is_poison = self.graph().and(touches, pointer.poison);
            self.fault_if(is_poison, Fault::Poison)?;
            let pointer = self.size(pointer.word.into())?;
            self.observe(Leak::Address, pointer);
            self.locate(pointer, length, access)
        };
        let from = if builtin == Builtin::Copy { Some(locate(source, Access::Read)?) } else { None };
        match (locate(to, Access::Write)?, from) {
            (Some(to), Some(Some(from))) => self.copy(to, from, length),
            (Some(to), None) => {
                let word = self.graph().resize(source.word, 8, Sign::Unsigned);
                self.fill(to, Byte { of: Scalar { word, ..source }, index: 0 }, length)
            }
            _ => Ok(()),
        }
    }

    fn call_allocator(
        &mut self,
        allocator: Allocator,
        name: &str,
        arguments: &[Scalar],
    ) -> Result<Word, Halt> {
        let arguments =
            arguments.iter().map(|value| self.size(*value)).collect::<Result<Vec<Word>, Halt>>()?;
        let graph = self.graph();
        let (old, size, is_impossible, alignment) = match (allocator, arguments.as_slice()) {
            (Allocator::Malloc, &[size]) => (None, size, Graph::FALSE, None),
            (Allocator::Calloc, &[count, each]) => (
                None,
                graph.binary(Op::Mul, count, each),
                graph.binary(Op::MulOverflows(Sign::Unsigned), count, each),
                None,
            ),
            (Allocator::Realloc, &[old, size]) => (Some(old), size, Graph::FALSE, None),
            (Allocator::Rust | Allocator::RustZeroed, &[size, alignment]) => {
                (None, size, Graph::FALSE, Some(alignment))
            }
            (Allocator::RustRealloc, &[old, _, alignment, size]) => {
                (Some(old), size, Graph::FALSE, Some(alignment))
            }
            _ => return Err(self.wrong_type(name)),
        };
        let usual = HEAP_ALIGNMENT * u64::from(graph.pointer_width() / 8);
        let bytes = alignment.map_or(usual, |alignment| 1 << graph.facts(alignment).zeros.min(30));
        let old = old.map(|pointer| self.freed_by(pointer)).transpose()?.flatten();
        let works = if alignment.is_some() {
            self.observe(Leak::Length, size);
            Graph::TRUE
        } else {
            self.has_memory(size, is_impossible)?
        };
        let new = self.allocate_on_heap(size, bytes)?;
        if !matches!(allocator, Allocator::Calloc | Allocator::RustZeroed) {
            self.scramble(new.object)?;
        }
        if let Some(old) = old {
            self.relocate(old, new, works)?;
        }
        Ok(self.unless_failed(new, works))
    }
}
