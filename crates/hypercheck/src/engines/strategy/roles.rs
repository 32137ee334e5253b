//! A partner that swaps roles. Where the body wants one of its variables to equal another of a universal trace, and
//! the program treats the two alike, it may well treat further pairs alike too.

use std::collections::BTreeMap;

use htsl_core::{Op, Source, Term, Var};
use htsl_problem::{Problem, Quantified};
use progaut::Statement;

/// For each partner and each universal trace of its program, the equations that say that it is that trace with the
/// roles swapped, if the body asks for a swap.
pub(super) fn swaps(problem: &Problem) -> Vec<Vec<(Var, Var)>> {
    let mut swaps = Vec::new();
    for partner in problem.existential() {
        let same_program = |own: &&Quantified| std::sync::Arc::ptr_eq(&own.automaton, &partner.automaton);
        for original in problem.universal().iter().filter(same_program) {
            swaps.extend(swap(problem, partner, original));
        }
    }
    swaps
}

fn swap(problem: &Problem, partner: &Quantified, original: &Quantified) -> Option<Vec<(Var, Var)>> {
    let (roles, mut asked) = (roles(partner), BTreeMap::new());
    Term::walk(problem.conditions.iter().copied(), |part| {
        if part.op() == Some(Op::Eq)
            && let [one, other] = part.variables()[..]
        {
            let is_pair = |(own, twin): &(Var, Var)| {
                own.trace() == Some(&partner.name) && twin.trace() == Some(&original.name)
            };
            let pair = [(one, other), (other, one)].into_iter().find(is_pair);
            asked.extend(pair.map(|(own, twin)| (own.without_trace(), twin.without_trace())));
        }
        true
    });
    // The variables of each role are declared in the same order, so one permutation serves all roles of its size.
    let permutation = |role: &Vec<Var>| {
        let place = |var: &Var| role.iter().position(|own| own == asked.get(var).unwrap_or(var));
        role.iter().map(place).collect::<Option<Vec<usize>>>().filter(|places| !places.is_sorted())
    };
    let permutation = roles.iter().find_map(permutation)?;
    let twin = |role: &Vec<Var>, place: usize| {
        let implied = if role.len() == permutation.len() { role[permutation[place]] } else { role[place] };
        asked.get(&role[place]).copied().unwrap_or(implied)
    };
    let pairs = roles.iter().flat_map(|role| (0..role.len()).map(|place| (role[place], twin(role, place))));
    Some(pairs.map(|(own, twin)| (own.on_trace(&partner.name), twin.on_trace(&original.name))).collect())
}

/// The variables of `trace`, in groups that are assigned and read by statements of the same shapes.
fn roles(trace: &Quantified) -> Vec<Vec<Var>> {
    let automaton = &trace.automaton;
    let statements: Vec<Statement> =
        automaton.graph().edge_indices().flat_map(|edge| automaton.effect(edge)).collect();
    let mut roles: BTreeMap<_, Vec<Var>> = BTreeMap::new();
    for &var in automaton.variables() {
        let shape = |statement: &Statement| {
            let size: u32 = statement.terms().map(Term::size).sum();
            let is_read = statement.terms().any(|term| term.mentions(var));
            let write = match *statement {
                Statement::Assign(own, source) if own == var => Some(matches!(source, Source::Term(_))),
                _ => None,
            };
            (is_read || write.is_some()).then_some((write, is_read, size))
        };
        let mut shapes: Vec<_> = statements.iter().filter_map(shape).collect();
        shapes.sort_unstable();
        shapes.dedup();
        roles.entry((var.sort().to_string(), shapes)).or_default().push(var);
    }
    roles.into_values().collect()
}
