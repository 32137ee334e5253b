//! What a run on numbers has done, in the source's terms.

use std::path::Path;

use htsl_ir::SourceType;
use htsl_machine::{Data, EventKind, Fault, Log, Machine, Place, Source};
use htsl_words::{ObjectId, Word, signed};

use crate::{Giver, Input, Location};

/// The calls that lead to `place`, without those inside the built-in C library.
pub fn stack(machine: &Machine, place: Place) -> Vec<Location> {
    let sites = machine.stack(place).into_iter().filter(|site| !site.file.is_empty());
    let home = &machine.program.site(machine.program.entry_function().blocks[0].instructions[0].1).folder;
    let location = |site: &htsl_ir::Site| Location {
        // Each package has a `src/lib.rs`.
        file: Path::new(if site.folder == *home { "" } else { &site.folder })
            .join(&*site.file)
            .display()
            .to_string(),
        folder: site.folder.to_string(),
        line: site.line,
        column: site.column,
        function: site.function.to_string(),
    };
    sites.map(location).collect()
}

pub fn location(machine: &Machine, place: Place) -> Option<Location> {
    Location::principal(&stack(machine, place)).cloned()
}

/// `" in `memcmp`"` if `place` is inside that function of the built-in C library.
pub fn library_function(machine: &Machine, place: Place) -> String {
    let outermost = machine.stack(place).into_iter().take_while(|site| site.file.is_empty()).last();
    outermost.map(|site| format!(" in `{}`", site.function)).unwrap_or_default()
}

pub fn object(machine: &Machine, id: ObjectId) -> String {
    match (machine.variable(id), machine.allocation(id).and_then(|place| location(machine, place))) {
        (Some((name, _)), _) => format!("`{name}`"),
        (None, Some(location)) => format!("the allocation at {location}"),
        (None, None) => "a local variable".to_owned(),
    }
}

/// A pointer as its place in an object, and any other word as a number.
pub fn word(machine: &Machine, word: Word) -> String {
    match machine.graph.as_pointer(word) {
        Some((id, offset)) => format!("byte {} of {}", number(machine, offset), object(machine, id)),
        None => number(machine, word),
    }
}

fn number(machine: &Machine, word: Word) -> String {
    match machine.graph.integer_value(word) {
        Some(value) if machine.graph.width(word) >= 32 => value.to_string(),
        _ => machine.graph.facts(word).low.to_string(),
    }
}

pub fn fault(machine: &Machine, fault: &Fault, place: Place) -> String {
    let detail = match *fault {
        Fault::Dangling(id) | Fault::ReadOnly(id) => format!(": {}", object(machine, id)),
        Fault::OutOfBounds { object: id, offset, length, size } => {
            let [offset, size] = [offset, size].map(|word| number(machine, word));
            let length = machine.graph.facts(length).low;
            let bytes = if length == 1 { "byte" } else { "bytes" };
            format!(": {length} {bytes} at offset {offset} of {}, which has {size}", object(machine, id))
        }
        _ => String::new(),
    };
    format!("{fault}{}{detail}", library_function(machine, place))
}

/// `None` for more bytes than a run on numbers writes out.
pub fn bytes(machine: &mut Machine, data: &Data) -> Option<Vec<u8>> {
    let Data::Words(words) = data else { return None };
    let mut bytes = Vec::new();
    for word in words {
        if machine.graph.is_unbounded(*word) {
            bytes.extend(machine.graph.integer_value(*word)?.to_le_bytes());
            continue;
        }
        let word = machine.graph.numeric(*word);
        bytes.extend(&machine.graph.value(word)?.to_le_bytes()[..usize::from(machine.graph.width(word) / 8)]);
    }
    Some(bytes)
}

/// The number that `bytes` are, if they are few enough.
pub fn as_number(bytes: &[u8], is_signed: bool) -> Option<String> {
    let value = bytes.iter().rev().fold(0, |high: u128, low| high << 8 | u128::from(*low));
    let shown =
        || if is_signed { signed(bytes.len() as u8 * 8, value).to_string() } else { value.to_string() };
    (1..=16).contains(&bytes.len()).then(shown)
}

/// The name and the type of the part of a variable that has `length` bytes from `offset` on.
fn part(mut name: String, mut ty: &SourceType, mut offset: u64, length: u64) -> (String, &SourceType) {
    loop {
        match ty {
            SourceType::Array { stride, element, count }
                if length <= *stride && *count > 1 && *stride > 0 =>
            {
                name += &format!("[{}]", offset / stride);
                (ty, offset) = (element, offset % stride);
            }
            SourceType::Struct(fields) => {
                let index = fields.partition_point(|(_, start, _)| *start <= offset);
                let spills = fields.get(index).is_some_and(|(_, next, _)| offset + length > *next);
                let Some((field, start, inner)) =
                    fields[..index].last().filter(|(_, start, _)| !spills && *start <= offset)
                else {
                    break;
                };
                name += &format!(".{field}");
                (ty, offset) = (inner, offset - start);
            }
            _ => break,
        }
    }
    if offset == 0 { (name, ty) } else { (format!("{name} + {offset}"), &SourceType::Other) }
}

/// What the run of `log` has been given.
pub fn inputs(machine: &mut Machine, log: &Log) -> Vec<Input> {
    let (mut parameters, mut inputs) = (machine.program.entry_function().parameters.iter(), Vec::new());
    for event in &log.events {
        let EventKind::Input { source, data, destination } = &event.kind else { continue };
        let bytes = bytes(machine, data).unwrap_or_default();
        let giver = match source {
            Source::Argument => Giver::Argument,
            Source::Public => Giver::Public,
            Source::Secret => Giver::Secret,
            Source::Allocator => Giver::Allocator,
            Source::Chance => continue,
        };
        // An unbounded integer may have more bytes than its place.
        let length = match data {
            Data::Words(words) => words.iter().map(|word| u64::from(machine.graph.width(*word) / 8)).sum(),
            Data::Array { .. } => 0,
        };
        let variable = match destination.and_then(|pointer| machine.graph.as_pointer(pointer)) {
            Some((id, offset)) => machine
                .variable(id)
                .map(|(name, ty)| part(name.to_owned(), ty, machine.graph.facts(offset).low as u64, length)),
            None if giver == Giver::Argument => {
                parameters.next().map(|own| (own.name.clone(), &own.source_type))
            }
            None => None,
        };
        let number = match variable {
            Some((_, &SourceType::Integer { bytes: size, is_signed })) if size == length => {
                as_number(&bytes, is_signed)
            }
            Some((_, SourceType::Boolean)) => as_number(&bytes, false),
            _ if destination.is_none() => as_number(&bytes, bytes.len() >= 4),
            _ => None,
        };
        let location = location(machine, event.place).filter(|_| giver != Giver::Argument);
        inputs.push(Input { giver, name: variable.map(|(name, _)| name), bytes, number, location });
    }
    inputs
}
