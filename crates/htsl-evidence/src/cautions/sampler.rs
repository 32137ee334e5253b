//! Shows by random runs that some executions satisfy a formula. It needs no solver, and can exclude nothing.
//!
//! A run is the start of an execution once it is back in a state that it has been in, as far as the variables go that
//! decide which moves are possible and fair: the same moves can then be made for ever. So a counter that is never
//! tested is no obstacle. The formula is judged on that lasso, with its atoms unknown in the later rounds unless
//! their variables repeat too.

use htsl_core::{Atom, Formula, Program, Term, Value, Var};
use progaut::{Liveness, NodeIndex, ProgramAutomaton};
use rustc_hash::FxHashMap;

use super::shape::Shape;
use super::walk::{Step, Walk};
use crate::truth::{Truth, Truths, subformulas};

/// The work for each trace, in subterms evaluated.
const ALLOWANCE: usize = 60_000;
const SHORTEST_RUN: usize = 24;
/// Runs take turns in repeating their choices after so many steps, which makes states come round.
const PERIODS: [usize; 6] = [usize::MAX, 1, 4, usize::MAX, 2, 12];

/// A trace and its program.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) name: &'a str,
    pub(super) program: &'a Program,
    pub(super) automaton: &'a ProgramAutomaton,
    pub(super) shape: &'a Shape,
}

/// Whether executions of `subjects` are found that satisfy `formula`.
pub(super) fn satisfies(subjects: &[Subject], formula: &Formula) -> bool {
    // Most premises say that traces agree, so at first the traces of one program are one and the same run.
    let is_like = |one: usize, other: usize| std::ptr::eq(subjects[one].program, subjects[other].program);
    let own: Vec<usize> = (0..subjects.len()).collect();
    let first: Vec<usize> =
        own.iter().map(|&trace| (0..trace).find(|first| is_like(*first, trace)).unwrap_or(trace)).collect();
    Sampler::new(subjects, &first, formula).search(Seeds::Shared)
        || (subjects.len() > 1 && Sampler::new(subjects, &own, formula).search(Seeds::Apart))
}

/// Whether different traces draw the same random numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Seeds {
    Shared,
    Apart,
}

struct Sampler<'a> {
    formula: &'a Formula,
    /// Each atom of the formula, on the traces that are run.
    atoms: FxHashMap<Atom, Atom>,
    runners: Vec<Runner<'a>>,
    /// For each variable `x[A]`, the indices of its runner and of `x`.
    slots: FxHashMap<Var, (usize, usize)>,
}

/// One trace that is run. Row 0 is its initial state, and row `n + 1` is step `n`.
struct Runner<'a> {
    subject: Subject<'a>,
    walk: Walk<'a>,
    rows: Vec<Vec<Value>>,
    /// What decides the moves and their fairness; and the same along with the formula.
    control: Liveness,
    observed: Liveness,
    /// The variables that the formula reads.
    read: Vec<Var>,
    /// For each fairness condition, the last rows in which its premise and its goal were true; 0 for none.
    last_met: Vec<[usize; 2]>,
}

/// All that the future of a trace depends on; `None` if it goes on whatever happens.
type State = Option<(NodeIndex, Vec<Value>)>;

impl<'a> Sampler<'a> {
    /// `models` gives, for each subject, the one whose run it has.
    fn new(subjects: &[Subject<'a>], models: &[usize], formula: &'a Formula) -> Sampler<'a> {
        let rename = |var: Var| match subjects.iter().position(|each| var.trace() == Some(each.name)) {
            Some(trace) => var.on_trace(subjects[models[trace]].name),
            None => var,
        };
        let renamed = |term: Term| term.map_variables(|var| rename(var).term());
        let mut atoms = FxHashMap::default();
        for part in subformulas(formula) {
            let Formula::Atom(atom) = *part else { continue };
            let run = match atom {
                Atom::Predicate(term) => Atom::Predicate(renamed(term)),
                Atom::Update { cell, value } => Atom::Update { cell: rename(cell), value: renamed(value) },
            };
            atoms.insert(atom, run);
        }
        let terms: Vec<Term> = atoms.values().flat_map(|atom| terms_of(*atom)).collect();
        let (mut runners, mut slots) = (Vec::new(), FxHashMap::default());
        for (trace, subject) in subjects.iter().enumerate() {
            if models[trace] != trace {
                continue;
            }
            for (slot, var) in subject.automaton.variables().iter().enumerate() {
                slots.insert(var.on_trace(subject.name), (runners.len(), slot));
            }
            runners.push(Runner::new(*subject, &terms));
        }
        Sampler { formula, atoms, runners, slots }
    }

    fn search(mut self, seeds: Seeds) -> bool {
        let mut run = 0;
        while self.runners.iter().all(|runner| runner.walk.has_work_left()) {
            if self.run(run, seeds) {
                return true;
            }
            run += 1;
        }
        false
    }

    /// Whether the run with this number satisfies the formula.
    fn run(&mut self, run: usize, seeds: Seeds) -> bool {
        self.runners.iter_mut().for_each(Runner::restart);
        let (period, stem) = (PERIODS[run % PERIODS.len()], 1 + run % 5);
        // The first row with each state of the control, and with each state of all that is observed.
        let mut first_rows: [FxHashMap<Vec<State>, usize>; 2] = Default::default();
        // The formula is judged at ever longer intervals.
        let mut next_judgement = [0; 2];
        for row in 0..SHORTEST_RUN << (run / 4).min(4) {
            let phase = if row < stem { row } else { stem + (row - stem) % period };
            for (index, runner) in self.runners.iter_mut().enumerate() {
                let own = if seeds == Seeds::Apart { index + 1 } else { 0 };
                if !runner.advance((own as u64) << 48 | (run as u64) << 16 | phase as u64) {
                    return false;
                }
            }
            for (kind, is_exact) in [false, true].into_iter().enumerate() {
                let state = self.runners.iter().map(|runner| runner.state(is_exact)).collect();
                let start = *first_rows[kind].entry(state).or_insert(row);
                if start < row
                    && row >= next_judgement[kind]
                    && self.runners.iter().all(|runner| runner.is_fair_after(start))
                {
                    if self.holds(start, row, is_exact) {
                        return true;
                    }
                    next_judgement[kind] = row + row / 2 + 1;
                }
            }
        }
        false
    }

    /// Whether the formula is true if the moves from row `start` to row `end` are repeated for ever. `is_exact` says
    /// that the values which it reads repeat with them.
    fn holds(&mut self, start: usize, end: usize, is_exact: bool) -> bool {
        let size: usize =
            self.atoms.values().flat_map(|atom| terms_of(*atom)).map(|term| term.size() as usize).sum();
        self.runners[0].walk.spend(size.saturating_mul(end));
        let value = |term: Term, row: usize| {
            term.evaluate(&|var| match self.slots.get(&var) {
                Some(&(runner, slot)) => self.runners[runner].rows[row][slot].clone(),
                None => var.sort().zero(),
            })
        };
        let letter = |atom: Atom, step: usize| match self.atoms[&atom] {
            Atom::Predicate(term) if term.as_value().is_some() => term.is_true().into(),
            _ if step == end => Truth::Open,
            Atom::Predicate(term) => value(term, step + 1).is_true().into(),
            Atom::Update { cell, value: before } => {
                (value(cell.term(), step + 1) == value(before, step)).into()
            }
        };
        // One more step, of which nothing is known, stands for all the later ones.
        let (length, loop_start) = if is_exact { (end, start) } else { (end + 1, end) };
        let truths = Truths::new(self.formula, length, Some(loop_start), &letter);
        truths.is_some_and(|truths| truths.at(self.formula, 0) == Truth::True)
    }
}

impl<'a> Runner<'a> {
    /// `terms` are what the formula reads, on all traces.
    fn new(subject: Subject<'a>, terms: &[Term]) -> Runner<'a> {
        let Subject { name, program, automaton, .. } = subject;
        let fairness: Vec<Term> =
            program.fairness.iter().flat_map(|each| each.premise.into_iter().chain([each.goal])).collect();
        let own =
            Term::variables_of(terms.iter().copied()).into_iter().filter(|var| var.trace() == Some(name));
        let read: Vec<Var> = own.map(Var::without_trace).collect();
        let fair = Term::variables_of(fairness.iter().copied());
        Runner {
            subject,
            walk: Walk::new(program, automaton, &[terms, &fairness].concat(), ALLOWANCE),
            rows: Vec::new(),
            control: Liveness::new(automaton, &fair),
            observed: Liveness::new(automaton, &[&fair[..], &read].concat()),
            read,
            last_met: Vec::new(),
        }
    }

    fn restart(&mut self) {
        self.walk.restart();
        self.rows.clear();
        self.last_met = vec![[0; 2]; self.subject.program.fairness.len()];
    }

    /// Adds a row, if a step can be taken.
    fn advance(&mut self, seed: u64) -> bool {
        self.walk.reseed(seed);
        if self.walk.step() != Step::Taken {
            return false;
        }
        for (condition, last) in self.subject.program.fairness.iter().zip(&mut self.last_met) {
            for (term, last) in
                [condition.premise.unwrap_or(true.into()), condition.goal].into_iter().zip(last)
            {
                self.walk.spend(term.size() as usize);
                if self.walk.is_true(term) {
                    *last = self.rows.len();
                }
            }
        }
        self.rows.push(self.walk.values().to_vec());
        true
    }

    /// What the moves from here on depend on, and if `is_exact` then what the formula reads as well.
    fn state(&self, is_exact: bool) -> State {
        let (at, is_read) = (self.walk.location(), is_exact && !self.read.is_empty());
        if !is_read && self.subject.shape.goes_on[at.index()] && self.subject.program.fairness.is_empty() {
            return None;
        }
        let mut values = Vec::new();
        for (var, value) in self.subject.automaton.variables().iter().zip(self.walk.values()) {
            // An update term reads the row before its own.
            let matters = match is_read {
                true => self.observed.is_live(at, *var) || self.read.contains(var),
                false => self.control.is_live(at, *var),
            };
            if matters {
                values.push(value.clone());
            }
        }
        Some((at, values))
    }

    /// Whether it is fair to repeat the rows after `start` for ever.
    fn is_fair_after(&self, start: usize) -> bool {
        self.last_met.iter().all(|[premise, goal]| *goal > start || *premise <= start)
    }
}

fn terms_of(atom: Atom) -> Vec<Term> {
    match atom {
        Atom::Predicate(term) => vec![term],
        Atom::Update { cell, value } => vec![cell.term(), value],
    }
}
