//! What invariants may speak of, gathered from a system's own terms.

use std::collections::{BTreeMap, BTreeSet};

use htsl_core::{IBig, Linear, Op, RBig, Sort, Term, Value, Var};
use htsl_solve::atoms::{atoms, comparison, constant_ranges, is_product};
use progaut::symbolic::{System, is_choice};

use super::compound;
use crate::question::Question;

const MOST_ATOMS: usize = 150;
const MOST_SHIFTED_SUMS: usize = 4;
const MOST_MULTIPLIED_VARIABLES: usize = 5;
const MOST_PAIRED_VARIABLES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// Bounds on variables and on the sums that the system compares.
    Intervals,
    /// Also on sums and differences of two variables, on what a link adds to a compared sum, and residues.
    Octagons,
    /// Bounds as for intervals, and equations over [compound] terms.
    Compound,
    /// Also on a compared sum plus or minus a variable; and where the system multiplies, equations over products.
    Rich,
}

pub(super) struct Templates {
    precision: Precision,
    /// Sums with the constants that they are compared with.
    sums: BTreeMap<Term, BTreeSet<RBig>>,
    predicates: Vec<Term>,
    moduli: BTreeSet<IBig>,
    multiplies: bool,
    /// Further terms for equations.
    compound: Vec<Term>,
    /// Where a bound may stop when it has to give way.
    pub(super) thresholds: BTreeSet<RBig>,
}

impl Templates {
    pub(super) fn new(question: &Question, hints: &[Term], precision: Precision) -> Templates {
        let system = &question.system;
        let terms =
            || hints.iter().copied().chain(system.links().iter().flat_map(|link| link.transition.terms()));
        let mut templates = Templates {
            precision,
            sums: BTreeMap::new(),
            predicates: hints.iter().copied().filter(|hint| hint.sort() == Sort::Bool).collect(),
            moduli: BTreeSet::new(),
            multiplies: false,
            compound: if precision == Precision::Compound { compound::terms(question) } else { Vec::new() },
            thresholds: BTreeSet::new(),
        };
        // An atom that a link tests after its updates says something about the state that follows.
        let mut found = atoms(terms());
        for link in system.links() {
            let results: rustc_hash::FxHashMap<Term, Term> = link
                .transition
                .updates()
                .iter()
                .filter(|(_, value)| value.as_value().is_none())
                .map(|(var, value)| (*value, var.term()))
                .collect();
            let tested = atoms([link.transition.guard()])
                .into_iter()
                .filter(|atom| atom.size() <= 40)
                .take(MOST_ATOMS);
            found.extend(tested.flat_map(|atom| atoms([atom.rewrite(&mut results.clone(), &mut |_| None)])));
        }
        let usable = |atom: &Term| atom.size() <= 40 && !atom.variables().into_iter().any(is_choice);
        for atom in found.into_iter().filter(usable) {
            templates.add_atom(atom);
        }
        if matches!(precision, Precision::Octagons | Precision::Rich) {
            let compared: Vec<Term> = templates.sums.keys().copied().take(12).collect();
            for link in system.links().iter().filter(|link| link.source != System::ENTRY).take(12) {
                let changes = compared.iter().map(|sum| link.transition.after(*sum) - *sum);
                let signs: Vec<Term> =
                    changes.map(|change| change.at_most(change.sort().zero().into())).collect();
                atoms(signs).into_iter().filter(usable).for_each(|atom| templates.add_atom(atom));
            }
            for sum in rates(system) {
                templates.sums.entry(sum).or_default();
            }
            templates.moduli.insert(IBig::from(2));
            templates.tell_rivals_apart();
        }
        Term::walk(terms(), |term| {
            templates.thresholds.extend(term.as_value().and_then(Value::to_rational));
            templates.multiplies |= is_product(term);
            if term.op() == Some(Op::Rem) && templates.moduli.len() < 3 {
                templates.moduli.extend(term.arguments()[1].as_int().cloned());
            }
            true
        });
        let updates = system
            .links()
            .iter()
            .flat_map(|link| link.transition.updates())
            .filter(|(var, _)| var.sort() == Sort::Int);
        let strides = updates
            .filter(|(_, value)| value.size() <= 3)
            .filter_map(|(var, value)| (*value - var.term()).as_int());
        let strides: BTreeSet<IBig> =
            strides.filter(|stride| (IBig::from(3)..=IBig::from(8)).contains(stride)).cloned().collect();
        templates.moduli.extend(strides.into_iter().take(1));
        templates.thresholds = around(&templates.thresholds);
        templates
    }

    /// Whether its precision adds nothing to the least.
    pub(super) fn is_idle(&self) -> bool {
        self.precision == Precision::Compound && self.compound.is_empty()
    }

    /// Two variables that are each tested for being equal to a third, as tickets are, may well differ.
    fn tell_rivals_apart(&mut self) {
        let pair = |predicate: &Term| {
            let (_, sum, _) =
                comparison(!*predicate).filter(|(op, _, bound)| *op == Op::Eq && bound.is_zero())?;
            let [(one, _), (other, _)] = Linear::of(sum).summands()[..] else { return None };
            Some([(one, other), (other, one)])
        };
        let tested: Vec<(Term, Term)> = self.predicates.iter().filter_map(pair).flatten().take(24).collect();
        for (one, third) in &tested {
            let rivals = tested
                .iter()
                .filter(|(other, same)| same == third && other < one && other.sort() == one.sort());
            self.predicates.extend(rivals.map(|(other, _)| !one.equals(*other)));
        }
    }

    fn add_atom(&mut self, atom: Term) {
        let compared = comparison(atom);
        if let Some((_, sum, bound)) = &compared
            && (self.sums.len() < MOST_ATOMS || self.sums.contains_key(sum))
        {
            self.sums.entry(*sum).or_default().insert(bound.clone());
        }
        let candidates = match compared {
            Some((Op::Eq, ..)) => vec![!atom],
            Some(_) if atom.arguments()[0].sort() == Sort::Int => Vec::new(),
            _ => vec![atom, !atom],
        };
        if self.predicates.len() < MOST_ATOMS {
            self.predicates.extend(
                candidates
                    .into_iter()
                    .filter(|candidate| !self.predicates.contains(candidate))
                    .collect::<Vec<_>>(),
            );
        }
    }

    /// The terms to bound from above over `variables`, each with the thresholds that suit it best.
    pub(super) fn bounded(&self, variables: &[Var]) -> Vec<(Term, BTreeSet<RBig>)> {
        let numbers: Vec<Term> =
            variables.iter().filter(|var| var.sort().is_number()).map(|var| var.term()).collect();
        let mut sums: BTreeMap<Term, BTreeSet<RBig>> =
            numbers.iter().map(|number| (*number, BTreeSet::new())).collect();
        for (index, one) in numbers.iter().enumerate() {
            for other in numbers[..index].iter().filter(|other| other.sort() == one.sort()) {
                let twins = one.as_var().map(Var::name) == other.as_var().map(Var::name);
                let paired = self.precision == Precision::Octagons && numbers.len() <= MOST_PAIRED_VARIABLES;
                let (first, second) = (*one.min(other), *one.max(other));
                sums.extend((twins || paired).then(|| (first - second, BTreeSet::new())));
                sums.extend(paired.then(|| (first + second, BTreeSet::new())));
            }
        }
        sums.extend(
            self.sums
                .iter()
                .filter(|(sum, _)| within(**sum, variables))
                .map(|(sum, bounds)| (*sum, bounds.clone())),
        );
        let compared = self.sums.keys().filter(|sum| sum.as_var().is_none() && within(**sum, variables));
        for sum in compared.take(if self.precision == Precision::Rich { MOST_SHIFTED_SUMS } else { 0 }) {
            for number in
                numbers.iter().filter(|number| number.sort() == sum.sort()).take(MOST_PAIRED_VARIABLES)
            {
                sums.extend(
                    [*sum + *number, *sum - *number].map(|shifted| (shifted, self.sums[sum].clone())),
                );
            }
        }
        sums.into_iter().flat_map(|(sum, bounds)| [(sum, around(&bounds)), (-sum, around(&bounds))]).collect()
    }

    /// The terms over `variables` that equations may relate.
    pub(super) fn related(&self, variables: &[Var]) -> Vec<Term> {
        let mut terms: Vec<Term> =
            variables.iter().filter(|var| var.sort().is_number()).map(|var| var.term()).collect();
        if self.precision == Precision::Rich && self.multiplies && terms.len() <= MOST_MULTIPLIED_VARIABLES {
            let pairs = terms
                .iter()
                .enumerate()
                .flat_map(|(index, one)| terms[..=index].iter().map(move |other| (*one, *other)));
            let products: Vec<Term> = pairs
                .filter(|(one, other)| one.sort() == other.sort())
                .map(|(one, other)| one * other)
                .collect();
            terms.extend(products);
        }
        terms.extend(self.compound.iter().filter(|term| within(**term, variables)));
        let words: Vec<&Var> = variables.iter().filter(|var| matches!(var.sort(), Sort::BitVec(_))).collect();
        if words.len() <= 2 * MOST_PAIRED_VARIABLES {
            terms.extend(words.into_iter().map(|var| var.term()));
        }
        terms
    }

    /// The predicates over `variables` to keep for as long as they hold.
    pub(super) fn predicates(&self, variables: &[Var]) -> Vec<Term> {
        let mut predicates: Vec<Term> =
            self.predicates.iter().copied().filter(|predicate| within(*predicate, variables)).collect();
        let others: Vec<Var> = variables.iter().copied().filter(|var| !var.sort().is_number()).collect();
        for (index, one) in others.iter().enumerate() {
            let alike = |other: &&Var| {
                other.sort() == one.sort()
                    && (other.name() == one.name() || others.len() <= MOST_PAIRED_VARIABLES)
            };
            predicates
                .extend(others[..index].iter().filter(alike).map(|other| one.term().equals(other.term())));
        }
        predicates
    }

    /// The terms over `variables` that may keep the value that they first have.
    pub(super) fn constants(&self, variables: &[Var]) -> Vec<Term> {
        let residues = |var: &Var| -> Vec<Term> {
            self.moduli
                .iter()
                .map(|modulus| Term::simplified(Op::Rem, &[var.term(), Term::int(modulus.clone())]))
                .collect()
        };
        let integers = variables
            .iter()
            .filter(|var| var.sort() == Sort::Int)
            .take(MOST_PAIRED_VARIABLES)
            .flat_map(residues);
        let low_bits = |var: &Var| {
            let masks = [1, 3].into_iter().filter_map(|mask| Value::from_integer(mask.into(), var.sort()));
            masks.map(|mask| Term::simplified(Op::BvAnd, &[var.term(), mask.into()])).collect::<Vec<Term>>()
        };
        let others = || variables.iter().filter(|var| !var.sort().is_number());
        integers.chain(others().flat_map(low_bits)).chain(others().map(|var| var.term())).collect()
    }
}

/// For a loop that counts its rounds and adds a bounded choice to a total: the total less the most, and less the least,
/// that so many rounds can add.
fn rates(system: &System) -> Vec<Term> {
    let mut sums = Vec::new();
    for round in system.links().iter().filter(|link| link.source == link.target).map(|link| &link.transition)
    {
        let (ranges, mut counters, mut totals) = (constant_ranges(round.guard()), Vec::new(), Vec::new());
        for (var, value) in round.updates().iter().filter(|(var, _)| var.sort() == Sort::Int) {
            Term::walk([*value], |branch| {
                let added = if branch.op() == Some(Op::Add) { branch - var.term() } else { var.term() };
                if added == Term::int(1) {
                    counters.push(var.term());
                } else if let Some((low, high)) =
                    added.as_var().filter(|var| is_choice(*var)).and_then(|choice| ranges.get(&choice))
                {
                    totals.extend(low.iter().chain(high).map(|rate| (var.term(), Term::int(rate.clone()))));
                }
                branch.op() == Some(Op::Ite)
            });
        }
        for counter in counters.into_iter().take(3) {
            sums.extend(totals.iter().take(6).map(|(total, rate)| *total - *rate * counter));
        }
    }
    sums
}

fn within(term: Term, variables: &[Var]) -> bool {
    term.variables().iter().all(|var| variables.binary_search(var).is_ok())
}

/// The numbers, zero, their negations, and the neighbours of all these.
fn around(numbers: &BTreeSet<RBig>) -> BTreeSet<RBig> {
    let signed = numbers.iter().flat_map(|number| [number.clone(), -number]).chain([RBig::ZERO]);
    signed.flat_map(|number| [&number - RBig::ONE, &number + RBig::ONE, number]).collect()
}

/// `sum <= bound`
pub(super) fn at_most(sum: Term, bound: &RBig) -> Term {
    sum.at_most(Linear::from(bound.clone()).to_term(sum.sort()))
}
