//! Finds a position from which no step can be completed, whatever the inputs and choices.
//!
//! An `assume` that only narrows a choice is no deadlock, even where a step ends between the two. So a
//! chosen value stays *open* until an edge has tested it and has then gone on to assign something. A position is
//! stuck only if no other open values would do.

use std::collections::BTreeMap;
use std::sync::Arc;

use feasibility::{Budget, Solver, Stop, eliminate};
use htsl_core::{Source, Term, Value, Var};
use progaut::symbolic::{LongLoops, is_choice};
use progaut::{Edge, EdgeIndex, Interpreter, NodeIndex, ProgramAutomaton, Statement};
use rustc_hash::FxHashMap;

use super::caution::{Caution, CautionKind, Place};
use super::derived::{Derived, Run, Way, after};
use super::shape::Shape;
use super::walk;
use crate::inquiry::{ALLOWANCE, Inquiry};

/// How many times the usual allowance a search gets once a random run has got stuck.
const LIKELY: u64 = 5;
const MOST_CASES: usize = 32;
/// How far a stuck step is followed in search of the line on which it stops.
const MOST_MOVES: usize = 10_000;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    At(Point),
    /// Reached from each position, so that none is trimmed away.
    Anyway,
    /// Accepts for ever.
    Goal,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    location: NodeIndex,
    is_position: bool,
    open: BTreeMap<Var, OpenChoice>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct OpenChoice {
    /// The constant range, or else any value.
    values: Source,
    tested: bool,
}

/// With a `spin`, a step that can reach a silent loop is taken to complete, so that one fault gets one caution.
/// An `urgent_allowance` is for a program that likely has a deadlock.
pub(super) fn find(
    inquiry: &Inquiry,
    trace: usize,
    shape: &Shape,
    spin: Option<&Caution>,
    urgent_allowance: Option<u64>,
) -> Option<Caution> {
    if !shape.may_block[1..].contains(&true) {
        return None;
    }
    let (program, automaton) = (inquiry.program(trace), &inquiry.problem.traces[trace].automaton);
    let affords_solver = inquiry.affords_solver(trace..trace + 1);
    // The guards of threads always look as if they might block, and it is slow to prove that they cannot.
    let is_worth_a_try = inquiry.problem.options.thorough || (program.threads.is_empty() && affords_solver);
    let allowance = match urgent_allowance {
        Some(allowance) if affords_solver => allowance,
        _ if walk::meets_dead_end(program, automaton) => inquiry.allowance(LIKELY * ALLOWANCE),
        _ if is_worth_a_try => inquiry.allowance(ALLOWANCE),
        _ => return None,
    };
    let excused: Vec<bool> = shape.silent_loop.iter().map(|number| spin.and(*number).is_some()).collect();
    let (shared, name) = (Arc::clone(automaton), program.name.clone());
    let Run { path, last: (Key::At(point), values), .. } =
        inquiry.attempt_with(allowance, move |budget| {
            let stuck = stuck_conditions(&shared, &excused, budget)?;
            let edges = |key: &Key| {
                let Key::At(point) = key else { return vec![(Way::Observe(true.into()), Key::Goal)] };
                let give_up = stuck.get(point).map(|condition| (Way::Observe(*condition), Key::Goal));
                give_up.into_iter().chain(point.edges(&shared)).collect()
            };
            if stuck.is_empty() {
                return Ok(None);
            }
            Derived::explore(&shared, Key::entry(&shared), |key| *key == Key::Goal, edges, budget)?
                .accepted_run(&name, budget)
        })??
    else {
        return None;
    };
    let reached_by = path.line(path.step_count().checked_sub(1)?);
    let (line, how) = match blocking_line(automaton, point.location, &values) {
        // As in a NuSMV model, the line would say nothing.
        _ if program.line == program.last_line => (program.line, "no step can follow".to_owned()),
        Some(line) => (line, format!("it blocks at line {line}")),
        None => (reached_by, format!("nothing can follow line {reached_by}")),
    };
    let message = format!(
        "`{}` can deadlock: {} {how}, whatever the inputs and choices, and such a run is dropped whole",
        program.name,
        after(&path)
    );
    Some(Caution {
        kind: CautionKind::Deadlock,
        message,
        place: Place::Line { file: program.file, line },
        path: vec![path],
    })
}

/// For the positions that may be stuck, a condition under which a reachable state is.
fn stuck_conditions(
    automaton: &ProgramAutomaton,
    excused: &[bool],
    budget: &Budget,
) -> Result<FxHashMap<Point, Term>, Stop> {
    let edges = |key: &Key| {
        let Key::At(point) = key else { return vec![(Way::Observe(true.into()), key.clone())] };
        let exits =
            [point.is_position.then_some(Key::Anyway), excused[point.location.index()].then_some(Key::Goal)];
        point
            .edges(automaton)
            .chain(exits.into_iter().flatten().map(|exit| (Way::Observe(true.into()), exit)))
            .collect()
    };
    let derived = Derived::explore(automaton, Key::entry(automaton), |_| true, edges, budget)?;
    let system = derived.system();
    // More steps than the program has, so that what is stuck here is stuck there.
    let steps = system.stepwise(1, LongLoops::Summarised(&vec![true.into(); system.location_count()]));
    let key = |at: usize| steps.name(at).parse().ok().and_then(|number| derived.keys.get_index(number));
    let mut solver = None;
    let mut stuck = FxHashMap::default();
    for at in 0..steps.location_count() {
        let Some(Key::At(point @ Point { is_position: true, .. })) = key(at) else { continue };
        let links = steps.links_from(at).filter(|link| key(link.target) != Some(&Key::Anyway));
        let mut goes_on = Term::or(links.map(|link| link.transition.guard()));
        let mut free = goes_on.variables();
        free.retain(|var| is_choice(*var) || point.open.contains_key(var));
        if !free.is_empty() {
            let in_range = |var: &Var| match point.open.get(var)?.values {
                Source::Within(low, high) => Some(var.term().within(low, high)),
                Source::Any | Source::Term(_) => None,
            };
            let solver = match &mut solver {
                Some(solver) => solver,
                none => none.insert(Solver::new(budget)?),
            };
            let possible = goes_on & Term::and(free.iter().filter_map(in_range));
            let Some(elimination) = Stop::tolerate(eliminate(solver, possible, &free, MOST_CASES))? else {
                continue;
            };
            goes_on = elimination.condition();
        }
        if !goes_on.is_true() {
            stuck.insert(point.clone(), !goes_on);
        }
    }
    Ok(stuck)
}

impl Key {
    fn entry(automaton: &ProgramAutomaton) -> Key {
        Key::At(Point { location: automaton.entry(), is_position: false, open: BTreeMap::new() })
    }
}

impl Point {
    fn edges(&self, automaton: &ProgramAutomaton) -> impl Iterator<Item = (Way, Key)> {
        automaton
            .edges_from(self.location)
            .map(|edge| (Way::Copy(edge), Key::At(self.after(automaton, edge))))
    }

    fn after(&self, automaton: &ProgramAutomaton, edge: EdgeIndex) -> Point {
        let Edge { statements, observes, .. } = &automaton.graph()[edge];
        let mut open = self.open.clone();
        for statement in automaton.effect(edge) {
            match statement {
                Statement::Assume(_) if open.is_empty() => {}
                Statement::Assume(condition) => {
                    for var in condition.variables() {
                        open.entry(var).and_modify(|choice| choice.tested = true);
                    }
                }
                Statement::Assign(var, Source::Term(_)) => _ = open.remove(&var),
                Statement::Assign(var, source) => {
                    let values = match source {
                        Source::Within(low, high) if Term::variables_of([low, high]).is_empty() => {
                            Source::Within(low.normalised(), high.normalised())
                        }
                        _ => Source::Any,
                    };
                    open.insert(var, OpenChoice { values, tested: false });
                }
            }
        }
        if statements.iter().any(|statement| matches!(statement, Statement::Assign(..))) {
            open.retain(|_, choice| !choice.tested);
        }
        Point { location: automaton.target(edge), is_position: *observes, open }
    }
}

/// The line on which one attempt at a step stops, unless it has no edge to try or several lines to choose from.
fn blocking_line(automaton: &ProgramAutomaton, start: NodeIndex, values: &[Value]) -> Option<u32> {
    let mut interpreter = Interpreter::new(automaton);
    interpreter.restore(start, values);
    for _ in 0..MOST_MOVES {
        let (location, values) = (interpreter.location(), interpreter.values().to_vec());
        let moves = automaton.edges_from(location).any(|edge| {
            interpreter.restore(location, &values);
            let least = |var: Var, range: Option<&(Value, Value)>| {
                Some(range.map_or(var.sort().zero(), |(low, _)| low.clone()))
            };
            interpreter.take_choosing(edge, least).is_ok()
        });
        if !moves {
            let mut lines = automaton.edges_from(location).map(|edge| automaton.graph()[edge].line);
            return lines.next().filter(|first| lines.all(|line| line == *first));
        }
    }
    None
}
