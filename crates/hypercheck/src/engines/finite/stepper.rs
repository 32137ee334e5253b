//! All the ways in which one program can take one step from a concrete state.
//!
//! A state is a row: its location, and a word for each variable, which is zero where the value cannot
//! matter. Silent moves are closed over state by state, so neither many paths nor silent cycles cost more
//! than the states on them, and a run that blocks or spins ends no step.

use feasibility::Stop;
use htsl_syntax::{Term, Value, Var};
use progaut::{EdgeIndex, Interpreter, Liveness, Move, NodeIndex, ProgramAutomaton, Statement};

use super::choices::{Domain, TooMany, domains};
use super::codes::Codes;
use super::meter::Meter;
use super::rows::Rows;

/// The most states within one step.
const MOST_SILENT_STATES: usize = 1 << 21;

/// What a formula reads of one trace.
#[derive(Clone, Default)]
pub(super) struct Reading {
    /// The variables that it reads at a position, or at the one before.
    pub observed: Vec<Var>,
    /// Those that it reads at the one before.
    pub remembered: Vec<Var>,
}

pub(super) struct Stepper<'a> {
    automaton: &'a ProgramAutomaton,
    meter: &'a Meter<'a>,
    reading: Reading,
    liveness: Liveness,
    interpreter: Interpreter<'a>,
    pub codes: Codes,
    /// The slots of the observed variables, and of the remembered ones.
    pub observed: Vec<usize>,
    pub remembered: Vec<usize>,
    /// For each location that was met, the slots of its live variables.
    live: Vec<Option<Vec<usize>>>,
    /// For each edge that was met, its cost and its choices.
    plans: Vec<Option<(usize, Vec<Domain>)>>,
    /// For each location that only tests, its condition and edges.
    tests: Vec<Option<(Term, [EdgeIndex; 2])>>,
    silent: Rows,
    values: Vec<Value>,
    row: Vec<u32>,
}

/// The states in which a step can end, and on request the moves that lead there.
pub(super) struct Ends {
    pub rows: Rows,
    trail: Option<Trail>,
}

/// For each state, the silent state before it and the move from there.
#[derive(Default)]
struct Trail {
    silent: Vec<(u32, Move)>,
    ends: Vec<(u32, Move)>,
}

impl<'a> Stepper<'a> {
    pub fn new(automaton: &'a ProgramAutomaton, reading: Reading, meter: &'a Meter<'a>) -> Stepper<'a> {
        let variables = automaton.variables();
        let slots = |vars: &[Var]| {
            vars.iter().filter_map(|var| variables.iter().position(|each| each == var)).collect()
        };
        Stepper {
            automaton,
            meter,
            liveness: Liveness::new(automaton, &reading.observed),
            interpreter: Interpreter::new(automaton),
            codes: Codes::default(),
            observed: slots(&reading.observed),
            remembered: slots(&reading.remembered),
            reading,
            live: vec![None; automaton.graph().node_count()],
            plans: automaton.graph().edge_indices().map(|_| None).collect(),
            tests: automaton.graph().node_indices().map(|at| test(automaton, at)).collect(),
            silent: Rows::new(1 + variables.len()),
            values: Vec::new(),
            row: Vec::new(),
        }
    }

    /// The number of words in a state. The state of all zeros is the entry.
    pub fn width(&self) -> usize {
        1 + self.automaton.variables().len()
    }

    pub fn variable(&self, slot: usize) -> Var {
        self.automaton.variables()[slot]
    }

    /// Replaces `ends` with the states at the next position after `start`; after the entry, with the
    /// initial states.
    pub fn step(&mut self, start: &[u32], ends: &mut Ends) -> Result<(), Stop> {
        let automaton = self.automaton;
        ends.rows.clear();
        ends.trail.iter_mut().for_each(|trail| *trail = Trail::default());
        self.silent.clear();
        self.silent.insert(start);
        let mut next = 0;
        while (next as usize) < self.silent.len() {
            let mut row = std::mem::take(&mut self.row);
            row.clear();
            row.extend(self.silent.get(next));
            let location = location(&row);
            self.decode(&row);
            self.row = row;
            for edge in automaton.edges_from(location) {
                self.take_every_way(edge, next, ends)?;
            }
            if self.silent.len() > MOST_SILENT_STATES {
                return Err(Stop::because("one step passes through too many states to enumerate"));
            }
            next += 1;
        }
        Ok(())
    }

    /// Moves `row` through steps that only test and lead to a lower location, and tells `taken` of each.
    /// This is a quick way to what [`step`](Self::step) would find; such steps change no value.
    pub fn pass_tests(&mut self, row: &mut [u32], mut taken: impl FnMut(EdgeIndex)) -> Result<(), Stop> {
        let automaton = self.automaton;
        let mut at = location(row);
        if self.tests[at.index()].is_none() {
            return Ok(());
        }
        self.decode(row);
        self.interpreter.restore(at, &self.values);
        while let Some((condition, edges)) = self.tests[at.index()] {
            self.meter.work(1)?;
            let edge = edges[usize::from(self.interpreter.evaluate(condition).is_true())];
            taken(edge);
            at = automaton.target(edge);
        }
        row[0] = 2 * at.index() as u32;
        for (slot, var) in automaton.variables().iter().enumerate() {
            if !self.observed.contains(&slot) && !self.liveness.is_live(at, *var) {
                row[1 + slot] = 0;
            }
        }
        Ok(())
    }

    fn decode(&mut self, row: &[u32]) {
        let values = row[1..].iter().zip(self.automaton.variables());
        self.values.clear();
        self.values.extend(values.map(|(code, var)| self.codes.decode(*code, var.sort())));
    }

    /// Takes `edge` from the silent state `source`, whose values are at hand, with each tuple of choices.
    fn take_every_way(&mut self, edge: EdgeIndex, source: u32, ends: &mut Ends) -> Result<(), Stop> {
        let automaton = self.automaton;
        let (cost, domains) = self.plans[edge.index()].take().unwrap_or_else(|| {
            let size = automaton
                .effect(edge)
                .flat_map(|each| each.terms())
                .map(Term::size)
                .fold(0, u32::saturating_add);
            let cost = 2 + (size.min(100_000) as usize + self.width()) / 8;
            (cost, domains(automaton, &self.liveness, &self.reading.remembered, edge))
        });
        // For each choice made so far, the number of its value and how many it has.
        let mut odometer: Vec<(usize, usize)> = Vec::new();
        loop {
            self.meter.work(cost)?;
            let (mut place, mut unbounded, mut choices) = (0, None, Vec::new());
            self.interpreter.restore(automaton.source(edge), &self.values);
            let taken = self.interpreter.take_choosing(edge, |var, range| {
                let number = odometer.get(place).map_or(0, |(number, _)| *number);
                let (value, count) =
                    domains[place].value(number, var, range).map_err(|TooMany| unbounded = Some(var)).ok()?;
                odometer.extend((place == odometer.len()).then_some((0, count)));
                place += 1;
                choices.extend(ends.trail.as_ref().and_then(|_| value.clone()));
                value
            });
            if let Some(var) = unbounded {
                return Err(Stop::because(format!("{var} can take too many values to enumerate")));
            }
            if taken.is_ok() {
                self.arrive(source, Move { edge, choices }, ends)?;
            }
            while odometer.pop_if(|(number, count)| *number + 1 >= *count).is_some() {}
            let Some((number, _)) = odometer.last_mut() else { break };
            *number += 1;
        }
        self.plans[edge.index()] = Some((cost, domains));
        Ok(())
    }

    /// Records the interpreter's state, which `taken` led to.
    fn arrive(&mut self, source: u32, taken: Move, ends: &mut Ends) -> Result<(), Stop> {
        let automaton = self.automaton;
        let target = automaton.target(taken.edge);
        let sets_up = automaton.source(taken.edge) == automaton.entry();
        let observes = automaton.graph()[taken.edge].observes;
        let live = self.live[target.index()].get_or_insert_with(|| {
            let slots = automaton.variables().iter().enumerate();
            slots.filter(|(_, var)| self.liveness.is_live(target, **var)).map(|(slot, _)| slot).collect()
        });
        let shown = if sets_up { &self.remembered } else { &self.observed };
        self.row.clear();
        self.row.resize(1 + automaton.variables().len(), 0);
        self.row[0] = 2 * target.index() as u32 + u32::from(sets_up);
        for slot in live.iter().chain(shown.iter().filter(|_| sets_up || observes)) {
            self.row[1 + slot] = self.codes.encode(&self.interpreter.values()[*slot], self.meter)?;
        }
        let ends_step = sets_up || observes;
        if if ends_step { &mut ends.rows } else { &mut self.silent }.insert(&self.row).1 {
            self.meter.borrow((self.silent.len() + ends.rows.len()) * self.silent.row_bytes())?;
            if let Some(trail) = &mut ends.trail {
                if ends_step { &mut trail.ends } else { &mut trail.silent }.push((source, taken));
            }
        }
        Ok(())
    }
}

/// The condition and the edges for false and true, if a step from `at` does nothing but choose between two
/// lower locations.
fn test(automaton: &ProgramAutomaton, at: NodeIndex) -> Option<(Term, [EdgeIndex; 2])> {
    let condition = |edge: EdgeIndex| match automaton.graph()[edge].statements[..] {
        [Statement::Assume(condition)] if automaton.graph()[edge].observes && automaton.target(edge) < at => {
            Some(condition)
        }
        _ => None,
    };
    let mut edges = automaton.edges_from(at);
    let (Some(then), Some(otherwise), None) = (edges.next(), edges.next(), edges.next()) else { return None };
    let is_test = automaton.inputs().is_empty() && condition(otherwise)? == !condition(then)?;
    is_test.then_some((condition(then)?, [otherwise, then]))
}

pub(super) fn location(row: &[u32]) -> NodeIndex {
    NodeIndex::new(row[0] as usize / 2)
}

/// Whether the state is at position 0 or later.
pub(super) fn is_position(row: &[u32]) -> bool {
    row[0] != 0 && row[0].is_multiple_of(2)
}

impl Ends {
    pub fn new(width: usize) -> Ends {
        Ends { rows: Rows::new(width), trail: None }
    }

    /// Ends that know their [`moves`](Self::moves).
    pub fn with_moves(width: usize) -> Ends {
        Ends { rows: Rows::new(width), trail: Some(Trail::default()) }
    }

    pub fn has_moves(&self) -> bool {
        self.trail.is_some()
    }

    /// The moves that lead to the end with this number, if they were recorded.
    pub fn moves(&self, end: u32) -> Vec<Move> {
        let Some(trail) = &self.trail else { return Vec::new() };
        let before = |(source, _): &&(u32, Move)| trail.silent.get(source.checked_sub(1)? as usize);
        let backwards = std::iter::successors(trail.ends.get(end as usize), before);
        let mut moves: Vec<Move> = backwards.map(|(_, taken)| taken.clone()).collect();
        moves.reverse();
        moves
    }
}
