//! Replacing variables by terms, and bringing terms into normal form.

use rustc_hash::FxHashMap;

use super::{Kind, Op, Term, Var};
use crate::with_stack;

/// Replaces variables by terms, all at once, and simplifies what changes. It remembers its results,
/// so terms that share parts are cheap to pass through the same substitution.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    results: FxHashMap<Term, Term>,
    variable_bits: u64,
}

impl Substitution {
    /// `term` with the variables replaced.
    pub fn apply(&mut self, term: Term) -> Term {
        let bits = self.variable_bits;
        term.rewrite(&mut self.results, &mut |part| (part.0.variable_bits & bits == 0).then_some(part))
    }
}

impl FromIterator<(Var, Term)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(pairs: I) -> Substitution {
        let mut substitution = Substitution::default();
        for (var, term) in pairs {
            substitution.variable_bits |= var.bit();
            substitution.results.insert(var.term(), term);
        }
        substitution
    }
}

impl Term {
    /// An equivalent term, built by the simplifying constructors alone.
    pub fn normalised(self) -> Term {
        self.map_variables(Var::term)
    }

    /// The normal form of the term with each variable replaced by what `replacement` gives.
    pub fn map_variables(self, mut replacement: impl FnMut(Var) -> Term) -> Term {
        self.rewrite(&mut FxHashMap::default(), &mut |part| part.as_var().map(&mut replacement))
    }

    /// The term with `replacement` for `var`.
    pub fn substitute(self, var: Var, replacement: Term) -> Term {
        Substitution::from_iter([(var, replacement)]).apply(self)
    }

    /// Rebuilds the term from the top down. A subterm for which `replace` has an answer becomes that
    /// answer; any other is simplified over its rewritten arguments. `results` holds earlier answers.
    pub fn rewrite(
        self,
        results: &mut FxHashMap<Term, Term>,
        replace: &mut impl FnMut(Term) -> Option<Term>,
    ) -> Term {
        if let Some(result) = results.get(&self).copied().or_else(|| replace(self)) {
            return result;
        }
        let Kind::Apply(op, arguments) = self.kind() else { return self };
        let result = with_stack(|| {
            let mut rewritten = Vec::with_capacity(arguments.len());
            for argument in arguments {
                let argument = argument.rewrite(results, replace);
                // An argument that decides the operator spares the work on the others.
                match (op, argument.as_value()) {
                    (Op::And, _) if argument.is_false() => return argument,
                    (Op::Or, _) if argument.is_true() => return argument,
                    (Op::Ite, Some(test)) if rewritten.is_empty() => {
                        return arguments[if test.is_true() { 1 } else { 2 }].rewrite(results, replace);
                    }
                    _ => rewritten.push(argument),
                }
            }
            Term::simplified(*op, &rewritten)
        });
        results.insert(self, result);
        result
    }
}
