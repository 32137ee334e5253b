//! From a solver's values to the script of a run.

use htsl_core::{Term, Value};
use htsl_machine::{Contents, Data, Event, EventKind, Script};
use htsl_words::{Graph, Run, Terms, Word};
use progaut::symbolic::Valuation;

fn number(value: &Value) -> u128 {
    match value {
        Value::BitVec(_, bits) => bits.try_into().unwrap_or(0),
        Value::Int(integer) => i128::try_from(integer).unwrap_or(0).cast_unsigned(),
        other => other.is_true().into(),
    }
}

/// Adds to `script` what `run` is given in those of `events` that happen under `model`.
pub fn extend(
    script: &mut Script,
    graph: &mut Graph,
    terms: &mut Terms,
    events: &[Event],
    run: Run,
    model: &Valuation,
) {
    let mut evaluate = model.evaluator();
    let mut value = |graph: &mut Graph, word: Word| evaluate(terms.of(graph, word, run));
    for event in events {
        let is_wanted = matches!(event.kind, EventKind::Input { .. } | EventKind::Allocation(_));
        if !is_wanted || !value(graph, event.guard).is_true() {
            continue;
        }
        match &event.kind {
            EventKind::Allocation(object) => {
                let address = graph.address(*object);
                script.addresses.push(Some(number(&value(graph, address)) as u64));
            }
            EventKind::Input { source, data, .. } => {
                let mut contents = Contents::default();
                match data {
                    Data::Words(words) => {
                        for word in words {
                            let bytes = number(&value(graph, *word)).to_le_bytes();
                            let offsets = contents.listed.len() as u64..;
                            let count = if graph.is_unbounded(*word) { 16 } else { graph.width(*word) / 8 };
                            contents.listed.extend(offsets.zip(bytes).take(count.into()));
                        }
                    }
                    Data::Array { array, .. } => {
                        if let Value::Array(array) = value(graph, *array) {
                            contents.rest = number(array.default_element()) as u8;
                            contents.listed = array
                                .entries()
                                .map(|(at, byte)| (number(at) as u64, number(byte) as u8))
                                .collect();
                        }
                    }
                }
                script.inputs.entry(*source).or_default().push(contents);
            }
            _ => {}
        }
    }
}

/// That no input of `run` has more than `most` bytes.
pub fn short_inputs(graph: &mut Graph, terms: &mut Terms, events: &[Event], run: Run, most: u128) -> Term {
    let mut bounds = Vec::new();
    for event in events {
        if let EventKind::Input { data: Data::Array { length, .. }, destination: Some(_), .. } = event.kind {
            let (is_short, is_skipped) =
                (graph.with_number(htsl_words::Op::Less, length, most + 1), graph.not(event.guard));
            let bound = graph.or(is_short, is_skipped);
            bounds.push(terms.of(graph, bound, run));
        }
    }
    Term::and(bounds)
}
