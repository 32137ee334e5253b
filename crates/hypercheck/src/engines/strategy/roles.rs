//! A partner that swaps two roles. Where the body equates its `left_queue` with the `right_queue` of a universal trace,
//! it may well have to do so with all variables whose names differ in that way. Like any guess, this is checked.

use htsl_core::{Op, Term, Var};

/// For each swap that `conditions` suggest, each of the `existential` variables with its twin among the `universal` ones.
pub(super) fn swaps(conditions: &[Term], universal: &[Var], existential: &[Var]) -> Vec<Vec<(Var, Var)>> {
    let mut suggested = Vec::new();
    Term::walk(conditions.iter().copied(), |part| {
        if part.op() == Some(Op::Eq)
            && let [one, other] = part.variables()[..]
        {
            suggested.extend([(one, other), (other, one)]);
        }
        true
    });
    suggested.retain(|(own, twin)| {
        existential.contains(own) && universal.contains(twin) && own.name() != twin.name()
    });
    let mut swaps = Vec::new();
    for (own, twin) in suggested {
        let [from, to] = differing_parts(own.name(), twin.name());
        let pair = |var: &Var| {
            let names = [var.name().replacen(&from, &to, 1), var.name().replacen(&to, &from, 1)];
            let candidates =
                || universal.iter().filter(|each| each.trace() == twin.trace() && each.sort() == var.sort());
            let swapped = candidates()
                .find(|each| each.name() != var.name() && names.iter().any(|name| name == each.name()));
            Some((*var, *swapped.or_else(|| candidates().find(|each| each.name() == var.name()))?))
        };
        swaps.push(existential.iter().filter(|var| var.trace() == own.trace()).filter_map(pair).collect());
    }
    swaps
}

/// The two names without what they start and end with alike.
fn differing_parts(one: &str, other: &str) -> [String; 2] {
    let (one, other): (Vec<char>, Vec<char>) = (one.chars().collect(), other.chars().collect());
    let start = one.iter().zip(&other).take_while(|(left, right)| left == right).count();
    let end = one[start..]
        .iter()
        .rev()
        .zip(other[start..].iter().rev())
        .take_while(|(left, right)| left == right)
        .count();
    [&one, &other].map(|name| name[start..name.len() - end].iter().collect())
}
