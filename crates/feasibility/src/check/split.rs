//! The one split of locations: each becomes several, one for each *case* of its states.
//!
//! Others propose the cases and the ways between them. Here each new link is made from an old one, and the solver
//! shows that the new ones *cover* it. So the runs and their marks stay the same, whatever was proposed.

use htsl_core::{Op, Substitution, Term, Var};
use htsl_solve::{Solver, Stop};
use progaut::symbolic::{System, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

/// Some of the states at a location.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) at: usize,
    /// What tells it from the other cases. The links into it test this, and those out of it may use it.
    pub(crate) test: Term,
    /// What else is claimed of the states that a run has here.
    pub(crate) invariant: Term,
}

/// The cases to which a link leads where `condition`, over the state and the link's choices, is true.
pub(crate) struct Branch {
    pub(crate) condition: Term,
    pub(crate) targets: Vec<Case>,
}

/// A proposal for a split.
pub(crate) trait Cases {
    /// Whether the guards repeat the tests of the cases at both ends. That helps provers, and makes links larger.
    const REPEATS_TESTS: bool;

    /// The branches of the link with this index from `case`, in which it does what `transition` does.
    fn branches(&mut self, case: Case, link: usize, transition: &Transition) -> Result<Vec<Branch>, Stop>;
}

/// The split system, and the formulas whose being unsatisfiable shows that it has all runs of `system`.
pub(crate) fn split<Proposal: Cases>(
    system: &System,
    cases: &mut Proposal,
    solver: &mut Solver,
) -> Result<(System, Vec<Term>), Stop> {
    let (mut escapes, mut excluded) = (Vec::new(), FxHashSet::default());
    let mut known: FxHashMap<(usize, Term), Transition> = FxHashMap::default();
    let name = |case: &Case| match case.test.is_true() {
        true => system.name(case.at).to_owned(),
        false => format!("{}, when {}", system.name(case.at), case.test),
    };
    let entry = Case { at: System::ENTRY, test: true.into(), invariant: true.into() };
    let split = System::explore(entry, name, |&case| {
        let mut links = Vec::new();
        for &index in system.outgoing(case.at) {
            let link = &system.links()[index];
            let is_read =
                |part: &Term| part.variables().iter().all(|var| link.transition.reads().contains(var));
            let read = Term::and(case.test.conjuncts().into_iter().filter(is_read));
            let whole =
                known.entry((index, read)).or_insert_with(|| simplified(&link.transition, read)).clone();
            let (mut covered, mut values) = (Vec::new(), fixed_values(case.test));
            for Branch { condition, targets } in cases.branches(case, index, &whole)? {
                solver.budget().spend(20 * (1 + targets.len() as u64))?;
                let part = specialised(&whole, condition);
                let mut successor = part.successor();
                let mut arrivals = Vec::new();
                for target in targets.iter().filter(|target| target.at == link.target) {
                    arrivals.push(successor.apply(target.test & target.invariant));
                    let leads_there = values.apply(successor.apply(target.test));
                    let condition = match Proposal::REPEATS_TESTS {
                        true => case.test & leads_there,
                        false if targets.len() == 1 => true.into(),
                        false => leads_there,
                    };
                    links.push((arriving(&part, condition, target.test), link.marked, *target));
                }
                let escape = Term::and([part.guard(), !Term::or(arrivals)]);
                escapes.push(values.apply(Term::and([case.test, case.invariant, escape])));
                covered.push(condition);
            }
            let missed = !Term::or(covered);
            if !missed.is_false() {
                escapes.push(Term::and([case.test, case.invariant, whole.guard(), missed]));
            }
        }
        for escape in escapes.drain(..) {
            if !escape.is_false() && excluded.insert(escape) && solver.is_satisfiable(escape)? {
                return Err(Stop::fault("the cases of a split do not cover a link"));
            }
        }
        Ok(links)
    })?;
    let mut excluded: Vec<Term> = excluded.into_iter().collect();
    excluded.sort();
    Ok((split, excluded))
}

/// `transition` under `condition`, which makes it end where `test` is true. It sets what that fixes to constants.
fn arriving(transition: &Transition, condition: Term, test: Term) -> Transition {
    let fixed = fixed_variables(test).map(|(var, value)| (transition.next_value(var), value));
    let results: FxHashMap<Term, Term> = fixed.collect();
    transition
        .rewritten(transition.guard() & condition, |value| results.get(&value).copied().unwrap_or(value))
}

/// The variables to which the conjuncts of `case` leave one value, with that value.
fn fixed_variables(case: Term) -> impl Iterator<Item = (Var, Term)> {
    case.conjuncts().into_iter().filter_map(|part| match (part.literal(), part.arguments()) {
        ((atom, truth), _) if atom.as_var().is_some() => Some((atom.as_var()?, truth.into())),
        ((atom, true), &[left, right]) if atom.op() == Some(Op::Eq) && right.as_value().is_some() => {
            Some((left.as_var()?, right))
        }
        _ => None,
    })
}

fn fixed_values(case: Term) -> Substitution {
    fixed_variables(case).collect()
}

/// `transition` where `case` holds.
pub(crate) fn specialised(transition: &Transition, case: Term) -> Transition {
    simplified(transition, case).restricted(case)
}

/// What `transition` does where `case` holds, with the values put in that `case` leaves its variables, and the
/// outcomes that it leaves the comparisons of one variable.
pub(crate) fn simplified(transition: &Transition, case: Term) -> Transition {
    if case.is_true() {
        return transition.clone();
    }
    let mut results: FxHashMap<Term, Term> =
        fixed_variables(case).map(|(var, value)| (var.term(), value)).collect();
    let mut bounds: FxHashMap<Term, Term> = FxHashMap::default();
    for part in case.conjuncts() {
        if let Some(subject) = compared_variable(part.literal().0) {
            bounds.entry(subject).and_modify(|known| *known = *known & part).or_insert(part);
        }
    }
    let mut decided = |part: Term| {
        let known = *bounds.get(&compared_variable(part)?)?;
        [true, false].into_iter().find(|truth| (known & part.signed(!truth)).is_false()).map(Term::from)
    };
    let guard = transition.guard().rewrite(&mut results, &mut decided);
    if guard.is_false() {
        return Transition::assume(guard);
    }
    transition.rewritten(guard, |value| value.rewrite(&mut results, &mut decided))
}

/// The variable that `atom` compares with a constant.
fn compared_variable(atom: Term) -> Option<Term> {
    match (atom.op()?, atom.arguments()) {
        (Op::Eq | Op::Le, &[left, right]) if left.as_var().is_some() && right.as_value().is_some() => {
            Some(left)
        }
        _ => None,
    }
}

#[test]
fn cases_that_leave_out_a_state_are_refused() {
    use crate::testing::{run, system};
    struct Signs(Term, &'static [bool]);
    impl Cases for Signs {
        const REPEATS_TESTS: bool = true;

        fn branches(&mut self, _: Case, _: usize, _: &Transition) -> Result<Vec<Branch>, Stop> {
            let case = |sign: &bool| Case { at: 1, test: self.0.signed(*sign), invariant: true.into() };
            Ok(vec![Branch { condition: true.into(), targets: self.1.iter().map(case).collect() }])
        }
    }
    let locations = |signs: &'static [bool]| {
        let system = system("cell x: int; initial q; q -> q { assume x < 9; x++; }");
        let small = Var::new("x", htsl_core::Sort::Int).term().at_most(Term::int(3));
        run(move |budget| {
            Ok(split(&system, &mut Signs(small, signs), &mut Solver::new(budget)?)?.0.location_count())
        })
    };
    assert_eq!(locations(&[true, false]), Ok(3));
    assert!(locations(&[true]).is_err_and(|reason| reason.contains("do not cover")));
}
