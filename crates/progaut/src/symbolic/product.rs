//! Products of systems with each other and with a formula's automaton, explored from the entry.
//!
//! Each takes a `proceed` that is called once for each link that it builds and may end the work.

use htsl_syntax::Term;

use super::{System, Transition};

/// A Büchi automaton that reads the positions of a trace: its labels are conditions on the state.
#[derive(Clone, Debug)]
pub struct FormulaAutomaton {
    /// The state before position 0.
    pub initial: usize,
    /// For each state, whether it accepts.
    pub accepting: Vec<bool>,
    /// For each state, the labels and targets of its edges.
    pub edges: Vec<Vec<(Term, usize)>>,
}

impl System {
    /// The systems of several traces, over disjoint variables, as one whose steps are theirs taken together.
    ///
    /// Within a step all take a link at once, and one whose step has ended waits for the others. The
    /// traces do not influence each other, so this one schedule loses no tuple of executions.
    pub fn lock_step<Error>(
        traces: &[&System],
        mut proceed: impl FnMut() -> Result<(), Error>,
    ) -> Result<System, Error> {
        if let [only] = traces {
            return Ok(System::clone(only));
        }
        // For each trace, its location and whether it waits.
        type Key = Vec<(usize, bool)>;
        let name = |key: &Key| {
            let names = key.iter().zip(traces).map(|((at, _), trace)| trace.name(*at));
            names.collect::<Vec<_>>().join(", ")
        };
        let successors = |key: &Key| {
            let mut moves: Vec<(Vec<&Transition>, Key)> = vec![(Vec::new(), Vec::new())];
            for (&(at, waits), trace) in key.iter().zip(traces) {
                if waits {
                    moves.iter_mut().for_each(|(_, next)| next.push((at, true)));
                    continue;
                }
                let mut longer = Vec::new();
                for (transitions, next) in &moves {
                    for link in trace.links_from(at) {
                        proceed()?;
                        let transitions = [&transitions[..], &[&link.transition]].concat();
                        longer.push((transitions, [&next[..], &[(link.target, link.marked)]].concat()));
                    }
                }
                moves = longer;
            }
            let link = |(transitions, mut next): (Vec<&Transition>, Key)| {
                proceed()?;
                let step_ends = next.iter().all(|(_, waits)| *waits);
                next.iter_mut().for_each(|(_, waits)| *waits &= !step_ends);
                Ok((Transition::sequence(transitions), step_ends, next))
            };
            moves.into_iter().map(link).collect()
        };
        Ok(System::explore(vec![(System::ENTRY, false); traces.len()], name, successors)?.merged())
    }

    /// The runs whose positions, the states after the marked links, `automaton` accepts.
    pub fn monitored<Error>(
        &self,
        automaton: &FormulaAutomaton,
        proceed: impl FnMut() -> Result<(), Error>,
    ) -> Result<System, Error> {
        let count = automaton.edges.len();
        let phases = (0..count).filter(|_| count > 1).map(|state| format!("; formula state {state}"));
        self.monitored_in_phases(automaton, &phases.collect::<Vec<_>>(), proceed)
    }

    /// Like [`monitored`](Self::monitored), with what `phases` has for each state after a location's name.
    pub fn monitored_in_phases<Error>(
        &self,
        automaton: &FormulaAutomaton,
        phases: &[String],
        mut proceed: impl FnMut() -> Result<(), Error>,
    ) -> Result<System, Error> {
        let name = |&(at, state): &(usize, usize)| {
            self.name(at).to_owned() + phases.get(state).map_or("", String::as_str)
        };
        System::explore((System::ENTRY, automaton.initial), name, |&(at, state)| {
            let mut links = Vec::new();
            for link in self.links_from(at) {
                if !link.marked {
                    links.push((link.transition.clone(), false, (link.target, state)));
                    continue;
                }
                let mut successor = link.transition.successor();
                for &(label, next) in &automaton.edges[state] {
                    proceed()?;
                    let transition = link.transition.restricted(successor.apply(label));
                    links.push((transition, automaton.accepting[next], (link.target, next)));
                }
            }
            Ok(links)
        })
    }
}
