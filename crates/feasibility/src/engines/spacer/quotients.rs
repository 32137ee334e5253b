//! Names each quotient by a constant, which leaves linear arithmetic: Spacer does poorly on division.

use htsl_core::{IBig, Op, Sort, Term, Var, VarKind};
use rustc_hash::FxHashMap;

/// How many quotients a location's invariant may speak of.
const MOST_PARAMETERS: usize = 4;

pub(super) struct Quotients {
    /// Those in the system's own terms.
    own: Vec<Term>,
    /// Each quotient so far; its name has its index.
    named: Vec<Term>,
    results: FxHashMap<Term, Term>,
}

impl Quotients {
    pub(super) fn new(terms: impl IntoIterator<Item = Term>) -> Quotients {
        Quotients { own: quotients(terms), named: Vec::new(), results: FxHashMap::default() }
    }

    /// `variables`, and some quotients that are over these alone.
    pub(super) fn with(&self, variables: &[Var]) -> Vec<Term> {
        let within = |quotient: &&Term| quotient.variables().iter().all(|var| variables.contains(var));
        variables
            .iter()
            .map(|var| var.term())
            .chain(self.own.iter().filter(within).take(MOST_PARAMETERS).copied())
            .collect()
    }

    /// `term` with a variable for each quotient, and no remainder.
    pub(super) fn named(&mut self, term: Term) -> Term {
        for quotient in quotients([term]).into_iter().rev() {
            self.name(quotient);
        }
        term.rewrite(&mut self.results, &mut |_| None)
    }

    fn name(&mut self, quotient: Term) {
        let (&[dividend, divisor], false) = (quotient.arguments(), self.named.contains(&quotient)) else {
            return;
        };
        let name =
            Var::of_kind(VarKind::Unknown, "#quotient", Sort::Int).with_copy(self.named.len() as u32).term();
        self.named.push(quotient);
        let remainder = htsl_core::with_stack(|| self.named(dividend)) - name * divisor;
        self.results.extend([(quotient, name), (Term::apply(Op::Rem, [dividend, divisor]), remainder)]);
    }

    /// What ties the names of the quotients in `terms` to their meaning.
    pub(super) fn definitions(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let definition = |quotient: Term| {
            let remainder = self.named(Term::apply(Op::Rem, quotient.arguments()));
            remainder.within(Term::int(0), quotient.arguments()[1] - Term::int(1))
        };
        Term::and(quotients(terms).into_iter().map(definition))
    }

    /// `term` with each name replaced by its quotient.
    pub(super) fn spelled_out(&self, term: Term) -> Term {
        let meaning =
            |var: Var| self.named.get(var.copy() as usize).filter(|_| var.kind() == VarKind::Unknown);
        term.map_variables(|var| meaning(var).copied().unwrap_or_else(|| var.term()))
    }
}

/// The quotient for each division and each remainder by a positive constant in `terms`, outermost first.
fn quotients(terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut found = Vec::new();
    Term::walk(terms, |term| {
        if let (Some(Op::Div | Op::Rem), &[_, divisor]) = (term.op(), term.arguments())
            && divisor.as_int().is_some_and(|divisor| *divisor > IBig::ZERO)
        {
            let quotient = Term::apply(Op::Div, term.arguments());
            if !found.contains(&quotient) {
                found.push(quotient);
            }
        }
        !term.op().is_some_and(Op::is_binder)
    });
    found
}
