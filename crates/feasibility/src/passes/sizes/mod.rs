//! A system over large arrays as one of any size. It has the runs of the given one and more, so it serves proofs.
//!
//! A guard that demands something of each index in a [range](ranges) no longer does, and one that demands
//! a failure chooses the index. An `all` on which a link branches may go either way. Each large bound then becomes a variable that is chosen at the start and never
//! changes, so that a short run shows all that can happen.

mod ranges;

use std::collections::BTreeSet;

use htsl_core::{IBig, Op, Sort, Term, Var, with_stack};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::{Link, System, Transition, choice};
use rustc_hash::FxHashMap;

use self::ranges::{Range, rolled_up};
use crate::control::places;
use crate::question::Question;

/// A smaller bound stays.
const LARGE: u8 = 11;
/// Bounds that are at most this far above a parameter are given in terms of it.
const NEAR: u8 = 2;
const MOST_PARAMETERS: usize = 4;
/// The choices of indices are numbered from here, above those of the links.
const FIRST_INDEX: u32 = 1 << 26;

/// `question` about the more general system, if it has arrays and large bounds.
pub(crate) fn with_parameters(question: &Question) -> Option<Question> {
    let variables = question.system.variables();
    if !question.has_arrays() {
        return None;
    }
    let mut chosen_indices = 0;
    let rolled = question.system.map_links(|_, link| {
        let mut weakening = Weakening::default();
        let mut branchings = weakening.branchings(&link.transition);
        let mut freed = |term: Term| term.rewrite(&mut branchings, &mut |_| None);
        let updates: Vec<(Var, Term)> =
            link.transition.updates().iter().map(|(var, value)| (*var, freed(*value))).collect();
        let mut demands = freed(link.transition.guard()).conjuncts();
        // What is demanded at the start may be an axiom. Later it is mostly the claim, which the clauses say better.
        demands.retain(|part| link.source == System::ENTRY || part.op() != Some(Op::All));
        let guard = weakening.of(Term::and(demands));
        chosen_indices += weakening.indices;
        Some(link.with(Transition::new(guard, updates)))
    });
    let tests = atoms(rolled.links().iter().flat_map(|link| link.transition.terms()));
    // The number of a place is no size.
    let places = places(&question.system);
    let is_place = |mut sum: Term| {
        while let (Some(Op::Select), &[array, _]) = (sum.op(), sum.arguments()) {
            sum = array;
        }
        sum.as_var().is_some_and(|var| places.contains_key(&var))
    };
    let is_size = |sum: Term| sum.sort() == Sort::Int && !is_place(sum);
    let bound =
        |atom: &Term| comparison(*atom).filter(|(_, sum, _)| is_size(*sum)).map(|(.., bound)| bound.floor());
    let mut sizes: Vec<IBig> = Vec::new();
    for bound in
        tests.iter().filter_map(bound).filter(|bound| *bound >= LARGE.into()).collect::<BTreeSet<IBig>>()
    {
        if sizes.last().is_none_or(|last| &bound - last > NEAR.into()) {
            sizes.push(bound);
        }
    }
    let parameter = |size: &IBig| Var::new(&format!("any_{size}"), Sort::Int);
    let is_new = |size: &IBig| !variables.contains(&parameter(size));
    if sizes.len() > MOST_PARAMETERS || !sizes.iter().all(is_new) || (sizes.is_empty() && chosen_indices == 0)
    {
        return None;
    }
    let mut general = |atom: Term| {
        if atom.op().is_some_and(Op::is_binder) {
            return Some(atom);
        }
        let bound = bound(&atom)?;
        let size = sizes.iter().rfind(|size| **size <= bound)?;
        let same = parameter(size).term() + Term::int(bound - size);
        Some(Term::simplified(atom.op()?, &[atom.arguments()[0], same]))
    };
    let chosen: Vec<(Var, Term)> = sizes
        .iter()
        .zip(0..)
        .map(|(size, number)| (parameter(size), choice(number, Sort::Int).term()))
        .collect();
    let start =
        Transition::new(Term::and(chosen.iter().map(|(_, value)| Term::int(0).at_most(*value))), chosen);
    let mut results = FxHashMap::default();
    let system = rolled.map_links(|_, link| {
        let mut rewrite = |term: Term| term.rewrite(&mut results, &mut general);
        let updates: Vec<(Var, Term)> =
            link.transition.updates().iter().map(|(var, value)| (*var, rewrite(*value))).collect();
        let own = Transition::new(rewrite(link.transition.guard()), updates);
        Some(Link { transition: if link.source == System::ENTRY { start.then(&own) } else { own }, ..*link })
    });
    let mut question = question.about(system);
    question.hints.retain(|hint| hint.size() <= 100);
    question.scope.extend(sizes.iter().map(|size| {
        format!(
            "`{}` stands for the bound {size}, and the proof holds for every natural number in its place",
            parameter(size)
        )
    }));
    Some(question)
}

/// Weakens a guard: whatever meets the old one meets the new, with some values for its new choices.
#[derive(Default)]
struct Weakening {
    results: FxHashMap<Term, Term>,
    indices: u32,
}

impl Weakening {
    fn index(&mut self) -> Term {
        self.indices += 1;
        choice(FIRST_INDEX + self.indices, Sort::Int).term()
    }

    /// A free choice for each `all` that decides what the link does, such as whether all threads have ended.
    fn branchings(&mut self, transition: &Transition) -> FxHashMap<Term, Term> {
        let mut choices = FxHashMap::default();
        Term::walk(transition.updates().values().copied(), |part| {
            if part.op() == Some(Op::All) {
                self.indices += 1;
                choices.insert(part, choice(FIRST_INDEX + self.indices, Sort::Bool).term());
            }
            !part.op().is_some_and(Op::is_binder)
        });
        choices
    }

    fn of(&mut self, formula: Term) -> Term {
        if let Some(known) = self.results.get(&formula) {
            return *known;
        }
        let (atom, positive) = formula.literal();
        if let (Some(Op::All), &[_, low, high, _], false) = (atom.op(), atom.arguments(), positive) {
            let at = self.index();
            return at.within(low, high) & with_stack(|| self.of(!atom.instance(at)));
        }
        let Some(op @ (Op::And | Op::Or)) = atom.op() else { return formula };
        // As a conjunction that is demanded, or that is to fail.
        let parts: Vec<Term> = atom.arguments().iter().map(|part| part.signed(op == Op::And)).collect();
        let is_demanded = (op == Op::And) == positive;
        let (ranges, rest) = rolled_up(&parts);
        let rest: Vec<Term> =
            rest.iter().map(|part| with_stack(|| self.of(part.signed(is_demanded)))).collect();
        let fails = |Range { index, low, high, body }: Range| {
            let at = self.index();
            at.within(Term::int(low), Term::int(high)) & !body.substitute(index, at)
        };
        let weaker =
            if is_demanded { Term::and(rest) } else { Term::or(ranges.into_iter().map(fails).chain(rest)) };
        self.results.insert(formula, weaker);
        weaker
    }
}
