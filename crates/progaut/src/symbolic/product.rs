//! Products of systems with each other and with a formula's automaton, explored from the entry.
//!
//! Each takes a `proceed` that is called once for each link that it builds and may end the work.

use htsl_core::Term;

use super::{Link, System, Transition};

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

/// Which traces hold still while others go on within a step. By default none does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Schedule {
    /// Whether a trace that is about to go round a loop holds still while another does something else.
    pub exits_first: bool,
    /// Two different traces, of which the second holds still before its loops until the first has ended its step.
    pub in_a_row: Option<(usize, usize)>,
}

impl System {
    /// The systems of several traces, over disjoint variables, as one whose steps are theirs taken together.
    ///
    /// Within a step all take a link at once, and one whose step has ended waits for the others. The
    /// traces do not influence each other, so this one schedule loses no tuple of executions.
    pub fn lock_step<Error>(
        traces: &[&System],
        proceed: impl FnMut() -> Result<(), Error>,
    ) -> Result<System, Error> {
        System::scheduled(traces, &Schedule::default(), proceed)
    }

    /// Like [`lock_step`](Self::lock_step), and with the same executions, under another schedule.
    pub fn scheduled<Error>(
        traces: &[&System],
        schedule: &Schedule,
        mut proceed: impl FnMut() -> Result<(), Error>,
    ) -> Result<System, Error> {
        if let [only] = traces {
            return Ok(System::clone(only));
        }
        // For each trace, its location and whether it waits.
        type Key = Vec<(usize, bool)>;
        let name = |key: &Key| {
            let name = |(&(at, waits), trace): (&(usize, bool), &&System)| {
                trace.name(at).to_owned() + if waits { " (waiting)" } else { "" }
            };
            key.iter().zip(traces).map(name).collect::<Vec<_>>().join(", ")
        };
        let is_round = |link: &Link| link.source == link.target && !link.marked;
        let successors = |key: &Key| {
            // For each trace, its next link, unless it holds still.
            let mut moves: Vec<Vec<Option<&Link>>> = vec![Vec::new()];
            for (number, (&(at, waits), trace)) in key.iter().zip(traces).enumerate() {
                let is_behind = |(first, second): (usize, usize)| {
                    second == number && first != number && key.get(first).is_some_and(|(_, waits)| !waits)
                };
                if waits || (schedule.in_a_row.is_some_and(is_behind) && trace.links_from(at).any(is_round)) {
                    moves.iter_mut().for_each(|links| links.push(None));
                    continue;
                }
                let mut longer = Vec::new();
                for links in &moves {
                    for link in trace.links_from(at) {
                        proceed()?;
                        longer.push([&links[..], &[Some(link)]].concat());
                    }
                }
                moves = longer;
            }
            let link = |links: Vec<Option<&Link>>| {
                proceed()?;
                let holds_rounds = schedule.exits_first && !links.iter().flatten().all(|link| is_round(link));
                let transition = |link: &&Link| match holds_rounds && is_round(link) {
                    true => Transition::assume(link.transition.guard()),
                    false => link.transition.clone(),
                };
                let transitions: Vec<Transition> = links.iter().flatten().map(transition).collect();
                let moved = |(link, now): (&Option<&Link>, &(usize, bool))| {
                    link.map_or(*now, |link| (link.target, link.marked))
                };
                let mut next: Key = links.iter().zip(key).map(moved).collect();
                let step_ends = next.iter().all(|(_, waits)| *waits);
                next.iter_mut().for_each(|(_, waits)| *waits &= !step_ends);
                Ok((Transition::sequence(&transitions), step_ends, next))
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
