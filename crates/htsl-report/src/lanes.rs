//! The data from which the page draws a lane for each thread.

use serde_json::{Value, json};

use crate::changes::{changes, is_idle};
use crate::executions::Execution;
use crate::style::shortened;

/// The most columns of a value.
const WIDEST_VALUE: usize = 80;

/// The threads, their turns and the messages between those. A turn that ends a step has the changes of that step.
pub fn lanes(trace: &Execution) -> Value {
    let (mut threads, mut turns) = (Vec::new(), Vec::new());
    // For each turn of the trace, its index among those that are drawn.
    let mut places = vec![None; trace.turns.len()];
    for (index, turn) in trace.turns.iter().enumerate().filter(|(_, turn)| turn.step < trace.lines.len()) {
        let Some((order, thread)) = turn.thread.as_ref().filter(|_| !is_idle(trace, turn.step)) else {
            continue;
        };
        let mut told = Vec::new();
        if trace.turns.get(index + 1).is_none_or(|next| next.step > turn.step) {
            for change in changes(trace, turn.step + 1) {
                told.push(change.text(|value| shortened(&value.to_string(), WIDEST_VALUE)));
            }
        }
        let deeds = if turn.deeds.is_empty() { format!("line {}", turn.line) } else { turn.deeds.clone() };
        places[index] = Some(turns.len());
        threads.push((order, thread.len(), thread));
        turns.push(
            json!({"row": turn.step + 1, "thread": thread, "deeds": deeds, "changes": told.join(", ")}),
        );
    }
    threads.sort();
    threads.dedup();
    let messages = trace.messages.iter().filter(|message| message.from != message.to).filter_map(|message| {
        Some(json!({"from": places[message.from]?, "to": places[message.to]?, "text": message.through}))
    });
    let threads = Value::from_iter(threads.into_iter().map(|(.., name)| name.as_str()));
    json!({"threads": threads, "turns": turns, "messages": Value::from_iter(messages)})
}
