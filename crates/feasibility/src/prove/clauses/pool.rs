//! The predicates that clauses are made of, each with how far-fetched it is.

use htsl_core::{Linear, Op, RBig, Sort, Term, Value, Var};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::is_choice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Indices;
use crate::Question;
use crate::prove::index::{self, index_variable};

const MOST_RELATED: usize = 20;
const MOST_TEMPLATES: usize = 4_000;
const LARGEST_ATOM: u32 = 60;

/// The costs of a predicate that the system tests, that a template gives, and that a preimage has brought.
const TESTED: f32 = 1.0;
const TEMPLATE: f32 = 1.2;
const LEARNT: f32 = 1.4;
/// What it adds to compare with a number that the system does not have.
const ODD_NUMBER: f32 = 1.5;

/// A dearer predicate serves only for a preimage that has it.
const DEAREST_GUESS: f32 = 2.5;

const BLAME: f32 = 0.15;

pub(super) struct Predicate {
    pub(super) atom: Term,
    pub(super) variables: Vec<Var>,
    pub(super) cost: f32,
}

pub(super) struct Pool {
    pub(super) predicates: Vec<Predicate>,
    numbers: FxHashMap<Term, usize>,
    kinds: Kinds,
    /// The quantities so far, by their kind.
    quantities: FxHashMap<Holder, Vec<Term>>,
    constants: FxHashSet<RBig>,
    indices: Vec<Var>,
    /// Whether a cube is made of its preimage's predicates alone.
    is_strict: bool,
}

impl Pool {
    pub(super) fn new(question: &Question, indices: Indices) -> Pool {
        let links = question.system.links();
        let terms =
            || links.iter().flat_map(|link| link.transition.terms()).chain(question.hints.iter().copied());
        let mut pool = Pool {
            predicates: Vec::new(),
            numbers: FxHashMap::default(),
            kinds: Kinds::of(question),
            quantities: FxHashMap::default(),
            constants: (-2..=2).map(RBig::from).collect(),
            indices: Vec::new(),
            is_strict: indices == Indices::Shifted,
        };
        Term::walk(terms(), |part| {
            let number = part.as_value().and_then(Value::to_rational);
            pool.constants
                .extend(number.into_iter().flat_map(|number| [&number - RBig::ONE, -&number, number]));
            true
        });
        let is_state =
            |term: &Term| term.size() <= LARGEST_ATOM && !term.variables().into_iter().any(is_choice);
        question.hints.iter().for_each(|hint| _ = pool.add(hint.literal().0, TESTED));
        atoms(terms()).into_iter().filter(is_state).for_each(|atom| _ = pool.add(atom, TESTED));
        let variables = question.system.variables();
        variables.iter().for_each(|var| pool.add_quantity(var.term()));
        for var in variables.iter().filter(|_| indices != Indices::Ground) {
            let Sort::Array(array) = var.sort() else { continue };
            let index = index_variable(array.index);
            pool.indices.extend((!pool.indices.contains(&index)).then_some(index));
            pool.add_quantity(Term::simplified(Op::Select, &[var.term(), index.term()]));
        }
        for index in pool.indices.clone() {
            let kinds: FxHashSet<Holder> =
                variables.iter().map(|var| pool.kinds.find(Holder::Index(*var))).collect();
            let bounds = variables
                .iter()
                .filter(|var| kinds.contains(&pool.kinds.find(Holder::Value(**var))))
                .map(|var| var.term());
            let others: Vec<Term> =
                index::accessed(terms()).into_iter().filter(is_state).chain(bounds).collect();
            others
                .into_iter()
                .filter(|other| other.sort() == index.sort())
                .take(MOST_RELATED)
                .for_each(|other| pool.relate(index.term(), other));
        }
        let tested: Vec<Term> = pool.predicates.iter().map(|predicate| predicate.atom).collect();
        pool.add_reads(&tested);
        pool
    }

    pub(super) fn index_variables(&self) -> Vec<Var> {
        self.indices.clone()
    }

    /// Whether `predicate` may stand in a cube whose preimage does not have it.
    pub(super) fn may_guess(&self, predicate: &Predicate) -> bool {
        !self.is_strict && predicate.cost <= DEAREST_GUESS
    }

    /// Takes in the atoms of a preimage, and gives the numbers of the predicates that bear on it.
    pub(super) fn learn(&mut self, literals: &[Term]) -> Vec<usize> {
        let mut relevant = Vec::new();
        for atom in literals.iter().map(|literal| literal.literal().0) {
            relevant.extend(self.add(atom, LEARNT));
            // An order may stand for a `!=`.
            if let (Some((Op::Le, ..)), &[sum, bound]) = (comparison(atom), atom.arguments()) {
                if self.is_strict {
                    let compares_elements = index::accessed([atom]).len() >= 2;
                    let equation = compares_elements.then(|| sum.equals(sum.sort().zero().into()));
                    relevant.extend(equation.and_then(|equation| self.add(equation, TEMPLATE)));
                    continue;
                }
                let next =
                    Value::from_integer(1.into(), sum.sort()).map(|one| sum.equals(bound + one.into()));
                relevant.extend(
                    [sum.equals(bound)]
                        .into_iter()
                        .chain(next)
                        .filter_map(|equation| self.numbers.get(&equation)),
                );
            }
        }
        self.add_reads(literals);
        relevant
    }

    /// Makes the predicates of a wrong guess dearer, so that the next is not its near twin.
    pub(super) fn blame(&mut self, guessed: &[usize]) {
        guessed.iter().for_each(|number| self.predicates[*number].cost += BLAME);
    }

    /// The numbers of the predicates in `literals` that are not `relevant`.
    pub(super) fn guessed(&self, literals: &[Term], relevant: &[usize]) -> Vec<usize> {
        let numbers = literals.iter().filter_map(|literal| self.numbers.get(&literal.literal().0));
        numbers.filter(|number| !relevant.contains(number)).copied().collect()
    }

    fn add_reads(&mut self, terms: &[Term]) {
        let mut reads = Vec::new();
        Term::walk(terms.iter().copied(), |part| {
            let is_plain = |index: Term| {
                index.as_value().is_none_or(|value| {
                    value.to_rational().is_none_or(|number| self.constants.contains(&number))
                })
            };
            if part.op() == Some(Op::Select) && part.size() <= 6 && is_plain(part.arguments()[1]) {
                reads.push(part);
            }
            !part.op().is_some_and(Op::is_binder)
        });
        reads.into_iter().for_each(|read| self.add_quantity(read));
    }

    fn add(&mut self, literal: Term, cost: f32) -> Option<usize> {
        let atom = Some(literal.literal().0).filter(|atom| atom.as_value().is_none())?;
        Some(*self.numbers.entry(atom).or_insert_with(|| {
            let mut odd = false;
            Term::walk([atom], |part| {
                odd |= part
                    .as_value()
                    .and_then(Value::to_rational)
                    .is_some_and(|number| !self.constants.contains(&number));
                true
            });
            let cost = cost + 0.02 * atom.size() as f32 + if odd { ODD_NUMBER } else { 0.0 };
            self.predicates.push(Predicate { atom, variables: atom.variables(), cost });
            self.predicates.len() - 1
        }))
    }

    /// Adds the templates for `quantity`, alone and with the others of its kind.
    fn add_quantity(&mut self, quantity: Term) {
        let Some(holder) = holder(quantity) else { return };
        if quantity.sort() == Sort::Bool {
            self.add(quantity, TESTED);
        }
        let kind = self.quantities.entry(self.kinds.find(holder)).or_default();
        if kind.contains(&quantity) || kind.len() >= MOST_RELATED || self.predicates.len() >= MOST_TEMPLATES {
            return;
        }
        let others = kind.clone();
        let name = |term: Term| term.as_var().map(Var::name);
        let is_comparable =
            |other: Term| !matches!(other.sort(), Sort::Array(_)) || name(other) == name(quantity);
        kind.push(quantity);
        if quantity.sort().is_number() {
            self.relate(quantity, quantity.sort().zero().into());
        }
        others
            .into_iter()
            .filter(|other| other.sort() == quantity.sort() && is_comparable(*other))
            .for_each(|other| self.relate(quantity, other));
    }

    fn relate(&mut self, one: Term, other: Term) {
        self.add(one.equals(other), TEMPLATE);
        if one.sort().is_number() || matches!(one.sort(), Sort::BitVec(_)) {
            self.add(one.at_most(other), TEMPLATE);
            self.add(other.at_most(one), TEMPLATE);
        }
        for (low, high) in [(one, other), (other, one)].into_iter().filter(|_| one.sort() == Sort::Int) {
            self.add(high.at_most(low + Term::int(1)), LEARNT + 0.2);
            self.add(high.equals(low + Term::int(1)), LEARNT + 0.2);
        }
    }
}

/// Where a value is kept.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    /// In a variable, or in the elements of an array.
    Value(Var),
    /// In the indices of an array.
    Index(Var),
}

fn holder(mut quantity: Term) -> Option<Holder> {
    while matches!(quantity.op(), Some(Op::Select | Op::Store)) {
        quantity = quantity.arguments()[0];
    }
    quantity.as_var().map(Holder::Value)
}

/// Holders are of one kind if a value can flow or be compared between them. Only those are worth relating.
#[derive(Default)]
struct Kinds(FxHashMap<Holder, Holder>);

impl Kinds {
    fn of(question: &Question) -> Kinds {
        let mut kinds = Kinds::default();
        for (number, link) in question.system.links().iter().enumerate() {
            // Each link has choices of its own.
            let apart = |holder: Holder| match holder {
                Holder::Value(var) if is_choice(var) => Holder::Value(var.on_trace(&number.to_string())),
                other => other,
            };
            let mut join = |first: Option<Holder>, terms: &[Term]| {
                kinds.join(first.into_iter().chain(sources(terms)).map(apart))
            };
            link.transition
                .updates()
                .iter()
                .for_each(|(var, value)| join(Some(Holder::Value(*var)), &[*value]));
            Term::walk(link.transition.terms(), |part| {
                match (part.op(), part.arguments()) {
                    (Some(Op::Eq | Op::Le | Op::Lt), sides) => join(None, sides),
                    (Some(Op::Select | Op::Store), &[array, index, ..]) => {
                        let Some(Holder::Value(array)) = holder(array) else { return true };
                        join(Some(Holder::Index(array)), &[index]);
                    }
                    _ => {}
                }
                true
            });
        }
        let mut twins: FxHashMap<&str, Var> = FxHashMap::default();
        for var in question.system.variables() {
            kinds.join([var, *twins.entry(var.name()).or_insert(var)].map(Holder::Value).into_iter());
        }
        kinds
    }

    fn find(&self, holder: Holder) -> Holder {
        std::iter::successors(Some(holder), |holder| self.0.get(holder).copied()).last().unwrap_or(holder)
    }

    fn join(&mut self, mut holders: impl Iterator<Item = Holder>) {
        let Some(first) = holders.next().map(|first| self.find(first)) else { return };
        for other in holders {
            let other = self.find(other);
            self.0.extend((other != first).then_some((other, first)));
        }
    }
}

/// The holders whose values make up those of `terms`, as opposed to steering them.
fn sources(terms: &[Term]) -> Vec<Holder> {
    let (mut pending, mut seen, mut sources) = (terms.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop().filter(|_| seen.len() < 2_000) {
        match (term.op(), term.arguments()) {
            _ if !seen.insert(term) => {}
            (Some(Op::Ite), &[_, then, otherwise]) => pending.extend([then, otherwise]),
            (Some(Op::Select), &[array, _]) => pending.push(array),
            (Some(Op::Store), &[array, _, element]) => pending.extend([array, element]),
            (Some(Op::Add), _) if term.sort().is_number() => {
                pending.extend(Linear::of(term).summands().iter().map(|(summand, _)| *summand))
            }
            (Some(_), parts) if term.sort() != Sort::Bool => pending.extend(parts),
            _ => sources.extend(term.as_var().map(Holder::Value)),
        }
    }
    sources
}
