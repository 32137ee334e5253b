//! Substitution that keeps the shape of a term.

use htsl_core::{Term, with_stack};
use rustc_hash::FxHashMap;

/// `term` with the first of each pair replaced by the second, and nothing simplified.
pub(crate) fn replaced(term: Term, pairs: &[(Term, Term)]) -> Term {
    fn within(term: Term, pairs: &[(Term, Term)], results: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(result) = results.get(&term) {
            return *result;
        }
        let Some(op) = term.op() else { return term };
        let mut parts = term.arguments().to_vec();
        for part in &mut parts[usize::from(op.is_binder())..] {
            *part = with_stack(|| within(*part, pairs, results));
        }
        // In its body, a binder's own bound value is not that of a binder around it.
        if let (true, &[bound, .., body]) = (op.is_binder(), term.arguments()) {
            let is_outer = |(old, _): &&(Term, Term)| *old != bound && old.arguments().last() != Some(&bound);
            let outer: Vec<(Term, Term)> = pairs.iter().filter(is_outer).copied().collect();
            if outer.len() < pairs.len() {
                parts.pop();
                parts.push(replaced(body, &outer));
            }
        }
        let result = Term::apply(op, parts);
        results.insert(term, result);
        result
    }
    within(term, pairs, &mut pairs.iter().copied().collect())
}
