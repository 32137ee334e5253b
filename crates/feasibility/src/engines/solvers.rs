//! The solvers with which a search finds what to propose.

use htsl_core::{Op, Sort, Term, Var, VarKind};
use htsl_solve::atoms::is_product;
use htsl_solve::{Assuming, Budget, Solver, Stop};
use rustc_hash::FxHashMap;

use crate::check::{QUERY_EFFORT, has_binder};

/// One for many queries about these `terms`. Nothing may be believed on its word.
pub(super) fn search_solver(terms: impl IntoIterator<Item = Term>, budget: &Budget) -> Result<Solver, Stop> {
    let mut is_linear = true;
    Term::walk(terms, |part| {
        let divides =
            matches!(part.op(), Some(Op::Div | Op::Rem)) && part.arguments()[1].as_value().is_none();
        is_linear &= !is_product(part) && !divides;
        is_linear
    });
    Ok(if is_linear { Solver::for_linear_search(budget)? } else { Solver::new(budget)? }
        .with_effort(QUERY_EFFORT))
}

/// A solver that has each formula under a flag of its own. So a query can take any of them, finds them read already,
/// and is told which it has needed.
pub(super) struct Switchboard {
    solver: Solver,
    flags: FxHashMap<Term, Term>,
    /// Whether a formula stays after its query.
    keeps: bool,
}

impl Switchboard {
    pub(super) fn new(solver: Solver, keeps: bool) -> Switchboard {
        Switchboard { solver, flags: FxHashMap::default(), keeps }
    }

    /// How many formulas it has.
    pub(super) fn len(&self) -> usize {
        self.flags.len()
    }

    /// A model of the `facts` and the `clauses`, or else the names of some clauses that contradict the facts.
    pub(super) fn solve(
        &mut self,
        facts: &[Term],
        clauses: &[(usize, Term)],
    ) -> Result<Assuming<usize>, Stop> {
        let Switchboard { solver, flags, keeps } = self;
        // One with a `sum` or an `all` would burden every later query.
        let is_new = |formula: &Term| !flags.contains_key(formula);
        let formulas = || facts.iter().copied().chain(clauses.iter().map(|(_, clause)| *clause));
        let (lasting, passing): (Vec<Term>, Vec<Term>) =
            formulas().filter(is_new).partition(|formula| *keeps && !has_binder(*formula));
        lasting.into_iter().try_for_each(|formula| add(formula, flags, solver))?;
        let mut ask = |solver: &mut Solver| {
            passing.iter().try_for_each(|formula| add(*formula, flags, solver))?;
            Ok(
                match solver
                    .solve_assuming(true.into(), formulas().map(|formula| flags[&formula]).collect())?
                {
                    Assuming::Model(model) => Assuming::Model(model),
                    Assuming::Core(core) => {
                        let needed = clauses.iter().filter(|(_, clause)| core.contains(&flags[clause]));
                        Assuming::Core(needed.map(|(name, _)| *name).collect())
                    }
                },
            )
        };
        let answer = if passing.is_empty() { ask(solver) } else { solver.scoped(ask) };
        passing.iter().for_each(|formula| _ = flags.remove(formula));
        answer
    }
}

/// Asserts `formula` under a new flag, unless it has one.
fn add(formula: Term, flags: &mut FxHashMap<Term, Term>, solver: &mut Solver) -> Result<(), Stop> {
    if flags.contains_key(&formula) {
        return Ok(());
    }
    let flag = Var::of_kind(VarKind::Unknown, "#switch", Sort::Bool).with_copy(flags.len() as u32).term();
    flags.insert(formula, flag);
    solver.assert(flag.implies(formula))
}
