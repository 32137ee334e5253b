//! One path through a link, as a polyhedron.
//!
//! What is not linear becomes a dimension of its own, tied to the others by facts that hold near the
//! model. The polyhedron covers the path; since every function is checked afterwards, it need not be exact.

use htsl_core::{Linear, Op, RBig, Sort, Term, Var};
use htsl_solve::Cube;
use htsl_solve::atoms::comparison;
use progaut::symbolic::Valuation;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Component, PartialProof};
use htsl_solve::{Solver, Stop};

pub(super) struct Path {
    pub(super) link: usize,
    /// A state and choices that take the path.
    pub(super) model: Valuation,
    pub(super) literals: Vec<Term>,
    pub(super) condition: Term,
    /// Sums that are at most zero.
    pub(super) inequalities: Vec<Linear>,
    /// Sums that are zero.
    pub(super) equations: Vec<Linear>,
    next: FxHashMap<Var, Linear>,
}

/// Paths through each link of `component`: all of them, unless there are more than about `most`.
pub(super) fn enumerate(
    proof: &PartialProof,
    component: &Component,
    most: usize,
    solver: &mut Solver,
) -> Result<Vec<Path>, Stop> {
    let mut paths = Vec::new();
    for &link in component.links() {
        solver.scoped(|solver| {
            solver.assert(proof.condition(link))?;
            for _ in 0..(most / component.links().len()).max(3) {
                let Some(model) = solver.solve(true.into())? else { break };
                let path = Path::new(proof, link, model);
                solver.budget().spend(50 + 5 * path.literals.len() as u64)?;
                solver.assert(!path.condition)?;
                paths.push(path);
            }
            Ok(())
        })?;
    }
    Ok(paths)
}

impl Path {
    pub(super) fn new(proof: &PartialProof, link: usize, model: Valuation) -> Path {
        let mut cube = Cube::new(&model);
        let invariant = proof.invariants()[proof.link(link).source];
        // A `!=` of the invariant would only split the path in two.
        let splits = |part: &Term| {
            matches!(part.literal(), (atom, false) if atom.op() == Some(Op::Eq))
                && invariant.conjuncts().contains(part)
        };
        let guard = proof.link(link).transition.guard().conjuncts();
        proof
            .condition(link)
            .conjuncts()
            .into_iter()
            .filter(|part| guard.contains(part) || !splits(part))
            .for_each(|part| cube.require(part));
        let updates = proof.link(link).transition.updates().iter().filter(|(var, _)| var.sort().is_number());
        let next: Vec<(Var, Term)> = updates.map(|(var, value)| (*var, cube.resolve(*value))).collect();
        let mut linearisation = Linearisation {
            cube,
            seen: FxHashSet::default(),
            inequalities: Vec::new(),
            equations: Vec::new(),
        };
        let next = next.into_iter().map(|(var, value)| (var, linearisation.sum(value))).collect();
        let mut position = 0;
        while let Some(&literal) = linearisation.cube.literals().get(position) {
            linearisation.add(literal);
            position += 1;
        }
        let Linearisation { cube, inequalities, equations, .. } = linearisation;
        let literals = cube.literals().to_vec();
        Path {
            link,
            condition: Term::and(literals.iter().copied()),
            literals,
            inequalities,
            equations,
            next,
            model,
        }
    }

    pub(super) fn next_value(&self, var: Var) -> Linear {
        self.next.get(&var).cloned().unwrap_or_else(|| Linear::of(var.term()))
    }
}

struct Linearisation<'a> {
    cube: Cube<'a>,
    seen: FxHashSet<Term>,
    inequalities: Vec<Linear>,
    equations: Vec<Linear>,
}

impl Linearisation<'_> {
    fn add(&mut self, literal: Term) {
        let (atom, positive) = literal.literal();
        let Some((op, sum, bound)) = comparison(atom) else { return };
        let excess = self.sum(sum) - Linear::from(bound);
        match (op, positive) {
            (Op::Eq, true) => self.equations.push(excess),
            (Op::Eq, false) => {}
            (_, true) => self.inequalities.push(excess),
            (_, false) if sum.sort() == Sort::Int => self.inequalities.push(Linear::from(RBig::ONE) - excess),
            (_, false) => self.inequalities.push(-excess),
        }
    }

    fn sum(&mut self, term: Term) -> Linear {
        let linear = Linear::of(term);
        for &(summand, _) in linear.summands() {
            if summand.as_var().is_none() && self.seen.insert(summand) {
                htsl_core::with_stack(|| self.describe(summand));
            }
        }
        linear
    }

    fn describe(&mut self, summand: Term) {
        let own = Linear::new([(summand, RBig::ONE)], RBig::ZERO);
        let one = || Linear::from(RBig::ONE);
        match (summand.op(), summand.arguments()) {
            (Some(Op::ToReal), &[inner]) => {
                let inner = self.sum(inner);
                self.equations.push(own - inner);
            }
            (Some(Op::ToInt), &[inner]) => {
                let inner = self.sum(inner);
                self.inequalities.extend([own.clone() - inner.clone(), inner - own - one()]);
            }
            (Some(Op::Div | Op::Rem), &[dividend, divisor]) if summand.sort() == Sort::Int => {
                self.division(dividend, divisor)
            }
            (Some(Op::Mul), &[first, ref rest @ ..]) => {
                let second = if let [only] = rest { *only } else { Term::apply(Op::Mul, rest) };
                self.product(own, first, second);
            }
            _ => {}
        }
    }

    fn division(&mut self, dividend: Term, divisor: Term) {
        let [quotient, remainder] = [Op::Div, Op::Rem].map(|op| Term::apply(op, [dividend, divisor]));
        self.seen.extend([quotient, remainder]);
        let [quotient, remainder] = [quotient, remainder].map(Linear::of);
        let (whole, by) = (self.sum(dividend), self.sum(divisor));
        let mut holds = |condition: Term| {
            self.cube.require(condition);
            self.cube.value(condition).is_true()
        };
        if !holds(Term::int(1).at_most(divisor)) {
            return;
        }
        let (natural, halves) = (
            divisor.as_value().is_none() && holds(Term::int(0).at_most(dividend)),
            holds(Term::int(2).at_most(divisor)),
        );
        self.inequalities
            .extend([-remainder.clone(), remainder.clone() - by.clone() + Linear::from(RBig::ONE)]);
        if by.summands().is_empty() {
            self.equations.push(quotient * by.constant() + remainder - whole);
        } else if natural {
            self.inequalities.extend([
                -quotient.clone(),
                quotient * &RBig::from(1 + u8::from(halves)) + remainder - whole,
            ]);
        }
    }

    /// McCormick's inequalities, with each factor in the interval between -2 and 2, or beyond, that it lies in.
    fn product(&mut self, own: Linear, first: Term, second: Term) {
        let (first_sides, second_sides) = (self.sides(first), self.sides(second));
        let (first, second) = (self.sum(first), self.sum(second));
        for (a, first_above) in &first_sides {
            for (b, second_above) in &second_sides {
                let shifted = own.clone() - first.clone() * b - second.clone() * a + Linear::from(a * b);
                self.inequalities.push(if first_above == second_above { -shifted } else { shifted });
            }
        }
    }

    /// The nearest small integers on either side of `factor`, each with whether `factor` is at or above it.
    fn sides(&mut self, factor: Term) -> Vec<(RBig, bool)> {
        let value = self.cube.value(factor).to_rational().unwrap_or_default();
        let small = || (-2..=2).map(RBig::from);
        let below = small().rfind(|limit| *limit <= value).map(|limit| (limit, true));
        let sides: Vec<(RBig, bool)> = below
            .into_iter()
            .chain(small().find(|limit| *limit >= value).map(|limit| (limit, false)))
            .collect();
        let far = sides.len() == 2
            && sides[0].0 == sides[1].0
            && (sides[0].0 == RBig::from(2) || sides[0].0 == RBig::from(-2));
        let sides = if far {
            sides.into_iter().filter(|(limit, above)| *above == (*limit > RBig::ZERO)).collect()
        } else {
            sides
        };
        for (limit, above) in &sides {
            let limit = Linear::from(limit.clone()).to_term(factor.sort());
            self.cube.require(if *above { limit.at_most(factor) } else { factor.at_most(limit) });
        }
        sides
    }
}
