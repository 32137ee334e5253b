//! Finds a run that goes on for ever without completing a step.

use std::sync::Arc;

use feasibility::Budget;
use htsl_syntax::Program;
use progaut::{Edge, NodeIndex, ProgramAutomaton};

use super::derived::{Derived, Shape, after, copied, observing};
use super::{Caution, CautionKind, Place};
use crate::review::Review;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Running(NodeIndex),
    /// Has guessed that no step ends any more.
    Spinning(NodeIndex),
}

pub(super) fn find(
    review: &Review,
    program: &Program,
    automaton: &Arc<ProgramAutomaton>,
    shape: &Shape,
) -> Option<Caution> {
    if !shape.may_spin() {
        return None;
    }
    let (automaton, silent_loop, name) =
        (Arc::clone(automaton), shape.silent_loop.clone(), program.name.clone());
    let run = review.attempt(move |budget: &Budget| {
        let edges = |phase: &Phase| match *phase {
            Phase::Running(at) => {
                let onward = automaton.edges_from(at);
                let onward =
                    onward.map(|edge| (copied(&automaton, edge), Phase::Running(automaton.target(edge))));
                onward
                    .chain(silent_loop[at.index()].map(|_| (observing(true.into()), Phase::Spinning(at))))
                    .collect()
            }
            Phase::Spinning(at) => {
                let within =
                    automaton.edges_from(at).map(|edge| (copied(&automaton, edge), automaton.target(edge)));
                within
                    .filter(|(edge, target)| {
                        !edge.observes && silent_loop[target.index()] == silent_loop[at.index()]
                    })
                    .map(|(edge, target)| (Edge { observes: true, ..edge }, Phase::Spinning(target)))
                    .collect()
            }
        };
        let is_accepting = |phase: &Phase| matches!(phase, Phase::Spinning(_));
        Derived::explore(&automaton, Phase::Running(automaton.entry()), is_accepting, edges, budget)?
            .accepted_run(&name, budget)
    })??;
    let line = run.looping_line;
    let message = format!(
        "`{}` can spin: {} it can stay in the loop at line {line} for ever without completing a step, \
         and such a run is dropped whole",
        program.name,
        after(&run.path)
    );
    Some(Caution {
        kind: CautionKind::Spin,
        message,
        place: Place::Line { file: program.file, line },
        path: vec![run.path],
    })
}
