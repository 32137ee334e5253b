//! The states that lead into a cube as one model does, with index variables for the places at which they read arrays.

use htsl_core::{Op, Substitution, Term, Var};
use htsl_solve::{Cube, skolem_terms};
use progaut::symbolic::{Valuation, is_choice};
use rustc_hash::FxHashMap;

use super::pool::Pool;
use crate::check::indices::{accesses, indices_of, is_index};

/// How many index variables one preimage may have.
const MOST_INDICES: usize = 4;

pub(super) struct Preimage {
    /// Where they all hold, the link leads into the cube.
    pub(super) literals: Vec<Term>,
    /// With these terms for its choices.
    pub(super) decisions: Vec<(Var, Term)>,
    /// Other literals that the model satisfies, which say the same of an index variable.
    pub(super) variants: Vec<Term>,
    /// The index variables of both.
    pub(super) indices: Vec<Var>,
}

impl Preimage {
    /// `formula` is over the state and the choices, and true in `model`, which gets values for the new indices.
    /// Without a `pool` there are none.
    pub(super) fn new(formula: Term, model: &mut Valuation, mut pool: Option<&mut Pool>) -> Preimage {
        let path = |formula: Term, model: &Valuation| {
            let mut cube = Cube::new(model).through_stores();
            cube.require(formula);
            cube.literals().to_vec()
        };
        let (mut indices, mut decisions) = (indices_of(formula), Vec::new());
        let mut choices = formula.variables();
        choices.retain(|var| is_choice(*var));
        // A chosen index becomes an index variable.
        if let Some(pool) = &mut pool {
            for access in accesses(path(formula, model)) {
                if let Some(choice) = access.index.as_var()
                    && choices.contains(&choice)
                    && indices.len() < MOST_INDICES
                    && let Some(index) = pool.index_for(&access, &indices)
                {
                    model.set(index, model.get(choice));
                    indices.push(index);
                    decisions.push((choice, index.term()));
                    choices.retain(|other| *other != choice);
                }
            }
        }
        let rest = Substitution::from_iter(decisions.iter().copied()).apply(formula);
        decisions.extend(skolem_terms(rest, &choices, model));
        let literals = path(Substitution::from_iter(decisions.iter().copied()).apply(formula), model);
        let mut preimage = Preimage {
            indices: indices_of(Term::and(literals.clone())),
            literals,
            decisions,
            variants: Vec::new(),
        };
        if let Some(pool) = pool {
            preimage.generalise(model, pool);
        }
        preimage
    }

    /// Adds the variants in which an index variable stands for a term at which arrays are read, the most used first.
    fn generalise(&mut self, model: &mut Valuation, pool: &mut Pool) {
        let all: Vec<_> = self.literals.iter().flat_map(|literal| accesses([*literal])).collect();
        let mut reads = all.clone();
        reads.retain(|access| !access.index.as_var().is_some_and(is_index));
        reads.sort_by_key(|access| {
            std::cmp::Reverse(all.iter().filter(|other| other.index == access.index).count())
        });
        let mut named: Vec<(Term, Term)> = Vec::new();
        for access in reads {
            if self.indices.len() < MOST_INDICES
                && named.iter().all(|(term, _)| *term != access.index)
                && let Some(index) = pool.index_for(&access, &self.indices)
            {
                model.set(index, model.evaluate(access.index));
                self.indices.push(index);
                named.push((access.index, index.term()));
            }
        }
        self.variants.extend(named.iter().map(|(term, index)| index.equals(*term)));
        let each = named.iter().map(std::slice::from_ref);
        for replaced in each.chain([&named[..]]) {
            // A constant is an index only where an array is read at it.
            let mut replace = |part: Term| match (part.op(), part.arguments()) {
                (Some(Op::Select), &[array, at]) if at.as_value().is_some() => {
                    let (_, index) = replaced.iter().find(|(term, _)| *term == at)?;
                    Some(Term::simplified(Op::Select, &[array, *index]))
                }
                _ => None,
            };
            let terms = replaced.iter().copied().filter(|(term, _)| term.as_value().is_none());
            let mut results: FxHashMap<Term, Term> = terms.collect();
            self.variants
                .extend(self.literals.iter().map(|literal| literal.rewrite(&mut results, &mut replace)));
        }
    }
}
