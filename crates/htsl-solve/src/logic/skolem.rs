//! Model-based projection, by terms that stand for the projected variables.
//!
//! Putting any terms at all for the variables under-approximates their existential quantification, so
//! nothing here can make a result wrong. A good term only makes the approximation wider. For linear
//! arithmetic the terms are those of Loos and Weispfenning, of which there are finitely many.

use htsl_core::{IBig, Linear, Op, RBig, Sort, Substitution, Term, Value, Var};
use progaut::symbolic::Valuation;

use super::Cube;
use crate::atoms::{comparison, is_product};

/// A term for each of `variables`, over the other variables, with which `formula` is still true in `model`.
pub fn skolem_terms(formula: Term, variables: &[Var], model: &Valuation) -> Vec<(Var, Term)> {
    let mut cube = Cube::new(model);
    cube.require(formula);
    let mut projection =
        Projection { literals: cube.literals().to_vec(), model: model.clone(), definitions: Vec::new() };
    let mut open: Vec<Var> = Vec::new();
    for &var in variables.iter().rev() {
        if !projection.solve_equation(var) {
            open.push(var);
        }
    }
    for var in open {
        while !projection.solve_equation(var) {
            if !projection.fix_a_factor(var, variables) {
                projection.choose(var);
                break;
            }
        }
    }
    // A definition may mention variables that were defined after it.
    let mut solved: rustc_hash::FxHashMap<Var, Term> = Default::default();
    for (var, term) in projection.definitions.into_iter().rev() {
        let closed = term.map_variables(|inner| solved.get(&inner).copied().unwrap_or_else(|| inner.term()));
        solved.insert(var, closed);
    }
    variables
        .iter()
        .map(|var| (*var, solved.get(var).copied().unwrap_or_else(|| model.get(*var).into())))
        .collect()
}

struct Projection {
    literals: Vec<Term>,
    model: Valuation,
    definitions: Vec<(Var, Term)>,
}

/// `var` against `limit`, as a literal demands it.
struct Bound {
    limit: Term,
    strict: bool,
}

impl Projection {
    fn about(&self, var: Var) -> Vec<Term> {
        self.literals.iter().copied().filter(|literal| literal.mentions(var)).collect()
    }

    fn define(&mut self, var: Var, term: Term) {
        let mut substitution = Substitution::from_iter([(var, term)]);
        self.literals.iter_mut().for_each(|literal| *literal = substitution.apply(*literal));
        self.literals.retain(|literal| !literal.is_true());
        self.definitions.push((var, term));
    }

    /// Defines `var` as the first candidate with which the literals stay true.
    fn try_candidates(
        &mut self,
        var: Var,
        about: &[Term],
        candidates: impl IntoIterator<Item = Term>,
    ) -> bool {
        let original = self.model.get(var);
        for candidate in candidates.into_iter().filter(|candidate| !candidate.mentions(var)) {
            let value = self.model.evaluate(candidate);
            self.model.set(var, value);
            if about.iter().all(|literal| self.model.satisfies(*literal)) {
                self.define(var, candidate);
                return true;
            }
        }
        self.model.set(var, original);
        false
    }

    fn solve_equation(&mut self, var: Var) -> bool {
        let about = self.about(var);
        let equations = about.iter().filter(|literal| literal.op() == Some(Op::Eq));
        let mut solutions: Vec<Term> = equations
            .filter_map(|equation| {
                let &[left, right] = equation.arguments() else { return None };
                isolate(var, left, right).or_else(|| isolate(var, right, left))
            })
            .collect();
        solutions.sort_by_key(|solution| (solution.as_value().is_none(), solution.size()));
        self.try_candidates(var, &about, solutions)
    }

    /// Where `var` is multiplied by another of `variables` that is smaller in the model, gives that one its
    /// value, which leaves `var` to be solved for. Says whether it did.
    fn fix_a_factor(&mut self, var: Var, variables: &[Var]) -> bool {
        let size = |var: Var| self.model.get(var).to_rational().map(|number| number.sqr());
        let mut smaller = None;
        Term::walk(self.about(var), |part| {
            if is_product(part) && part.arguments().contains(&var.term()) {
                let mut factors = part.arguments().iter().filter_map(|factor| factor.as_var());
                smaller = smaller
                    .or(factors.find(|factor| variables.contains(factor) && size(*factor) < size(var)));
            }
            true
        });
        smaller.map(|factor| self.define(factor, self.model.get(factor).into())).is_some()
    }

    fn choose(&mut self, var: Var) {
        if self.definitions.iter().any(|(defined, _)| *defined == var) {
            return;
        }
        let mut about = self.about(var);
        if var.sort() == Sort::Int
            && let Some(modulus) = common_modulus(var, &about)
        {
            // From here on `var` stands for the quotient, which the simplifier takes out of each division.
            let value: Term = self.model.get(var).into();
            let [quotient, remainder] = [Op::Div, Op::Rem].map(|op| Term::simplified(op, &[value, modulus]));
            self.define(var, var.term() * modulus + remainder);
            self.model.set(var, self.model.evaluate(quotient));
            if self.solve_equation(var) {
                return;
            }
            about = self.about(var);
        }
        let mut candidates = if var.sort().is_number() { self.extremes(var, &about) } else { Vec::new() };
        candidates.extend(
            about
                .iter()
                .filter(|_| var.sort() == Sort::Int)
                .filter_map(|literal| rounded(var, *literal))
                .flatten(),
        );
        if var.sort() != Sort::Bool {
            Term::walk(about.iter().copied(), |part| {
                if part.sort() == var.sort() && part.as_value().is_none() && candidates.len() < 24 {
                    candidates.push(part);
                    candidates
                        .extend(Value::from_integer(IBig::ONE, var.sort()).map(|one| part + one.into()));
                }
                !part.op().is_some_and(Op::is_binder)
            });
        }
        if !self.try_candidates(var, &about, candidates) {
            self.define(var, self.model.get(var).into());
        }
    }

    /// Values next to the tightest bounds in the model.
    fn extremes(&self, var: Var, about: &[Term]) -> Vec<Term> {
        let (mut lower, mut upper): (Vec<Bound>, Vec<Bound>) = (Vec::new(), Vec::new());
        for literal in about {
            let (atom, positive) = literal.literal();
            let (Some((op @ (Op::Le | Op::Lt), ..)), &[sum, bound]) = (comparison(atom), atom.arguments())
            else {
                continue;
            };
            // The literal says that `excess` is at most zero, or below it.
            let (mut excess, mut strict) =
                (if positive { sum - bound } else { bound - sum }, (op == Op::Lt) == positive);
            if strict && var.sort() == Sort::Int && excess.sort() == Sort::Int {
                (excess, strict) = (excess + Term::int(1), false);
            }
            let Some((coefficient, rest)) = split(var.term(), excess) else { continue };
            if coefficient > RBig::ZERO {
                upper.push(Bound { limit: divide(-rest, &coefficient), strict });
            } else {
                lower.push(Bound { limit: -divide(-rest, &-coefficient), strict });
            }
        }
        let low = lower.into_iter().max_by_key(|bound| (self.model.evaluate(bound.limit), bound.strict));
        let high = upper.into_iter().min_by_key(|bound| (self.model.evaluate(bound.limit), !bound.strict));
        let one: Term = Value::Real(RBig::ONE).into();
        match (low, high) {
            (Some(low), Some(high)) if low.strict && high.strict => {
                vec![divide(low.limit + high.limit, &RBig::from(2))]
            }
            (Some(low), None) if low.strict => vec![low.limit + one],
            (None, Some(high)) if high.strict => vec![high.limit - one],
            (low, high) => low.into_iter().chain(high).map(|bound| bound.limit).collect(),
        }
    }
}

/// The integers on either side of the real that `literal` compares `var` with.
fn rounded(var: Var, literal: Term) -> Option<[Term; 2]> {
    let (atom, _) = literal.literal();
    let (Some(_), &[sum, bound]) = (comparison(atom), atom.arguments()) else { return None };
    let (coefficient, rest) = split(Term::simplified(Op::ToReal, &[var.term()]), sum)?;
    let floor = Term::simplified(Op::ToInt, &[divide(bound - rest, &coefficient)]);
    Some([floor, floor + Term::int(1)])
}

/// The coefficient of `summand` in `sum` and the rest, if it is one of its summands.
fn split(summand: Term, sum: Term) -> Option<(RBig, Term)> {
    let linear = Linear::of(sum);
    let coefficient = linear.coefficient(summand);
    let own = Linear::new([(summand, coefficient.clone())], RBig::ZERO);
    (!coefficient.is_zero()).then(|| (coefficient, (linear - own).to_term(sum.sort())))
}

/// The quotient; for an `int`, rounded down if the divisor is positive.
fn divide(term: Term, divisor: &RBig) -> Term {
    let divisor = Linear::from(divisor.clone()).to_term(term.sort());
    Term::simplified(Op::Div, &[term, divisor])
}

/// A term for `var` that is likely to make `side` equal `other`.
fn isolate(var: Var, side: Term, other: Term) -> Option<Term> {
    if side.as_var() == Some(var) {
        return Some(other);
    }
    if side.sort().is_number() {
        if let Some((coefficient, rest)) = split(var.term(), side) {
            return Some(divide(other - rest, &coefficient));
        }
        // From (var + t) % m = u, the guess is (u - t) % m.
        let is_remainder = |summand: &Term| summand.op() == Some(Op::Rem) && summand.mentions(var);
        let remainder = Linear::of(side).summands().iter().map(|(summand, _)| *summand).find(is_remainder)?;
        let (coefficient, rest) = split(remainder, side)?;
        let unreduced = htsl_core::with_stack(|| {
            isolate(var, remainder.arguments()[0], divide(other - rest, &coefficient))
        })?;
        return Some(Term::simplified(Op::Rem, &[unreduced, remainder.arguments()[1]]));
    }
    let position = side.arguments().iter().position(|argument| argument.mentions(var))?;
    let rest: Vec<Term> = [&side.arguments()[..position], &side.arguments()[position + 1..]].concat();
    let wanted = match (side.op()?, position) {
        (op @ (Op::BvNot | Op::Neg), _) => Term::simplified(op, &[other]),
        (Op::BvXor, _) => Term::simplified(Op::BvXor, &[other, rest[0]]),
        (Op::Add, _) => rest.iter().fold(other, |wanted, part| wanted - *part),
        (Op::Mul, _) if rest.len() == 1 => other * inverse(rest[0])?,
        (Op::Sub, 0) => other + rest[0],
        (Op::Sub, _) => rest[0] - other,
        (Op::Store, 2) => Term::simplified(Op::Select, &[other, rest[1]]),
        (Op::BvAnd | Op::BvOr, _) => other,
        (Op::ZeroExtend | Op::SignExtend, 0) | (Op::Concat, 1) => {
            other.extract(0, side.arguments()[position].width()?).normalised()
        }
        (Op::Concat, 0) => other.extract(rest[0].width()?, side.arguments()[0].width()?).normalised(),
        (Op::Extract, 0) => {
            let (whole, low) = side.as_extract()?;
            let distance = htsl_core::Value::from_integer(low.into(), whole.sort())?;
            Term::apply(Op::BvShl, [other.zero_extend(whole.width()?), distance.into()]).normalised()
        }
        _ => return None,
    };
    htsl_core::with_stack(|| isolate(var, side.arguments()[position], wanted))
}

/// What an odd constant bit-vector is to be multiplied by to give one.
fn inverse(factor: Term) -> Option<Term> {
    let number = |number: u8| Value::from_integer(number.into(), factor.sort()).map(Term::from);
    let (one, two) = (number(1)?, number(2)?);
    // Newton's method doubles the number of right bits each round.
    let guesses = std::iter::successors(factor.as_value().map(|_| factor), |guess| {
        Some(*guess * (two - factor * *guess))
    });
    guesses.take(16).find(|guess| *guess * factor == one)
}

/// A multiple of the constant divisors under which `var` stands.
fn common_modulus(var: Var, literals: &[Term]) -> Option<Term> {
    let mut modulus = IBig::ONE;
    Term::walk(literals.iter().copied(), |part| {
        if let (Some(Op::Div | Op::Rem), &[dividend, divisor]) = (part.op(), part.arguments())
            && let Some(divisor) = divisor.as_int().filter(|divisor| **divisor > IBig::ONE)
            && dividend.mentions(var)
            && !(&modulus % divisor).is_zero()
        {
            modulus *= divisor;
        }
        true
    });
    (modulus > IBig::ONE).then(|| Term::int(modulus))
}
