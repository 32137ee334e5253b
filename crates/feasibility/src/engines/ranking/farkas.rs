//! Synthesises linear and nested ranking functions by Farkas' lemma.
//!
//! With nesting d there are functions f₁ … f_d at each location (Leike and Heizmann's nested template).
//! On a *falling* path f₁ falls, each fᵢ rises by less than fᵢ₋₁, and f_d is not negative; on every other
//! path none rises. At least one path must be falling. Paths are added as the check finds them missing.

use std::collections::BTreeMap;

use htsl_core::{Linear, RBig, Sort, Term, UBig, Var, VarKind};
use htsl_solve::atoms::number_term;
use progaut::symbolic::{Valuation, is_choice};

use super::path::Path;
use crate::check::{Component, PartialProof, ProofStep, Ranking};
use htsl_solve::{Solver, Stop};

const MOST_REFINEMENTS: usize = 24;
const EFFORT: u64 = 400_000;

/// Adds functions with this nesting to `proof`, if there are any.
pub(super) fn synthesise(
    proof: &mut PartialProof,
    component: &Component,
    paths: &mut Vec<Path>,
    nesting: usize,
    solver: &mut Solver,
) -> Result<bool, Stop> {
    let mut program =
        Program::new(proof, component, nesting, Solver::new(solver.budget())?.with_effort(EFFORT));
    for path in paths.iter() {
        program.add(proof, path)?;
    }
    'refine: for _ in 0..MOST_REFINEMENTS {
        let Some(solution) = program.solve()? else { break };
        let mut ranked = proof.clone();
        for ranking in program.rankings(&solution) {
            if let Some(rise) = ranked.add_step(ProofStep::Rank(component.clone(), ranking), solver)? {
                let path = Path::new(proof, rise.link, rise.model);
                if paths.iter().any(|known| known.link == path.link && known.condition == path.condition) {
                    break 'refine;
                }
                program.add(proof, &path)?;
                paths.push(path);
                continue 'refine;
            }
        }
        let falling =
            paths.iter().zip(&program.falling).filter(|(_, (switch, _))| solution.satisfies(*switch));
        if falling.clone().all(|(path, _)| path.model.satisfies(ranked.condition(path.link))) {
            break;
        }
        *proof = ranked;
        return Ok(true);
    }
    Ok(false)
}

/// A sum over the dimensions of a path whose coefficients are sums over the unknowns; `None` is the constant.
#[derive(Clone, Default)]
struct Template(BTreeMap<Option<Term>, Vec<Linear>>);

impl Template {
    /// Adds `factor`, a sum over the unknowns, times `sum`.
    fn add(&mut self, factor: &Linear, sum: &Linear) {
        let constant = (!sum.constant().is_zero()).then(|| (None, sum.constant()));
        for (dimension, coefficient) in
            sum.summands().iter().map(|(summand, coefficient)| (Some(*summand), coefficient)).chain(constant)
        {
            self.0.entry(dimension).or_default().push(factor.clone() * coefficient);
        }
    }
}

/// The linear program, with a switch for each path.
struct Program {
    solver: Solver,
    variables: Vec<Var>,
    /// For each level of nesting and each location, an unknown for each variable and one for the constant.
    functions: Vec<BTreeMap<usize, Vec<Term>>>,
    /// For each path, whether it is falling, and whether its link is marked.
    falling: Vec<(Term, bool)>,
    unknowns: u32,
}

impl Program {
    fn new(proof: &PartialProof, component: &Component, nesting: usize, solver: Solver) -> Program {
        let terms = component.links().iter().flat_map(|link| proof.link(*link).transition.terms());
        let mut variables = Term::variables_of(terms);
        variables.retain(|var| var.sort().is_number() && !is_choice(*var));
        let mut program =
            Program { solver, variables, functions: Vec::new(), falling: Vec::new(), unknowns: 0 };
        for _ in 0..nesting {
            let mut level = BTreeMap::new();
            for link in component.links() {
                let unknowns =
                    || (0..=program.variables.len()).map(|_| program.unknown(Sort::Real)).collect();
                level.entry(proof.link(*link).source).or_insert_with(unknowns);
            }
            program.functions.push(level);
        }
        program
    }

    fn unknown(&mut self, sort: Sort) -> Term {
        self.unknowns += 1;
        Var::of_kind(VarKind::Unknown, "#unknown", sort).with_copy(self.unknowns).term()
    }

    /// Adds `sign` times the function of this level and location, on the given values of the variables.
    fn add_function(
        &self,
        template: &mut Template,
        (level, at): (usize, usize),
        sign: &RBig,
        value: impl Fn(Var) -> Linear,
    ) {
        let values = self.variables.iter().map(|var| value(*var)).chain([Linear::from(RBig::ONE)]);
        self.functions[level][&at]
            .iter()
            .zip(values)
            .for_each(|(unknown, value)| template.add(&(Linear::of(*unknown) * sign), &value));
    }

    fn add(&mut self, proof: &PartialProof, path: &Path) -> Result<(), Stop> {
        let link = proof.link(path.link);
        let (switch, now) = (self.unknown(Sort::Bool), |var: Var| Linear::of(var.term()));
        let one = Linear::from(RBig::ONE);
        let (mut falling, mut level_off) = (Vec::new(), Vec::new());
        for level in 0..self.functions.len() {
            let mut rise = Template::default();
            self.add_function(&mut rise, (level, link.target), &RBig::ONE, |var| path.next_value(var));
            self.add_function(&mut rise, (level, link.source), &RBig::NEG_ONE, now);
            if level == 0 {
                let drop = self.unknown(Sort::Real);
                rise.add(&Linear::of(drop), &one);
                falling.push(one.to_term(Sort::Real).at_most(drop));
                let never_rises =
                    self.never_positive(path, rise) & Term::from(Sort::Real.zero()).at_most(drop);
                self.solver.assert(never_rises)?;
            } else {
                level_off.push(self.never_positive(path, rise.clone()));
                self.add_function(&mut rise, (level - 1, link.source), &RBig::NEG_ONE, now);
                rise.add(&one, &one);
                falling.push(self.never_positive(path, rise));
            }
        }
        let mut negated = Template::default();
        self.add_function(&mut negated, (self.functions.len() - 1, link.source), &RBig::NEG_ONE, now);
        falling.push(self.never_positive(path, negated));
        self.falling.push((switch, link.marked));
        self.solver.assert(switch.implies(Term::and(falling)) & (switch | Term::and(level_off)))
    }

    /// Farkas' condition for `template` to be at most zero on the whole path.
    fn never_positive(&mut self, path: &Path, mut template: Template) -> Term {
        let zero: Term = Sort::Real.zero().into();
        let mut conditions = Vec::new();
        for (row, signed) in path
            .inequalities
            .iter()
            .map(|row| (row, true))
            .chain(path.equations.iter().map(|row| (row, false)))
        {
            let multiplier = self.unknown(Sort::Real);
            conditions.extend(signed.then(|| zero.at_most(multiplier)));
            template.add(&-Linear::of(multiplier), row);
        }
        for (dimension, parts) in template.0 {
            let total = parts.into_iter().sum::<Linear>().to_term(Sort::Real);
            conditions.push(if dimension.is_some() { total.equals(zero) } else { total.at_most(zero) });
        }
        Term::and(conditions)
    }

    /// A solution in which all paths of marked links fall, or else any one path.
    fn solve(&mut self) -> Result<Option<Valuation>, Stop> {
        let marked = Term::and(self.falling.iter().filter(|(_, marked)| *marked).map(|(switch, _)| *switch));
        let any = Term::or(self.falling.iter().map(|(switch, _)| *switch));
        match self.solver.solve(marked & any)? {
            None if marked != any => self.solver.solve(any),
            solution => Ok(solution),
        }
    }

    /// The functions of `solution`, all scaled by one factor to have integer coefficients.
    fn rankings(&self, solution: &Valuation) -> Vec<Ranking> {
        let value = |unknown: &Term| solution.evaluate(*unknown).to_rational().unwrap_or_default();
        let unknowns = self.functions.iter().flat_map(|level| level.values().flatten());
        let scale =
            unknowns.fold(UBig::ONE, |scale, unknown| (value(unknown) * &scale).denominator() * scale);
        let any_real = self.variables.iter().any(|var| var.sort() == Sort::Real);
        let function = |unknowns: &Vec<Term>| {
            let summands =
                self.variables.iter().zip(unknowns).map(|(var, unknown)| (var.term(), value(unknown)));
            let sum = Linear::new(summands, unknowns.last().map(value).unwrap_or_default())
                * &RBig::from(scale.clone());
            let term = number_term(&sum);
            if any_real && term.sort() == Sort::Int {
                Term::simplified(htsl_core::Op::ToReal, &[term])
            } else {
                term
            }
        };
        self.functions
            .iter()
            .map(|level| level.iter().map(|(at, unknowns)| (*at, function(unknowns))).collect())
            .collect()
    }
}
