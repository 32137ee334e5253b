//! The one quantifier elimination: a loop of model-based projections.
//!
//! Z3's tactics `qe2` and `qe_rec` do not preserve equivalence, so none is used. Here each case is the
//! formula itself with terms put in, so it implies the quantified formula by construction, and the loop
//! ends only when the solver has shown that the cases cover everything.

use htsl_core::{Op, Sort, Substitution, Term, Var};
use rustc_hash::FxHashMap;

use super::{Cube, skolem_terms};
use crate::{Solver, Stop};

/// `exists variables. formula` without the quantifier.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Elimination {
    /// Conditions, each with terms for the variables that make the formula true where it holds.
    pub cases: Vec<(Term, Vec<(Var, Term)>)>,
}

impl Elimination {
    /// Where some values of the variables make the formula true.
    pub fn condition(&self) -> Term {
        Term::or(self.cases.iter().map(|(condition, _)| *condition))
    }

    /// For each variable one term, which makes the formula true wherever [`condition`](Self::condition) holds.
    pub fn witnesses(&self) -> Vec<(Var, Term)> {
        let Some(((_, last), earlier)) = self.cases.split_last() else { return Vec::new() };
        let joined = |(index, (var, term)): (usize, &(Var, Term))| {
            (
                *var,
                earlier
                    .iter()
                    .rev()
                    .fold(*term, |otherwise, (condition, terms)| condition.ite(terms[index].1, otherwise)),
            )
        };
        last.iter().enumerate().map(joined).collect()
    }
}

/// Eliminates `variables` from `formula`, exactly where the assertions of `solver` hold. Those must not
/// mention the variables. It gives up after `most_cases`.
pub fn eliminate(
    solver: &mut Solver,
    formula: Term,
    variables: &[Var],
    most_cases: usize,
) -> Result<Elimination, Stop> {
    let (formula, copied) = without_copies(formula, variables);
    solver.scoped(|solver| {
        solver.assert(formula)?;
        let mut elimination = Elimination::default();
        while let Some(model) = solver.solve(true.into())? {
            if elimination.cases.len() == most_cases {
                return Err(Stop::because(format!("a quantifier does not go away in {most_cases} cases")));
            }
            let mut terms = skolem_terms(formula, variables, &model);
            for (var, term) in &mut terms {
                *term = copied.get(var).copied().unwrap_or(*term);
            }
            let mut condition = Substitution::from_iter(terms.iter().copied()).apply(formula);
            if !model.satisfies(condition) {
                return Err(Stop::false_model());
            }
            if variables.is_empty() {
                return Ok(Elimination { cases: vec![(formula, terms)] });
            }
            // A whole instance covers more, but nested eliminations would multiply its size.
            if condition.size() > 2_000 {
                let mut cube = Cube::new(&model);
                cube.require(condition);
                condition = Term::and(cube.literals().iter().copied());
            }
            solver.budget().spend(20 * variables.len() as u64)?;
            solver.assert(!condition)?;
            elimination.cases.push((condition, terms));
        }
        Ok(elimination)
    })
}

/// `formula` without those Booleans among `variables` that it equates with a term over the others, and those terms. A
/// projection would make a case of each of their values.
fn without_copies(formula: Term, variables: &[Var]) -> (Term, FxHashMap<Var, Term>) {
    let mut copied = FxHashMap::default();
    for (atom, positive) in formula.conjuncts().into_iter().map(Term::literal) {
        let (Some(Op::Eq), &[left, right]) = (atom.op(), atom.arguments()) else { continue };
        for (own, other) in [(left, right), (right, left)] {
            if let Some(var) = own.as_var().filter(|var| var.sort() == Sort::Bool && variables.contains(var))
                && !other.variables().iter().any(|var| variables.contains(var))
            {
                copied.entry(var).or_insert(other.signed(positive));
            }
        }
    }
    (copied.iter().map(|(var, term)| (*var, *term)).collect::<Substitution>().apply(formula), copied)
}
