//! Finds a run that goes on for ever without completing a step.

use std::sync::Arc;

use feasibility::Budget;
use progaut::NodeIndex;

use super::caution::{Caution, CautionKind, Place};
use super::derived::{Derived, Way, after};
use super::shape::Shape;
use crate::inquiry::Inquiry;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Running(NodeIndex),
    /// Has guessed that no step ends any more.
    Spinning(NodeIndex),
}

pub(super) fn find(inquiry: &Inquiry, trace: usize, shape: &Shape) -> Option<Caution> {
    if !shape.may_spin() {
        return None;
    }
    let (program, automaton) = (inquiry.program(trace), Arc::clone(&inquiry.problem.traces[trace].automaton));
    let (silent_loop, name) = (shape.silent_loop.clone(), program.name.clone());
    let run = inquiry.attempt(move |budget: &Budget| {
        let edges = |phase: &Phase| {
            let mut ways = Vec::new();
            match *phase {
                Phase::Running(at) => {
                    for edge in automaton.edges_from(at) {
                        ways.push((Way::Copy(edge), Phase::Running(automaton.target(edge))));
                    }
                    if silent_loop[at.index()].is_some() {
                        ways.push((Way::Observe(true.into()), Phase::Spinning(at)));
                    }
                }
                Phase::Spinning(at) => {
                    for edge in automaton.edges_from(at) {
                        let target = automaton.target(edge);
                        if !automaton.graph()[edge].observes
                            && silent_loop[target.index()] == silent_loop[at.index()]
                        {
                            ways.push((Way::Observed(edge), Phase::Spinning(target)));
                        }
                    }
                }
            }
            ways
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
