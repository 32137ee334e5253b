//! Makes the terms and lines of an explanation easier to read, and changes no meaning.

use htsl_core::{Op, Origin, Sort, Term, Var};
use htsl_problem::Problem;
use rustc_hash::FxHashMap;

const WIDTH: usize = 160;
const MOST_CASES: usize = 16;

/// A term of a proof as text.
pub(crate) fn show(problem: &Problem, term: Term) -> String {
    let mut term = term;
    for var in term.variables() {
        if let Some(rigid) = rigid_original(problem, var) {
            term = term.substitute(var, rigid.term());
        }
    }
    problem.names.term(flat(term))
}

/// A strategy has names for the earlier values of a variable, and for the one just chosen. If `var` is such a name for
/// a value that never changes, this gives that value's own.
fn rigid_original(problem: &Problem, var: Var) -> Option<Var> {
    if problem.names.origin(var).is_some() {
        return None;
    }
    let name = var.name().trim_end_matches('\'');
    let name = name.strip_prefix("previous(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(name);
    let original = Var::new(name, var.sort()).on_trace(var.trace()?);
    let origin = problem.names.origin(original)?;
    matches!(origin, Origin::Parameter | Origin::Function(_) | Origin::Quantified).then_some(original)
}

/// The outermost `ite` in `term` that has another within it.
fn nested_branching(term: Term) -> Option<Term> {
    let first = |roots: Vec<Term>, suits: &dyn Fn(Term) -> bool| {
        let mut found = None;
        Term::walk(roots, |part| {
            found = found.or((part.op() == Some(Op::Ite) && part.is_closed() && suits(part)).then_some(part));
            found.is_none()
        });
        found
    };
    first(vec![term], &|outer| first(outer.arguments().to_vec(), &|_| true).is_some())
}

/// Conditions, of which exactly one holds, each with what `term` then is. None has a nested `ite`, unless that
/// would take very many.
pub(super) fn cases(term: Term) -> Vec<(Term, Term)> {
    let (mut done, mut pending) = (Vec::new(), vec![(Term::from(true), term)]);
    while let Some((condition, value)) = pending.pop() {
        let Some(branching) = nested_branching(value).or_else(|| nested_branching(condition)) else {
            done.push((condition, value));
            continue;
        };
        if done.len() + pending.len() >= MOST_CASES {
            return vec![(true.into(), term)];
        }
        let [test, then, otherwise] = [0, 1, 2].map(|index| branching.arguments()[index]);
        for (holds, branch) in [(!test, otherwise), (test, then)] {
            let mut results = FxHashMap::from_iter([(branching, branch)]);
            let [condition, value] = [condition, value].map(|each| each.rewrite(&mut results, &mut |_| None));
            pending.extend(Some((condition & holds, value)).filter(|(condition, _)| !condition.is_false()));
        }
    }
    done
}

/// `term`, and if it is a formula then without nested `ite`s.
fn flat(term: Term) -> Term {
    if term.sort() != Sort::Bool || nested_branching(term).is_none() {
        return term;
    }
    let by_cases = |part: Term| Term::or(cases(part).into_iter().map(|(condition, value)| condition & value));
    Term::and(term.conjuncts().into_iter().map(by_cases))
}

/// `lines`, each long one broken at spaces and continued further in.
pub(super) fn wrapped(lines: Vec<String>) -> Vec<String> {
    let mut short = Vec::new();
    for mut line in lines {
        let indent = line.len() - line.trim_start().len() + 4;
        while let Some((limit, _)) = line.char_indices().nth(WIDTH)
            && let Some(cut) = [" && ", " || ", " "]
                .iter()
                .find_map(|gap| line[..limit].rfind(gap).filter(|cut| *cut > indent + WIDTH / 3))
        {
            short.push(line[..cut].to_owned());
            line = " ".repeat(indent) + &line[cut + 1..];
        }
        short.push(line);
    }
    short
}
