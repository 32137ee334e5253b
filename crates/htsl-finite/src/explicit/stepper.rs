//! All the ways in which one program can take one step from a concrete state.
//!
//! A state is a row of packed codes: its location, what the formula reads, and the other variables that are live
//! there. Silent moves are closed over state by state, so neither many paths nor silent cycles cost more than the
//! states on them, and a run that blocks or spins ends no step.

use std::rc::Rc;

use feasibility::Stop;
use htsl_syntax::{Term, Var};
use progaut::{EdgeIndex, Liveness, Move, NodeIndex, ProgramAutomaton, Statement};

use super::codes::{Code, Codes, pack, unpack};
use super::evaluator::{Compiled, Evaluator};
use super::plan::{Plan, Walk};
use super::reading::{Reading, Sight};
use super::rows::{List, Rows};
use crate::meter::Account;

/// The most states within one step, and at its end.
const MOST_STATES_IN_A_STEP: u32 = 1 << 21;

pub struct Stepper<'a> {
    automaton: &'a ProgramAutomaton,
    codes: &'a Codes<'a>,
    liveness: Liveness,
    evaluator: Evaluator<'a>,
    /// The variables that the formula reads one position later.
    remembered: Vec<Var>,
    /// The registers that keep a sight for the next position, each with its term.
    memories: Vec<(usize, Compiled)>,
    sights: Vec<Compiled>,
    /// The registers that the sights read.
    shown: Vec<usize>,
    /// For each location that was met, the registers of a silent state and of a position there.
    layouts: Vec<Option<[Box<[usize]>; 2]>>,
    plans: Vec<Option<Rc<Plan>>>,
    /// For each location that only tests, its condition and edges.
    tests: Vec<Option<(Compiled, [EdgeIndex; 2])>>,
    silent: Rows<u8>,
    walk: Walk,
    row: Vec<u8>,
    account: Account<'a>,
}

/// The states in which a step can end, some perhaps twice, and on request the moves that lead there.
#[derive(Default)]
pub struct Ends {
    pub rows: List<u8>,
    trail: Option<Trail>,
}

/// For each state, the silent state before it, counted from 1, and the move from there.
#[derive(Default)]
struct Trail {
    silent: Vec<(u32, Move)>,
    ends: Vec<(u32, Move)>,
}

/// The state that every run starts in.
pub const ENTRY: &[u8] = &[0];

impl<'a> Stepper<'a> {
    pub fn new(automaton: &'a ProgramAutomaton, reading: &Reading, codes: &'a Codes<'a>) -> Stepper<'a> {
        let mut variables = automaton.variables().to_vec();
        let (mut kept, mut seen) = (Vec::new(), Vec::new());
        for sight in &reading.sights {
            seen.push(match *sight {
                Sight::Now(term) => term,
                Sight::Before(term) => {
                    kept.push((variables.len(), term));
                    variables.push(Var::new(&format!("#memory{}", kept.len()), term.sort()));
                    variables[variables.len() - 1].term()
                }
            });
        }
        let mut evaluator = Evaluator::new(&variables, codes);
        let observed = Term::variables_of(reading.sights.iter().map(|sight| sight.term()));
        let slots = observed.iter().filter_map(|var| evaluator.slot(*var));
        let graph = automaton.graph();
        Stepper {
            automaton,
            codes,
            liveness: Liveness::of_values(automaton, &observed),
            remembered: Term::variables_of(kept.iter().map(|(_, term)| *term)),
            shown: slots.chain(kept.iter().map(|(slot, _)| *slot)).collect(),
            memories: kept.into_iter().map(|(slot, term)| (slot, evaluator.compile(term))).collect(),
            sights: seen.into_iter().map(|term| evaluator.compile(term)).collect(),
            layouts: vec![None; graph.node_count()],
            plans: vec![None; graph.edge_count()],
            tests: graph
                .node_indices()
                .map(|at| test(automaton, at).map(|(test, edges)| (evaluator.compile(test), edges)))
                .collect(),
            evaluator,
            silent: Rows::default(),
            walk: Walk::default(),
            row: Vec::new(),
            account: codes.meter.account(),
        }
    }

    /// Replaces `ends` with the states at the next position after `start`; after [`ENTRY`], at position 0.
    pub fn step(&mut self, start: &[u8], ends: &mut Ends) -> Result<(), Stop> {
        let automaton = self.automaton;
        ends.rows.clear();
        ends.trail.iter_mut().for_each(|trail| *trail = Trail::default());
        self.silent.clear();
        let mut location = self.load(start);
        self.remember();
        for source in 0.. {
            for edge in automaton.edges_from(location) {
                self.take_every_way(edge, source, ends)?;
            }
            if source == self.silent.len() {
                break;
            }
            let mut row = std::mem::take(&mut self.row);
            row.clear();
            row.extend(self.silent.get(source));
            location = self.load(&row);
            self.row = row;
        }
        self.evaluator.settle()
    }

    /// Replaces `sights` with what the formula sees in the state `row`.
    pub fn look(&mut self, row: &[u8], sights: &mut Vec<Code>) -> Result<(), Stop> {
        self.load(row);
        sights.clear();
        sights.extend(self.sights.iter().map(|sight| self.evaluator.evaluate(*sight)));
        self.evaluator.settle()
    }

    /// Whether two positions agree on all that the formula reads.
    pub fn look_alike(&self, mut one: &[u8], mut other: &[u8]) -> bool {
        _ = (unpack(&mut one), unpack(&mut other));
        self.shown.iter().all(|_| unpack(&mut one) == unpack(&mut other))
    }

    /// Whether a step from the state `row` may end at a lower location.
    pub fn may_fall(&self, row: &[u8]) -> bool {
        let (automaton, at) = (self.automaton, location(row));
        automaton.edges_from(at).any(|edge| !automaton.graph()[edge].observes || automaton.target(edge) < at)
    }

    /// Moves `row` through steps that only test and lead to a lower location, and tells `taken` of each.
    /// This is a quick way to what [`step`](Self::step) would find; such steps change no value.
    pub fn pass_tests(&mut self, row: &mut Vec<u8>, mut taken: impl FnMut(EdgeIndex)) -> Result<(), Stop> {
        if self.tests[location(row).index()].is_none() {
            return Ok(());
        }
        let mut at = self.load(row);
        while let Some((condition, edges)) = self.tests[at.index()] {
            let edge = edges[usize::from(self.evaluator.evaluate(condition) != 0)];
            taken(edge);
            at = self.automaton.target(edge);
        }
        self.store(at, true);
        row.clone_from(&self.row);
        self.evaluator.settle()
    }

    /// Fills the registers from `row`, and gives its location.
    fn load(&mut self, mut row: &[u8]) -> NodeIndex {
        let head = unpack(&mut row) as usize;
        for slot in self.layouts[head / 2].iter().flat_map(|layouts| &layouts[head % 2]) {
            self.evaluator.registers[*slot] = unpack(&mut row);
        }
        if head == 0 {
            self.evaluator.registers.fill(0);
        }
        NodeIndex::new(head / 2)
    }

    /// Writes the registers that matter `at` a location to [`row`](Self::row).
    fn store(&mut self, at: NodeIndex, is_position: bool) {
        let layouts = self.layouts[at.index()].get_or_insert_with(|| {
            let variables = self.automaton.variables().iter().enumerate();
            let live = variables.filter(|(_, var)| self.liveness.is_live(at, **var)).map(|(slot, _)| slot);
            let memories = self.memories.iter().map(|(slot, _)| *slot);
            let unshown = live.clone().filter(|slot| !self.shown.contains(slot));
            [live.chain(memories).collect(), self.shown.iter().copied().chain(unshown).collect()]
        });
        self.row.clear();
        pack(2 * at.index() as Code + Code::from(is_position), &mut self.row);
        layouts[usize::from(is_position)]
            .iter()
            .for_each(|slot| pack(self.evaluator.registers[*slot], &mut self.row));
    }

    fn remember(&mut self) {
        for (slot, term) in &self.memories {
            self.evaluator.registers[*slot] = self.evaluator.evaluate(*term);
        }
    }

    /// Takes `edge` with each tuple of choices from the state in the registers, which is left as it was.
    fn take_every_way(&mut self, edge: EdgeIndex, source: u32, ends: &mut Ends) -> Result<(), Stop> {
        let automaton = self.automaton;
        let plan = match &self.plans[edge.index()] {
            Some(plan) => Rc::clone(plan),
            None => {
                let effect = super::choices::effect(automaton, &self.liveness, &self.remembered, edge);
                Rc::clone(
                    self.plans[edge.index()]
                        .insert(Plan::new(effect, &mut self.evaluator, self.codes)?.into()),
                )
            }
        };
        let observes = automaton.graph()[edge].observes;
        self.walk.restart();
        while self.walk.next(&plan, &mut self.evaluator, self.codes)? {
            if automaton.source(edge) == automaton.entry() {
                self.remember();
            }
            self.store(automaton.target(edge), observes);
            if observes {
                ends.rows.push(&self.row);
            }
            let is_new = observes || self.silent.insert(&self.row).1;
            if let Some(trail) = ends.trail.as_mut().filter(|_| is_new) {
                let taken = Move { edge, choices: self.walk.choices(&plan, self.codes) };
                if observes { &mut trail.ends } else { &mut trail.silent }.push((source, taken));
            }
            self.account.set(self.silent.bytes() + ends.rows.bytes() + self.evaluator.bytes())?;
            if self.silent.len().max(ends.rows.len()) > MOST_STATES_IN_A_STEP {
                return Err(Stop::because("one step passes through too many states to enumerate"));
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

pub fn location(mut row: &[u8]) -> NodeIndex {
    NodeIndex::new(unpack(&mut row) as usize / 2)
}

impl Ends {
    /// Ends that know their [`moves`](Self::moves).
    pub fn with_moves() -> Ends {
        Ends { rows: List::default(), trail: Some(Trail::default()) }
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
