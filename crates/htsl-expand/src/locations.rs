//! `at(location)` for an automaton: a cell that follows its location, added only where something reads it.

use crate::builder::{counter_type, set};
use htsl_core::{Action, Body, Declaration, Origin, Program, Role, Source, Term, Var};

/// Makes `location` hold the index of the location of `program`, and −1 at a position in the middle of an edge.
pub fn track_location(program: &mut Program, location: Var) {
    let Body::Automaton { locations, initial, edges } = &mut program.body else { return };
    let is_at = |index: usize| location.term().equals(Term::int(index));
    for edge in edges {
        let before_last = edge.actions.len() - usize::from(edge.actions.last() == Some(&Action::Observe));
        edge.actions.insert(before_last, set(location, Term::int(edge.target)));
        if edge.actions[..before_last].contains(&Action::Observe) {
            edge.actions.insert(0, set(location, Term::int(-1)));
        }
        // The cell picks one of several initial locations, and the run must start there.
        if initial.len() > 1 && initial.binary_search(&edge.source).is_ok() {
            edge.actions.insert(0, Action::Assume(is_at(edge.source)));
        }
    }
    let first = match initial[..] {
        [first, .., last] => Source::Within(Term::int(first), Term::int(last)),
        _ => Source::Term(Term::int(initial.first().copied().unwrap_or(0))),
    };
    let written_type =
        counter_type(-1, std::iter::once("an edge".to_owned()).chain(locations.iter().cloned()));
    program
        .declarations
        .push(Declaration::new(location, Role::Cell, first).standing_for(Origin::Counter, written_type));
}
