//! An incremental solver over terms, which pays for its work from a budget.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use htsl_core::{Op, Sort, Term, Var};
use progaut::symbolic::Valuation;
use rustc_hash::FxHashSet;

use super::binders;
use super::division::division_law;
use super::instances::{self, Instances};
use super::integers::Integers;
use super::offsets::bounds_on_branchings;
use super::whole_types;
use super::z3::{Answer, Context, Fidelity, Handle, Logic};
use crate::atoms::{is_product, small_ranges};
use crate::budget::lock;
use crate::{Budget, Stop, Technique};

/// The work of a query's first attempt. A query that needs more makes way and tries again with twice as much.
const FIRST_SLICE: u64 = 30_000;
/// What a query costs besides the steps that Z3 counts.
const OVERHEAD: u64 = 60;
/// What each subterm of the assertions adds to a limited effort.
const EFFORT_PER_TERM: u64 = 100;
/// Z3's steps in a unit of work.
const STEPS_PER_UNIT: u64 = 3;
/// How much more work a query over integers gets than the attempt on bit-vectors before it.
const INTEGER_SHARE: u64 = 4;

/// A stack of assertions, which are normal terms. A query that Z3 cannot decide ends in [`Stop::Inconclusive`].
pub struct Solver {
    budget: Budget,
    context: Arc<Mutex<Context>>,
    handle: Handle,
    logic: Logic,
    effort: u64,
    slice: u64,
    /// The subterms of the assertions, as a set and in the order of their arrival.
    seen: FxHashSet<Term>,
    trail: Vec<Term>,
    variables: Vec<Var>,
    assertions: Vec<Term>,
    /// The `sum`s and `all`s in the trail, whose insides are not.
    binders: Vec<Term>,
    /// The flags that the running query assumes, and those that its last refutation has needed.
    assumed: Vec<Term>,
    core: Vec<Term>,
}

/// The answer to a query [under assumptions](Solver::solve_assuming).
#[doc(hidden)]
pub enum Assuming<Reason> {
    /// These values satisfy it.
    Model(Valuation),
    /// There are none, and that takes no other assumptions than these.
    Core(Vec<Reason>),
}

impl Solver {
    /// A solver without assertions.
    pub fn new(budget: &Budget) -> Result<Solver, Stop> {
        Solver::for_logic(budget, Logic::General)
    }

    /// A solver that is quicker on many small queries without products. It has Z3's older arithmetic, so it is only for
    /// searches whose findings are checked.
    #[doc(hidden)]
    pub fn for_linear_search(budget: &Budget) -> Result<Solver, Stop> {
        Solver::for_logic(budget, Logic::Linear)
    }

    pub(super) fn for_logic(budget: &Budget, logic: Logic) -> Result<Solver, Stop> {
        budget.spend(200)?;
        let shared = budget.lane().shared.get_or_init(|| Some(Arc::new(Mutex::new(Context::new()?))));
        let context: Option<Arc<Mutex<Context>>> = shared.clone().and_then(|shared| shared.downcast().ok());
        let context = context.ok_or_else(|| Stop::because("Z3 could not start"))?;
        let handle = lock(&context).new_solver(logic)?;
        Ok(Solver {
            budget: budget.clone(),
            context,
            handle,
            logic,
            effort: u64::MAX,
            slice: 0,
            seen: FxHashSet::default(),
            trail: Vec::new(),
            variables: Vec::new(),
            assertions: Vec::new(),
            binders: Vec::new(),
            assumed: Vec::new(),
            core: Vec::new(),
        })
    }

    /// The solver with each query limited to about this much [work](Budget::spend), more for a large one.
    pub fn with_effort(mut self, effort: u64) -> Solver {
        self.effort = effort;
        self
    }

    /// The budget that the solver pays from.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Adds a Boolean term to the assertions.
    pub fn assert(&mut self, term: Term) -> Result<(), Stop> {
        if term.is_true() {
            return Ok(());
        }
        let (before, known_binders) = (self.trail.len(), self.binders.len());
        self.assertions.push(term);
        Term::walk([term], |part| {
            let new = self.seen.insert(part);
            if new {
                self.trail.push(part);
                self.variables.extend(part.as_var());
            }
            if new && part.op().is_some_and(Op::is_binder) {
                self.binders.push(part);
                self.variables.extend(part.variables());
                return false;
            }
            new
        });
        // What follows from `term` anyway, and helps Z3.
        let mut lemmas = bounds_on_branchings(&self.trail[before..]);
        if self.trail[before..].iter().any(|part| is_product(*part)) {
            lemmas.extend(small_ranges(term));
        }
        lemmas.extend(self.trail[before..].iter().filter_map(|part| division_law(*part)));
        [term]
            .into_iter()
            .chain(lemmas)
            .try_for_each(|formula| lock(&self.context).assert(self.handle, formula))?;
        self.budget.spend(2 * (self.trail.len() - before) as u64)?;
        for number in known_binders..self.binders.len() {
            for lemma in binders::lemmas(self.binders[number]) {
                htsl_core::with_stack(|| self.assert(lemma))?;
            }
        }
        Ok(())
    }

    /// Runs `work`, and then forgets what it asserted.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Solver) -> Result<T, Stop>) -> Result<T, Stop> {
        lock(&self.context).push(self.handle)?;
        let (terms, variables) = (self.trail.len(), self.variables.len());
        let (assertions, binders) = (self.assertions.len(), self.binders.len());
        let result = work(self);
        self.assertions.truncate(assertions);
        self.binders.truncate(binders);
        self.trail.drain(terms..).for_each(|term| _ = self.seen.remove(&term));
        self.variables.truncate(variables);
        lock(&self.context).pop(self.handle)?;
        result
    }

    /// Values that satisfy the assertions and `term`, or `None` if there are none.
    pub fn solve(&mut self, term: Term) -> Result<Option<Valuation>, Stop> {
        self.query(term, |solver| solver.model())
    }

    /// Like [`solve`](Solver::solve), where `flags` are true. They are Boolean variables.
    #[doc(hidden)]
    pub fn solve_assuming(&mut self, term: Term, flags: Vec<Term>) -> Result<Assuming<Term>, Stop> {
        let count = self.assertions.len();
        self.assertions.extend(&flags);
        (self.assumed, self.core) = (flags, Vec::new());
        let answer = self.solve(term);
        self.assumed.clear();
        self.assertions.truncate(count);
        Ok(answer?.map_or_else(|| Assuming::Core(std::mem::take(&mut self.core)), Assuming::Model))
    }

    /// Whether some values satisfy the assertions and `term`.
    pub fn is_satisfiable(&mut self, term: Term) -> Result<bool, Stop> {
        Ok(self.query(term, |_| Ok(()))?.is_some())
    }

    /// Whether the assertions are shown to exclude `term`; `false` where the solver cannot tell.
    pub fn excludes(&mut self, term: Term) -> Result<bool, Stop> {
        Ok(Stop::tolerate(self.is_satisfiable(term))? == Some(false))
    }

    fn query<T>(
        &mut self,
        term: Term,
        found: impl Fn(&mut Solver) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        if term.is_false() {
            return Ok(None);
        }
        let ask = |solver: &mut Solver| {
            solver.assert(term)?;
            if !solver.binders.is_empty() {
                return solver.check_with_binders(found);
            }
            solver.check()?.then(|| found(solver)).transpose()
        };
        if term.is_true() && self.binders.is_empty() { ask(self) } else { self.scoped(ask) }
    }

    fn check_with_binders<T>(
        &mut self,
        found: impl Fn(&mut Solver) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        for (length, rounds) in binders::WRITTEN_OUT.into_iter().zip(binders::ROUNDS_BEFORE) {
            if rounds > 0 && self.scoped(|solver| solver.is_refuted_by_instances(rounds))? {
                return Ok(None);
            }
            let answer =
                self.scoped(|solver| solver.has_short_model(length)?.then(|| found(solver)).transpose())?;
            if answer.is_some() {
                return Ok(answer);
            }
        }
        Err(Stop::because("a query about a `sum` or an `all` has no model with a short range"))
    }

    fn is_refuted_by_instances(&mut self, rounds: usize) -> Result<bool, Stop> {
        let mut instances = self.instances(&[Op::All, Op::Every])?;
        for _ in 0..rounds {
            self.instantiate(&mut instances, &[])?;
        }
        Ok(!self.check()?)
    }

    /// Whether there is a model in which no range has more than `length` integers.
    fn has_short_model(&mut self, length: usize) -> Result<bool, Stop> {
        const MOST_BINDERS: usize = 2_000;
        let mut written = 0;
        let mut write_out = |solver: &mut Solver| {
            while let Some(&binder) = solver.binders.get(written).filter(|_| written < MOST_BINDERS) {
                solver.assert(binders::written_out(binder, length))?;
                written += 1;
            }
            Ok::<bool, Stop>(written < MOST_BINDERS)
        };
        write_out(self)?;
        let mut instances = self.instances(&[Op::Every])?;
        self.instantiate(&mut instances, &[])?;
        Ok(write_out(self)? && self.check()? && self.pin_finite_tables(&mut instances)?)
    }

    /// The instances of the binders of these `kinds`, whose witnesses are named by now.
    fn instances(&mut self, kinds: &'static [Op]) -> Result<Instances, Stop> {
        let (instances, lemmas) = Instances::new(kinds, &self.assertions, &self.variables);
        lemmas.into_iter().try_for_each(|lemma| self.assert(lemma))?;
        Ok(instances)
    }

    fn instantiate(&mut self, instances: &mut Instances, extra: &[Term]) -> Result<(), Stop> {
        instances.round(&self.trail, extra).into_iter().try_for_each(|lemma| self.assert(lemma))
    }

    /// Whether the model that Z3 has found is exact, or an exact one has been found and asserted in its place.
    fn pin_finite_tables(&mut self, instances: &mut Instances) -> Result<bool, Stop> {
        if self.binders.iter().all(|binder| binder.op() != Some(Op::Every)) {
            return Ok(true);
        }
        let goals = self.assertions.clone();
        for _ in 0..whole_types::MOST_REFINEMENTS {
            let (model, _) = lock(&self.context).values(self.handle, &self.variables, &self.trail)?;
            let accessed = instances::indices(&self.trail);
            let (indices, mut projection) =
                (accessed.iter().map(|index| model.evaluate(*index)).collect(), model.clone());
            self.variables
                .iter()
                .for_each(|var| projection.set(*var, whole_types::projected(&model.get(*var), &indices)));
            self.budget.spend(2 * self.trail.len() as u64)?;
            if let Some(exact) =
                [&projection, &model].into_iter().find(|each| goals.iter().all(|goal| each.satisfies(*goal)))
            {
                self.assert(Term::and(
                    self.variables.iter().map(|var| var.term().equals(exact.get(*var).into())),
                ))?;
                return self.check();
            }
            self.instantiate(instances, &[accessed, whole_types::entries(&model, &self.variables)].concat())?;
            if !self.check()? {
                break;
            }
        }
        Ok(false)
    }

    fn model(&mut self) -> Result<Valuation, Stop> {
        let (model, fidelity) = lock(&self.context).values(self.handle, &self.variables, &self.trail)?;
        self.budget.spend(20 + self.variables.len() as u64)?;
        if fidelity == Fidelity::Tabulated && !self.assertions.iter().all(|term| model.satisfies(*term)) {
            return Err(Stop::because("Z3's model holds an array that is no finite table"));
        }
        Ok(model)
    }

    pub(super) fn with_context<T>(&self, work: impl FnOnce(&mut Context, Handle) -> T) -> T {
        work(&mut lock(&self.context), self.handle)
    }

    pub(super) fn check(&mut self) -> Result<bool, Stop> {
        // Spacer starts afresh on each attempt, and crashes if its limit changes after the first.
        let mut slice =
            if matches!(self.logic, Logic::Horn(_)) { self.effort } else { FIRST_SLICE.min(self.effort) };
        let mut left = self.effort.saturating_add(EFFORT_PER_TERM * self.trail.len() as u64);
        let mut tries_integers = true;
        loop {
            if std::mem::replace(&mut self.slice, slice) != slice {
                lock(&self.context).limit_steps(self.handle, slice.saturating_mul(STEPS_PER_UNIT))?;
            }
            let answer = self.attempt(slice)?;
            if matches!(answer, Answer::Unfinished | Answer::Undecided) && tries_integers {
                match self.satisfiable_as_integers(slice)? {
                    Some(false) => {
                        log::debug!("{} has an effect", Technique::Words);
                        self.core.clone_from(&self.assumed);
                        return Ok(false);
                    }
                    outcome => tries_integers = outcome.is_none(),
                }
            }
            left = left.saturating_sub(slice);
            match answer {
                Answer::Satisfiable => return Ok(true),
                Answer::Unsatisfiable => return Ok(false),
                Answer::Unfinished if left > 0 => {}
                Answer::Unfinished | Answer::Undecided => {
                    return Err(Stop::because("Z3 could not decide a query"));
                }
            }
            slice = slice.saturating_mul(if self.budget.lane().is_contended() { 3 } else { 16 }).min(left);
        }
    }

    fn attempt(&mut self, slice: u64) -> Result<Answer, Stop> {
        if slice > FIRST_SLICE {
            self.budget.wait_to_afford(slice - FIRST_SLICE)?;
        }
        self.budget.proceed()?;
        let patience = if self.budget.is_deterministic() { 12 } else { 3 };
        let allowed = Duration::from_micros(slice.saturating_mul(patience));
        let (answer, steps) = lock(&self.context).check(self.handle, &self.assumed, &self.budget, allowed)?;
        if answer == Answer::Unsatisfiable && !self.assumed.is_empty() {
            self.core = lock(&self.context).core(self.handle)?;
        }
        let counted = OVERHEAD + steps / STEPS_PER_UNIT;
        self.budget.spend(if answer == Answer::Unfinished { counted.max(slice) } else { counted })?;
        Ok(answer)
    }

    fn has_bits(&self) -> bool {
        !matches!(self.logic, Logic::Horn(_))
            && self.variables.iter().any(|var| matches!(var.sort(), Sort::BitVec(_)))
    }

    /// Whether the assertions have a model once [`Integers`] stand for bit-vectors. Only a no carries over.
    fn satisfiable_as_integers(&mut self, slice: u64) -> Result<Option<bool>, Stop> {
        if !self.has_bits() || !self.budget.allows(Technique::Words) {
            return Ok(None);
        }
        let mut integers = Integers::default();
        let translated: Vec<Term> = self.assertions.iter().map(|term| integers.of(*term)).collect();
        let mut solver = Solver::new(&self.budget)?.with_effort(slice.saturating_mul(INTEGER_SHARE));
        solver.assert(Term::and(translated) & integers.widths())?;
        if solver.has_bits() { Ok(None) } else { Stop::tolerate(solver.is_satisfiable(true.into())) }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        lock(&self.context).delete_solver(self.handle);
    }
}
