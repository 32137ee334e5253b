//! The data from which the page draws a lane for each thread.

use serde_json::{Value, json};

use crate::changes::{changes, is_idle};
use crate::executions::Execution;
use crate::style::shortened;

/// The most columns of a value.
const WIDEST_VALUE: usize = 80;

/// The turns of the threads, each with the changes of its step if it ends that.
pub fn turns(trace: &Execution) -> Vec<Value> {
    let mut turns = Vec::new();
    for (index, turn) in trace.turns.iter().enumerate().filter(|(_, turn)| turn.step < trace.lines.len()) {
        let Some(thread) = turn.thread.filter(|_| !is_idle(trace, turn.step)) else { continue };
        let mut equations = Vec::new();
        if trace.turns.get(index + 1).is_none_or(|next| next.step > turn.step) {
            for change in changes(trace, turn.step + 1) {
                equations.push(format!(
                    "{} = {}",
                    change.place,
                    shortened(&change.value.to_string(), WIDEST_VALUE)
                ));
            }
        }
        let deeds = if turn.deeds.is_empty() { format!("line {}", turn.line) } else { turn.deeds.clone() };
        turns.push(json!({"row": turn.step + 1, "thread": trace.threads[thread], "deeds": deeds, "changes": equations.join(", ")}));
    }
    turns
}
