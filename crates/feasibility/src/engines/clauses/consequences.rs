//! What follows from comparisons of integers. A cube that names exact numbers would be followed by all its neighbours.

use htsl_core::{IBig, Linear, Op, RBig, Sort, Term};
use htsl_solve::atoms::comparison;

/// What `literal` says as orders `sum <= bound`, if it compares integers.
fn orders(literal: Term) -> Vec<(Term, IBig)> {
    let (atom, positive) = literal.literal();
    let Some((op, sum, bound)) = comparison(atom).filter(|(_, sum, _)| sum.sort() == Sort::Int) else {
        return Vec::new();
    };
    match (op, positive) {
        (Op::Eq, true) => vec![(sum, bound.floor()), (-sum, -bound.floor())],
        (Op::Le, true) => vec![(sum, bound.floor())],
        (Op::Le, false) => vec![(-sum, -bound.floor() - 1)],
        _ => Vec::new(),
    }
}

/// Orders that follow from `literal`, the weakest first, and then residues.
pub(super) fn weaker(literal: Term) -> Vec<Term> {
    let relaxed = |(sum, bound): (Term, IBig)| {
        let wider = [0, -1, -2].map(IBig::from).into_iter().filter(|wider| *wider > bound);
        wider.chain([bound.clone()]).map(|bound| sum.at_most(Term::int(bound))).collect::<Vec<_>>()
    };
    orders(literal).into_iter().flat_map(relaxed).chain(residue(literal)).collect()
}

/// For an equation such as `x = 2 * y + 5`, that `x % 2 = 1`.
fn residue(literal: Term) -> Option<Term> {
    let [(sum, bound), _] = &orders(literal)[..] else { return None };
    let sum = Linear::of(*sum);
    let (units, multiples): (Vec<_>, Vec<_>) =
        sum.summands().iter().partition(|(_, factor)| magnitude(factor) == IBig::ONE);
    let ([(unit, sign)], [(_, factor)]) = (&units[..], &multiples[..]) else { return None };
    let modulus = Term::int(magnitude(factor));
    let rest = |term: Term| Term::simplified(Op::Rem, &[term, modulus]);
    Some(rest(*unit).equals(rest(Term::int(bound * sign.floor()))))
}

/// Each cube that has, in place of two comparisons of `cube`, their sum without a term that they share.
pub(super) fn resolvents(cube: &[Term]) -> Vec<Vec<Term>> {
    let mut cubes = Vec::new();
    for (place, one) in cube.iter().enumerate() {
        for other in &cube[..place] {
            for ((first, low), (second, high)) in pairs(orders(*one), orders(*other)) {
                let (left, right) = (Linear::of(first), Linear::of(second));
                for (summand, factor) in left.summands() {
                    let Some((_, opposite)) = right.summands().iter().find(|(own, _)| own == summand) else {
                        continue;
                    };
                    if factor.sign() != opposite.sign() {
                        let [up, down] = [opposite, factor].map(|own| Term::int(magnitude(own)));
                        let sum = (up * first + down * second)
                            .at_most(up * Term::int(low.clone()) + down * Term::int(high.clone()));
                        let rest = cube.iter().filter(|literal| ![one, other].contains(literal));
                        cubes.push(rest.copied().chain([sum]).collect());
                    }
                }
            }
        }
    }
    cubes
}

fn magnitude(factor: &RBig) -> IBig {
    factor.floor().max(-factor.floor())
}

/// Each of the `ones` with each of the `others`.
fn pairs<T: Clone>(ones: Vec<T>, others: Vec<T>) -> Vec<(T, T)> {
    ones.iter().flat_map(|one| others.iter().map(|other| (one.clone(), other.clone()))).collect()
}
