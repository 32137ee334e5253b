//! A run written out as moves, with every choice a constant, and the system that has only this run.

use std::ops::Range;

use feasibility::{Budget, Event, Stop, Witness};
use htsl_core::{Source, Term};
use progaut::symbolic::{Abandoned, System};
use progaut::{Edge, Location, Move, ProgramAutomaton, Statement};

use htsl_problem::{Problem, lock_step};

const MOST_MOVES: usize = 2_000;

/// Each move has the index of its trace. Whether the cycle can be taken for ever is not known.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Script {
    traces: Range<usize>,
    pub(super) stem: Vec<(usize, Move)>,
    pub(super) cycle: Vec<(usize, Move)>,
}

impl Script {
    /// The stem and the first round of `witness` on these traces, unless they are very long.
    pub(super) fn of(witness: &Witness, traces: Range<usize>) -> Option<Script> {
        let mut script = Script { traces, stem: Vec::new(), cycle: Vec::new() };
        let mut rounds = 0;
        _ = witness.unfold(&mut |event| {
            match event {
                Event::Round(_) => rounds += 1,
                Event::Move(trace, _) if !script.traces.contains(&trace) => {}
                Event::Move(trace, next) if rounds == 0 => script.stem.push((trace, next)),
                Event::Move(trace, next) => script.cycle.push((trace, next)),
            }
            if rounds < 2 && script.stem.len() + script.cycle.len() < MOST_MOVES {
                Ok(())
            } else {
                Err(Abandoned)
            }
        });
        (rounds == 2).then_some(script)
    }

    /// The system whose only possible run is the script. Its own moves mean nothing to the programs.
    pub(super) fn system(&self, problem: &Problem, budget: &Budget) -> Result<System, Stop> {
        budget.spend(20 * (self.stem.len() + self.cycle.len()) as u64)?;
        let encode = |trace: usize| {
            let own = |moves: &[(usize, Move)]| {
                moves.iter().filter(|(mover, _)| *mover == trace).map(|(_, next)| next.clone()).collect()
            };
            let (stem, cycle): (Vec<Move>, Vec<Move>) = (own(&self.stem), own(&self.cycle));
            let quantified = &problem.traces[trace];
            let mut encoding = problem.encoding(trace);
            encoding.trace = usize::MAX;
            System::encode(
                &automaton(&quantified.automaton, &stem, &cycle).on_trace(&quantified.name),
                &encoding,
            )
        };
        let systems: Vec<System> = self.traces.clone().map(encode).collect();
        lock_step(&systems.iter().collect::<Vec<_>>(), budget)
    }
}

/// The lasso of `program`'s edges; without an edge if the moves do not form one.
fn automaton(program: &ProgramAutomaton, stem: &[Move], cycle: &[Move]) -> ProgramAutomaton {
    let mut lasso = ProgramAutomaton::new(program.variables().to_vec(), Vec::new());
    let path = || stem.iter().chain(cycle);
    let sources = path().chain(cycle.first()).map(|next| program.source(next.edge));
    let connected =
        [program.entry()].into_iter().chain(path().map(|next| program.target(next.edge))).eq(sources);
    if !connected || cycle.is_empty() {
        return lasso;
    }
    let mut locations = vec![lasso.entry()];
    for next in path().skip(1) {
        locations.push(lasso.add_location(Location {
            name: program.graph()[program.source(next.edge)].name.clone(),
            accepting: true,
        }));
    }
    locations.push(locations[stem.len()]);
    for (next, ends) in path().zip(locations.windows(2)) {
        let mut choices = next.choices.iter().cloned().map(Term::from);
        let mut statements = Vec::new();
        for statement in program.effect(next.edge) {
            let Statement::Assign(var, source @ (Source::Any | Source::Within(..))) = statement else {
                statements.push(statement);
                continue;
            };
            let value = choices.next().unwrap_or_else(|| var.sort().zero().into());
            if let Source::Within(low, high) = source {
                statements.push(Statement::Assume(value.within(low.normalised(), high.normalised())));
            }
            statements.push(Statement::Assign(var, Source::Term(value)));
        }
        lasso.add_edge(ends[0], ends[1], Edge { statements, ..program.graph()[next.edge] });
    }
    lasso
}
