//! Printing has no effect on a run, but for the conversion `%n`, which writes through an argument.

use htsl_words::Word;

use super::{Execution, Halt};
use crate::memory::assemble;
use crate::state::Scalar;

/// What may stand between a `%` and the letter of its conversion.
const MODIFIERS: &[u8] = b"0123456789$#+-' .*IhlLqjzZt";

impl Execution<'_, '_> {
    /// Gives up unless `format` surely writes through none of `arguments`.
    pub(super) fn refuse_writing_format(&mut self, format: Word, arguments: &[Scalar]) -> Result<(), Halt> {
        if !arguments.iter().any(|argument| self.machine.graph.is_pointer(argument.word)) {
            return Ok(());
        }
        for target in self.graph().targets(format) {
            let text = target.object.and_then(|object| self.known_text(object, target.offset));
            if text.is_none_or(|text| writes(&text)) {
                self.give_up_if(target.condition, "a format that has `%n`, or is not constant")?;
            }
        }
        Ok(())
    }

    /// The string at `offset`, if all of it is constant.
    fn known_text(&mut self, object: htsl_words::ObjectId, offset: Word) -> Option<Vec<u8>> {
        let (object, graph, mut text) =
            (self.state.objects.get(&object)?, &mut self.machine.graph, Vec::new());
        for offset in graph.value(offset)? as u64..graph.value(object.size)? as u64 {
            let bytes = object.read(graph, offset, 1);
            let byte = assemble(graph, &bytes).word;
            match graph.value(byte)? {
                0 => return Some(text),
                byte => text.push(byte as u8),
            }
        }
        None
    }
}

fn writes(format: &[u8]) -> bool {
    let mut rest = format.iter();
    while rest.any(|byte| *byte == b'%') {
        if rest.find(|byte| !MODIFIERS.contains(byte)) == Some(&b'n') {
            return true;
        }
    }
    false
}
