//! Makes the choices that a guard defines, so that a relation becomes assignments. The runs stay the same, and still unfold.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use htsl_core::{Linear, Op, RBig, Sort, Substitution, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{System, Transition, is_choice};

/// Each round may make further conjuncts into equations.
const MOST_ROUNDS: usize = 4;
const LARGEST_EQUATION: u32 = 64;

impl System {
    /// The same runs, with [the equations of each link solved](Transition::with_equations_solved).
    pub fn with_equations_solved(&self) -> System {
        self.map_links(|_, link| Some(link.with(link.transition.with_equations_solved())))
    }
}

impl Transition {
    /// The transition with each choice made that its guard leaves only one value: by one conjunct, or by one for
    /// each outcome of a test.
    pub fn with_equations_solved(&self) -> Transition {
        let mut transition = self.clone();
        for _ in 0..MOST_ROUNDS {
            let solved = transition.by_equations();
            if solved.is_empty() {
                break;
            }
            transition = transition.resolved(solved);
        }
        transition.by_elements().by_cases()
    }

    /// The transition in which a chosen array has the elements that conjuncts of the guard demand at constant indices.
    fn by_elements(&self) -> Transition {
        let mut arrays: BTreeMap<Var, Term> = BTreeMap::new();
        let mut sources = FxHashSet::default();
        for (choice, index, value) in self.guard().conjuncts().into_iter().filter_map(demanded_element) {
            // The conjunct stays, so the other elements and the demands on them lose nothing.
            if !sources.contains(&choice) && value.variables().iter().all(|var| !arrays.contains_key(var)) {
                let array = arrays.entry(choice).or_insert(choice.term());
                *array = Term::simplified(Op::Store, &[*array, index, value]);
                sources.extend(value.variables());
            }
        }
        if arrays.is_empty() { self.clone() } else { self.resolved(arrays) }
    }

    /// The choices that small conjuncts of the guard define, each with a term that has none of them.
    fn by_equations(&self) -> Vec<(Var, Term)> {
        let mut solved: Vec<(Var, Term)> = Vec::new();
        let conjuncts = if self.choices().is_empty() { Vec::new() } else { self.guard().conjuncts() };
        let solution = |conjunct: Term| {
            let is_small = conjunct.literal().0.size() <= LARGEST_EQUATION;
            is_small.then(|| solutions(conjunct).into_iter().next()).flatten()
        };
        for conjunct in conjuncts.into_iter().filter(|conjunct| solution(*conjunct).is_some()) {
            let earlier =
                |var: Var| solved.iter().find(|(own, _)| *own == var).map_or(var.term(), |(_, term)| *term);
            let Some((choice, term)) = solution(conjunct.map_variables(earlier)) else { continue };
            solved
                .iter_mut()
                .filter(|(_, other)| other.mentions(choice))
                .for_each(|(_, other)| *other = other.substitute(choice, term));
            solved.push((choice, term));
        }
        solved
    }

    /// The transition with the choices made that the guard defines case by case.
    fn by_cases(&self) -> Transition {
        if self.choices().is_empty() {
            return self.clone();
        }
        let (mut conjuncts, mut defined) = (self.guard().conjuncts(), Definitions::default());
        let mut used = FxHashSet::default();
        for Gate { choice, value, conjuncts } in gates(&conjuncts) {
            if conjuncts.iter().all(|conjunct| !used.contains(conjunct)) && defined.add(choice, value) {
                used.extend(conjuncts);
            }
        }
        if used.is_empty() {
            return self.clone();
        }
        conjuncts.retain(|conjunct| !used.contains(conjunct));
        let decisions = defined.spelled_out();
        // The conjuncts that gave a definition are true of it, which the simplifier would not see.
        let rest = Substitution::from_iter(decisions.iter().copied()).apply(Term::and(conjuncts));
        self.resolved(decisions).rewritten(rest, |value| value)
    }
}

/// For a `conjunct` that says `a[i] = value` of a chosen array and a constant index, those three.
fn demanded_element(conjunct: Term) -> Option<(Var, Term, Term)> {
    let (Some(Op::Eq), &[left, right]) = (conjunct.op(), conjunct.arguments()) else { return None };
    let sides: Vec<(Term, Term)> = if left.sort() == Sort::Int {
        let sum = Linear::of(left - right);
        let units = sum.summands().iter().filter(|(_, factor)| factor.sqr() == RBig::ONE);
        units
            .map(|(summand, factor)| {
                (*summand, (Linear::of(*summand) - sum.clone() * factor).to_term(Sort::Int))
            })
            .collect()
    } else {
        vec![(left, right), (right, left)]
    };
    sides.into_iter().rev().find_map(|(read, value)| {
        let (Some(Op::Select), &[array, index]) = (read.op(), read.arguments()) else { return None };
        let choice = array.as_var().filter(|var| is_choice(*var) && !value.mentions(*var))?;
        index.as_value().map(|_| (choice, index, value))
    })
}

/// Conjuncts that together say no more and no less than that a choice has this value.
struct Gate {
    choice: Var,
    value: Term,
    conjuncts: Vec<Term>,
}

/// The pairs `test || x = a` and `!test || x = b` among `conjuncts`, and each `flag <-> test`.
fn gates(conjuncts: &[Term]) -> Vec<Gate> {
    const MOST_PARTS: usize = 8;
    // For a choice and a condition, its value where that is false, and the conjunct that says so.
    let mut unless: FxHashMap<(Var, Term), (Term, Term)> = FxHashMap::default();
    let mut gates = Vec::new();
    for &conjunct in conjuncts {
        let flags = solutions(conjunct).into_iter().filter(|(choice, _)| choice.sort() == Sort::Bool);
        gates.extend(flags.map(|(choice, value)| Gate { choice, value, conjuncts: vec![conjunct] }));
    }
    for &conjunct in conjuncts.iter().filter(|conjunct| conjunct.op() == Some(Op::Or)) {
        let parts = conjunct.arguments();
        let is_small = |part: &&Term| part.size() <= LARGEST_EQUATION && parts.len() <= MOST_PARTS;
        for equation in parts.iter().filter(is_small) {
            for (choice, value) in solutions(*equation) {
                let test = Term::or(parts.iter().copied().filter(|part| part != equation));
                if test.mentions(choice) {
                    continue;
                }
                if let Some(&(other, twin)) = unless.get(&(choice, signed_within(test, false))) {
                    let value = test.ite(other, value);
                    gates.push(Gate { choice, value, conjuncts: vec![conjunct, twin] });
                }
                unless.insert((choice, signed_within(test, true)), (value, conjunct));
            }
        }
    }
    gates
}

/// `test` or its negation, with the negations moved inwards if it is small.
fn signed_within(test: Term, positive: bool) -> Term {
    let (inner, sign) = test.literal();
    let parts = inner.arguments().iter().map(|part| signed_within(*part, sign == positive));
    match (inner.op(), sign == positive) {
        _ if test.size() > LARGEST_EQUATION => test.signed(positive),
        (Some(Op::And), true) | (Some(Op::Or), false) => Term::and(parts),
        (Some(Op::Or), true) | (Some(Op::And), false) => Term::or(parts),
        _ => test.signed(positive),
    }
}

/// Terms for some choices. They may mention each other's choices, but not in a circle.
#[derive(Default)]
struct Definitions(BTreeMap<Var, Term>);

impl Definitions {
    /// Adds one, unless the choice has one or would then depend on itself.
    fn add(&mut self, choice: Var, value: Term) -> bool {
        let (mut pending, mut needed) = (value.variables(), FxHashSet::default());
        while let Some(var) = pending.pop() {
            if let Some(term) = self.0.get(&var).filter(|_| !needed.contains(&var)) {
                pending.extend(term.variables());
            }
            needed.insert(var);
        }
        let is_new = !self.0.contains_key(&choice) && !needed.contains(&choice);
        self.0.extend(is_new.then_some((choice, value)));
        is_new
    }

    /// Each choice with a term that has none of them.
    fn spelled_out(&self) -> Vec<(Var, Term)> {
        let mut done: BTreeMap<Var, Term> = BTreeMap::new();
        let mut pending: Vec<Var> = self.0.keys().copied().collect();
        while let Some(&choice) = pending.last() {
            let (value, count) = (self.0[&choice], pending.len());
            let is_open = |var: &Var| self.0.contains_key(var) && !done.contains_key(var);
            pending.extend(value.variables().into_iter().filter(is_open));
            if pending.len() == count {
                done.insert(choice, value.map_variables(|var| done.get(&var).copied().unwrap_or(var.term())));
                pending.pop();
            }
        }
        done.into_iter().collect()
    }
}

/// Each choice for which only one term makes `conjunct` true, with that term.
fn solutions(conjunct: Term) -> Vec<(Var, Term)> {
    let (atom, positive) = conjunct.literal();
    let as_choice = |term: Term| term.as_var().filter(|var| is_choice(*var));
    if let Some(choice) = as_choice(atom) {
        return vec![(choice, positive.into())];
    }
    let (Some(Op::Eq), &[left, right]) = (atom.op(), atom.arguments()) else { return Vec::new() };
    let mut solutions: Vec<(Var, Term)> = match left.sort() {
        Sort::Bool => [(left, right), (right, left)]
            .into_iter()
            .filter_map(|(own, other)| Some((as_choice(own)?, other.signed(positive))))
            .collect(),
        _ if !positive => Vec::new(),
        sort if sort.is_number() => {
            let sum = Linear::of(left - right);
            let isolated = |(summand, factor): &(Term, RBig)| {
                let rest = Linear::of(*summand) - sum.clone() * &(RBig::ONE / factor);
                (sort == Sort::Real || rest.is_integral()).then_some(())?;
                Some((as_choice(*summand)?, rest.to_term(sort)))
            };
            sum.summands().iter().filter_map(isolated).collect()
        }
        _ => [(left, right), (right, left)]
            .into_iter()
            .filter_map(|(own, other)| Some((as_choice(own)?, other)))
            .collect(),
    };
    solutions.retain(|(choice, term)| !term.mentions(*choice));
    solutions.sort_by_key(|(choice, _)| Reverse(*choice));
    solutions
}
