//! The questions that go to the solver, and the ways to spare it one.

use htsl_core::{Term, Var};
use htsl_machine::{Interrupted, Oracle};
use htsl_solve::{Budget, Solver, Stop};
use htsl_words::{Graph, Run, Terms, Word};
use progaut::symbolic::Valuation;
use rustc_hash::{FxHashMap, FxHashSet};

/// The work that a question about a path is worth.
const PATH_EFFORT: u64 = 60_000;
/// How many earlier models are tried before the solver.
const KEPT_MODELS: usize = 3;
/// The work of running so many instructions is one unit.
const INSTRUCTIONS_PER_UNIT: u64 = 8;

/// What the solver says of a formula.
pub enum Answer {
    Satisfied(Valuation),
    Never,
    Undecided,
}

pub struct Prover {
    budget: Budget,
    pub terms: Terms,
    /// A deeper condition is taken to be possible without a question.
    pub deepest: u16,
    /// By their efforts. None starts before it is needed.
    solvers: FxHashMap<u64, Solver>,
    variables: FxHashMap<Term, Vec<Var>>,
    answers: FxHashMap<Term, bool>,
    models: Vec<Valuation>,
    pub questions: u64,
}

impl Prover {
    pub fn new(budget: &Budget, terms: Terms) -> Prover {
        Prover {
            budget: budget.clone(),
            terms,
            deepest: 200,
            solvers: FxHashMap::default(),
            variables: FxHashMap::default(),
            answers: FxHashMap::default(),
            models: Vec::new(),
            questions: 0,
        }
    }

    pub fn term(&mut self, graph: &mut Graph, word: Word) -> Term {
        self.terms.of(graph, word, Run::First)
    }

    /// Whether `formula` has a model, with the axioms of its variables.
    pub fn solve(&mut self, graph: &Graph, formula: Term, effort: u64) -> Result<Answer, Interrupted> {
        let formula = formula & self.terms.axioms(graph, [formula]);
        if formula.is_false() {
            return Ok(Answer::Never);
        }
        if let Some(model) =
            self.models.iter().chain([&Valuation::default()]).find(|model| model.satisfies(formula))
        {
            return Ok(Answer::Satisfied(model.clone()));
        }
        self.questions += 1;
        match self.solver(effort).and_then(|solver| solver.solve(formula)) {
            Ok(None) => Ok(Answer::Never),
            Ok(Some(model)) => {
                self.models.truncate(KEPT_MODELS - 1);
                self.models.insert(0, model.clone());
                Ok(Answer::Satisfied(model))
            }
            Err(Stop::Cancelled) => Err(Interrupted),
            Err(_) => Ok(Answer::Undecided),
        }
    }

    fn solver(&mut self, effort: u64) -> Result<&mut Solver, Stop> {
        Ok(match self.solvers.entry(effort) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(place) => {
                place.insert(Solver::new(&self.budget)?.with_effort(effort))
            }
        })
    }

    /// `condition`, and those of `others` that share variables with it, directly or through each other.
    fn connected(&mut self, condition: Term, mut others: Vec<Term>) -> Term {
        let (mut reached, mut kept): (FxHashSet<Var>, _) =
            (condition.variables().into_iter().collect(), vec![condition]);
        loop {
            let count = kept.len();
            others.retain(|other| {
                let variables = self.variables.entry(*other).or_insert_with(|| other.variables());
                let is_connected = variables.iter().any(|variable| reached.contains(variable));
                if is_connected {
                    reached.extend(variables.iter());
                    kept.push(*other);
                }
                !is_connected
            });
            if kept.len() == count {
                return Term::and(kept);
            }
        }
    }
}

impl Oracle for Prover {
    fn may_hold(&mut self, graph: &mut Graph, guard: Word, condition: Word) -> Result<bool, Interrupted> {
        if condition == Graph::TRUE || graph.facts(condition).depth > self.deepest {
            return Ok(true);
        }
        self.advance(INSTRUCTIONS_PER_UNIT)?;
        let mut shallow = graph.conjuncts(guard);
        shallow.retain(|bit| graph.facts(*bit).depth <= self.deepest);
        let others = shallow.into_iter().map(|bit| self.term(graph, bit)).collect();
        let condition = self.term(graph, condition);
        let formula = self.connected(condition, others);
        if let Some(known) = self.answers.get(&formula) {
            return Ok(*known);
        }
        let may_hold = !matches!(self.solve(graph, formula, PATH_EFFORT)?, Answer::Never);
        self.answers.insert(formula, may_hold);
        Ok(may_hold)
    }

    fn advance(&mut self, instructions: u64) -> Result<(), Interrupted> {
        self.budget.spend(instructions / INSTRUCTIONS_PER_UNIT).map_err(|_| Interrupted)
    }

    fn forget_cells(&mut self) {
        self.terms.forget();
        self.answers.clear();
    }
}
