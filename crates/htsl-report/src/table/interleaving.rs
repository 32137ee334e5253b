//! The order in which threads move within one step, in words.

use crate::executions::{Execution, Executions, Move};
use crate::layout::Layout;

/// The most turns that are told of one step, and the most stretches of lines of one turn, unless the table is whole.
const MOST_TURNS: usize = 24;
const MOST_STRETCHES: usize = 6;

/// For each of `steps` in which several threads move, the start of a sentence and a phrase for each turn.
pub fn interleavings(executions: &Executions, steps: &[usize], layout: Layout) -> Vec<(String, Vec<String>)> {
    let mut interleavings = Vec::new();
    for (_, trace) in executions.named_traces() {
        let of = if executions.traces.len() > 1 { format!(" of {}", trace.name) } else { String::new() };
        for step in steps {
            let turns = trace.moves_in(*step).chunk_by(|one, next| one.thread == next.thread);
            let phrases = first(
                turns.map(|turn| phrase(trace, turn)),
                if layout.whole { usize::MAX } else { MOST_TURNS },
            );
            interleavings.extend((phrases.len() > 1).then(|| (format!("Step {step}{of} runs"), phrases)));
        }
    }
    interleavings
}

/// `thread 1 (lines 5–7, 12)`, for moves of one thread that follow each other.
fn phrase(trace: &Execution, turn: &[Move]) -> String {
    let stretch = |moves: &[Move]| match (moves[0].line, moves[moves.len() - 1].line) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}–{last}"),
    };
    let stretches = turn.chunk_by(|one, next| (one.line..=one.line + 1).contains(&next.line)).map(stretch);
    let (thread, plural) =
        (turn[0].thread, if turn.iter().all(|each| each.line == turn[0].line) { "" } else { "s" });
    let kind = if thread == 0 { "" } else { "thread " };
    format!("{kind}{} (line{plural} {})", trace.threads[thread], first(stretches, MOST_STRETCHES).join(", "))
}

/// At most `most` of `texts`, and `…` for the others.
fn first(mut texts: impl Iterator<Item = String>, most: usize) -> Vec<String> {
    let mut kept: Vec<String> = texts.by_ref().take(most).collect();
    kept.extend(texts.next().map(|_| "…".to_owned()));
    kept
}
