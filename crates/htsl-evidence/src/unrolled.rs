//! Some traces of a problem unrolled step by step in a solver, and what the body says of those steps.
//!
//! The body is encoded as in Biere et al., *Linear Encodings of Bounded LTL Model Checking* (LMCS 2006).

use std::ops::Range;
use std::rc::Rc;

use feasibility::{Budget, Solver, Stop, Unrolling};
use htsl_core::{Term, Var, with_stack};
use ltl2ba::Ltl;
use progaut::Approximation;
use progaut::symbolic::{LongLoops, Transition, location_variable};
use rustc_hash::FxHashMap;

use crate::inquiry;
use htsl_problem::Problem;

/// How often a loop within a step is unrolled.
const ROUNDS: usize = 3;

pub(super) struct Unrolled {
    /// One step of all the traces.
    pub(super) step: Transition,
    pub(super) path: Unrolling,
    pub(super) solver: Solver,
    /// For each step, the condition for taking it.
    taken: Vec<Term>,
    /// For each trace, the variable that holds its location, and what is live at each.
    live: Vec<(Var, Vec<Vec<Var>>)>,
}

impl Unrolled {
    pub(super) fn new(
        problem: &Problem,
        traces: Range<usize>,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<Unrolled, Stop> {
        let (mut steps, mut live) = (Vec::new(), Vec::new());
        for index in traces {
            let trace = &problem.traces[index];
            // This pays for the encoding, which cannot be stopped.
            budget.spend(6 * inquiry::size(&trace.automaton))?;
            let encoding = problem.encoding(index);
            let observed = encoding.read();
            let system = problem.encode(index, encoding);
            let anything = vec![true.into(); system.location_count()];
            let system = system.stepwise(
                ROUNDS,
                match approximation {
                    Approximation::Under => LongLoops::Dropped,
                    Approximation::Over => LongLoops::Summarised(&anything),
                },
            );
            let location = location_variable(&trace.name);
            steps.push(system.any_link(location));
            live.push((location, system.live_variables(&observed)));
        }
        let path = Unrolling::from_zero("#review").naming_large_values();
        Ok(Unrolled {
            step: Transition::sequence(&steps),
            path,
            solver: Solver::new(budget)?,
            taken: Vec::new(),
            live,
        })
    }

    /// The condition for taking the first `length` steps. Position `n` is the state at depth `n + 1`.
    pub(super) fn takes(&mut self, length: usize) -> Result<Term, Stop> {
        while self.taken.len() < length {
            self.solver.budget().spend(self.step.size() as u64)?;
            self.taken.push(self.path.take(&self.step));
        }
        Ok(Term::and(self.taken[..length].iter().copied()))
    }

    /// The condition under which the step at `start` can follow the first `length` steps, and do the same again.
    pub(super) fn loops_back(&self, start: usize, length: usize) -> Term {
        let same = |var: Var| self.path.value(start, var).equals(self.path.value(length, var));
        Term::and(self.live.iter().flat_map(|(location, live)| {
            let here = self.path.value(length, *location);
            let at = move |(at, variables): (usize, &Vec<Var>)| {
                here.equals(Term::int(at)).implies(Term::and(variables.iter().copied().map(same)))
            };
            live.iter().enumerate().map(at).chain([same(*location)])
        }))
    }
}

/// The first steps of some traces, and what may follow them.
pub(super) struct Word<'a> {
    pub(super) length: usize,
    /// For each position, whether it follows the last one. If there are none, anything may follow.
    pub(super) loop_starts: &'a [Term],
    /// The value of an atom at a position.
    pub(super) atom: &'a dyn Fn(usize, usize) -> Term,
}

type Known = FxHashMap<(*const Ltl, bool), Rc<[Term]>>;

impl Word<'_> {
    /// A condition under which `formula` is false, whatever follows; for a lasso, exactly when it is.
    pub(super) fn violates(&self, formula: &Ltl) -> Term {
        self.has(formula, false, &mut Known::default())[0]
    }

    /// For each position, a condition under which `formula` has this `truth` there.
    fn has(&self, formula: &Ltl, truth: bool, known: &mut Known) -> Rc<[Term]> {
        if let Some(values) = known.get(&(formula, truth)) {
            return Rc::clone(values);
        }
        // The dual of each operator shows the falsity of a formula from that of its parts.
        let all = |terms: Vec<Term>| if truth { Term::and(terms) } else { Term::or(terms) };
        let any = |terms: Vec<Term>| if truth { Term::or(terms) } else { Term::and(terms) };
        let mut part = |part: &Ltl, truth: bool| with_stack(|| self.has(part, truth, known));
        let values = match formula {
            Ltl::True | Ltl::False => self.each(|_| (matches!(formula, Ltl::True) == truth).into()),
            Ltl::Atom(atom) => self.each(|now| (self.atom)(now, *atom).signed(truth)),
            Ltl::Not(a) => part(a, !truth),
            Ltl::And(operands) | Ltl::Or(operands) => {
                let parts: Vec<_> = operands.iter().map(|operand| part(operand, truth)).collect();
                let at = |now: usize| parts.iter().map(|part| part[now]).collect();
                self.each(|now| if matches!(formula, Ltl::And(_)) { all(at(now)) } else { any(at(now)) })
            }
            Ltl::Iff(a, b) => {
                let [a, not_a, b, not_b] = [part(a, true), part(a, false), part(b, truth), part(b, !truth)];
                self.each(|now| (a[now] & b[now]) | (not_a[now] & not_b[now]))
            }
            Ltl::Next(a) => {
                let a = part(a, truth);
                self.each(|now| a.get(now + 1).copied().unwrap_or_else(|| self.after_the_end(&a)))
            }
            Ltl::Finally(a) => {
                let a = part(a, truth);
                self.solve(!truth, |now, later| any(vec![a[now], later]))
            }
            Ltl::Globally(a) => {
                let a = part(a, truth);
                self.solve(truth, |now, later| all(vec![a[now], later]))
            }
            Ltl::Until(a, b) | Ltl::WeakUntil(a, b) => {
                let (a, b) = (part(a, truth), part(b, truth));
                let may_wait_for_ever = matches!(formula, Ltl::WeakUntil(..)) == truth;
                self.solve(may_wait_for_ever, |now, later| any(vec![b[now], all(vec![a[now], later])]))
            }
            Ltl::Release(a, b) => {
                let (a, b) = (part(a, truth), part(b, truth));
                self.solve(truth, |now, later| all(vec![b[now], any(vec![a[now], later])]))
            }
        };
        known.insert((formula, truth), Rc::clone(&values));
        values
    }

    fn each(&self, value: impl Fn(usize) -> Term) -> Rc<[Term]> {
        (0..self.length).map(value).collect()
    }

    fn after_the_end(&self, values: &[Term]) -> Term {
        Term::or(self.loop_starts.iter().zip(values).map(|(starts, value)| *starts & *value))
    }

    /// Solves `value[i] = step(i, value[i + 1])`. A first pass settles the loop's start, and a second the rest.
    fn solve(&self, is_greatest: bool, step: impl Fn(usize, Term) -> Term) -> Rc<[Term]> {
        let pass = |mut later: Term| {
            let mut values = vec![later; self.length];
            for now in (0..self.length).rev() {
                later = step(now, later);
                values[now] = later;
            }
            values
        };
        pass(self.after_the_end(&pass(is_greatest.into()))).into()
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_formula(rng: &mut Rng, depth: usize) -> Ltl {
        if depth == 0 {
            return Ltl::Atom(rng.usize(..2));
        }
        let mut part = || {
            let depth = rng.usize(..depth);
            random_formula(rng, depth)
        };
        let (a, b) = (part(), part());
        match rng.usize(..10) {
            0 => Ltl::And(vec![a, b]),
            1 => Ltl::Or(vec![a, b]),
            unary @ 2..6 => [Ltl::Not, Ltl::Next, Ltl::Finally, Ltl::Globally][unary - 2](Box::new(a)),
            binary => {
                [Ltl::Iff, Ltl::Until, Ltl::WeakUntil, Ltl::Release][binary - 6](Box::new(a), Box::new(b))
            }
        }
    }

    #[test]
    fn the_encoding_is_exact_on_a_lasso_and_safe_on_a_prefix() {
        let (mut rng, mut bad_prefixes) = (Rng::with_seed(0), 0);
        for _ in 0..2000 {
            let formula = random_formula(&mut rng, 4);
            let letters: Vec<[bool; 2]> = (0..rng.usize(1..6)).map(|_| [rng.bool(), rng.bool()]).collect();
            let (length, start) = (letters.len(), rng.usize(..letters.len()));
            let holds = formula.holds_on_lasso(length, start, |now, atom| letters[now][atom]);
            let loop_starts: Vec<Term> = (0..length).map(|now| (now == start).into()).collect();
            let atom = &|now: usize, atom: usize| letters[now][atom].into();
            assert_eq!(
                Word { length, loop_starts: &loop_starts, atom }.violates(&formula),
                (!holds).into(),
                "{formula:?}"
            );
            let is_bad = Word { length, loop_starts: &[], atom }.violates(&formula).is_true();
            assert!(!(is_bad && holds), "{formula:?}");
            bad_prefixes += usize::from(is_bad);
        }
        assert!(bad_prefixes > 200);
    }
}
