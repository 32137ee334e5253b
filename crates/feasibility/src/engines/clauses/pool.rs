//! The predicates that clauses are made of.

use htsl_core::{Op, Sort, Term, Value, Var};
use htsl_solve::atoms::{atoms, comparison};
use progaut::symbolic::is_choice;
use rustc_hash::FxHashMap;

use super::Indices;
use super::consequences::weaker;
use super::costs::{ALIGNED, BLAME, CREEPING, Costs, LEARNT, TEMPLATE, TESTED, distance};
use super::distances::Alignment;
use super::kinds::{Holder, Kinds, sources};
use super::parties::{Parties, Party};
use crate::check::has_binder;
use crate::check::indices::{Access, accesses, index_variable, indices_of};
use crate::control::places;
use crate::question::Question;

const MOST_RELATED: usize = 20;
const MOST_CONSTANTS: usize = 12;
const MOST_TEMPLATES: usize = 4_000;
const LARGEST_ATOM: u32 = 120;
const INDICES_OF_A_KIND: usize = 3;

pub(super) struct Predicate {
    pub(super) atom: Term,
    pub(super) variables: Vec<Var>,
    pub(super) cost: f32,
    pub(super) parties: Party,
    track: Option<Term>,
}

pub(super) struct Pool {
    pub(super) predicates: Vec<Predicate>,
    numbers: FxHashMap<Term, usize>,
    pub(super) kinds: Kinds,
    /// The variables and reads so far, by their kind.
    quantities: FxHashMap<Holder, Vec<Term>>,
    pub(super) costs: Costs,
    pub(super) parties: Parties,
    arrays: Vec<Var>,
    /// The index variables so far, each with its kind.
    pub(super) indices: Vec<(Var, Holder)>,
    /// The system's reads at an index that is computed from one term, each with that term and its kind.
    shapes: Vec<(Term, Term, Holder)>,
    alignments: Vec<Alignment>,
    /// For each [track](Costs::track), how many cubes have been on it.
    creeping: FxHashMap<Term, u16>,
    /// For each variable that holds a place or a mode, all its values, in ascending order.
    places: FxHashMap<Var, Vec<Term>>,
}

impl Pool {
    /// `invariants` are those that are known so far.
    pub(super) fn new(question: &Question, invariants: &[Term], mode: Indices) -> Pool {
        let links = question.system.links();
        let terms =
            || links.iter().flat_map(|link| link.transition.terms()).chain(question.hints.iter().copied());
        let (variables, kinds) = (question.system.variables(), Kinds::of(&question.system, invariants));
        let arrays = variables.iter().copied().filter(|var| matches!(var.sort(), Sort::Array(_))).collect();
        let shapes = shapes(&accesses(terms()), &kinds);
        let mut pool = Pool {
            predicates: Vec::new(),
            numbers: FxHashMap::default(),
            quantities: FxHashMap::default(),
            costs: Costs::new(&Vec::from_iter(terms()), mode),
            parties: Parties::of(question),
            arrays,
            indices: Vec::new(),
            shapes,
            alignments: Alignment::all(&question.system, &kinds),
            creeping: FxHashMap::default(),
            places: places(&question.system),
            kinds,
        };
        let mut tested = atoms(terms());
        let of_results = tests_of_results(question, &tested);
        tested.extend(of_results);
        tested.retain(|atom| atom.size() <= LARGEST_ATOM && !atom.variables().into_iter().any(is_choice));
        // Where a pass has rid the system of an `all`, a clause about it would bring it back.
        let has_binders = links.iter().flat_map(|link| link.transition.terms()).any(has_binder);
        for atom in question.hints.iter().chain(&question.tests).chain(&tested) {
            if has_binders || !has_binder(*atom) {
                pool.add(*atom, TESTED);
            }
        }
        variables.iter().for_each(|var| pool.add_quantity(var.term()));
        pool.add_reads(&tested);
        pool
    }

    /// An index variable that suits `access` and is not `taken`, if one is left.
    pub(super) fn index_for(&mut self, access: &Access, taken: &[Var]) -> Option<Var> {
        let (kind, sort) =
            (self.kinds.find(Holder::Index(access.array, access.dimension)), access.index.sort());
        let own = || self.indices.iter().filter(|(index, other)| *other == kind && index.sort() == sort);
        if let Some((index, _)) = own().find(|(index, _)| !taken.contains(index)) {
            return Some(*index);
        } else if own().count() == INDICES_OF_A_KIND {
            return None;
        }
        let index = index_variable(sort).with_copy(self.indices.len() as u32);
        self.indices.push((index, kind));
        self.kinds.join(kind, Holder::Value(index));
        self.add_quantity(index.term());
        let mut reads: Vec<(Var, usize, Term)> =
            self.arrays.iter().map(|array| (*array, 0, array.term())).collect();
        while let Some((array, dimension, read)) = reads.pop() {
            let Sort::Array(sort) = read.sort() else {
                self.add_quantity(read);
                continue;
            };
            let kind = self.kinds.find(Holder::Index(array, dimension));
            for (index, _) in
                self.indices.iter().filter(|(index, own)| *own == kind && index.sort() == sort.index)
            {
                reads.push((array, dimension + 1, Term::simplified(Op::Select, &[read, index.term()])));
            }
        }
        for (read, inner, own) in self.shapes.clone() {
            if self.kinds.find(own) == kind && inner.sort() == sort {
                self.add_quantity(
                    read.rewrite(&mut [(inner, index.term())].into_iter().collect(), &mut |_| None),
                );
            }
        }
        let is_into =
            |each: &&Alignment| self.kinds.find(Holder::Index(each.array, 0)) == kind && sort == Sort::Int;
        let aligned: Vec<_> =
            self.alignments.iter().filter(is_into).map(|each| each.predicates(index)).collect();
        for (agreement, orders) in aligned {
            self.add(agreement, ALIGNED);
            orders.into_iter().for_each(|order| _ = self.add(order, TESTED));
        }
        Some(index)
    }

    /// The elements of the `live` arrays at `index`.
    pub(super) fn elements_at(&self, index: Var, live: &[Var]) -> Vec<Term> {
        let kind = self.kinds.find(Holder::Value(index));
        let suits = |array: &&Var| {
            matches!(array.sort(), Sort::Array(sort) if sort.index == index.sort())
                && self.kinds.find(Holder::Index(**array, 0)) == kind
        };
        live.iter()
            .filter(suits)
            .map(|array| Term::simplified(Op::Select, &[array.term(), index.term()]))
            .collect()
    }

    /// Takes in `equations` that samples meet.
    pub(super) fn add_relations(&mut self, equations: Vec<Term>) {
        equations.into_iter().for_each(|equation| _ = self.add(equation, TESTED));
    }

    /// Takes in the atoms of a preimage, and gives the numbers of the predicates that bear on it.
    pub(super) fn learn(&mut self, literals: &[Term]) -> Vec<usize> {
        self.add_reads(literals);
        let mut relevant = Vec::new();
        let odd: Vec<Term> = literals.iter().copied().filter(|literal| self.costs.is_odd(*literal)).collect();
        for consequence in odd.into_iter().flat_map(weaker) {
            relevant.extend(self.add(consequence, LEARNT));
        }
        for atom in literals.iter().map(|literal| literal.literal().0) {
            relevant.extend(self.add(self.as_equation(atom).unwrap_or(atom), LEARNT));
            // An order may stand for a `!=`.
            if let (Some((Op::Le, ..)), &[sum, bound]) = (comparison(atom), atom.arguments()) {
                let next =
                    Value::from_integer(1.into(), sum.sort()).map(|one| sum.equals(bound + one.into()));
                relevant.extend(
                    next.into_iter().chain([sum.equals(bound)]).filter_map(|each| self.numbers.get(&each)),
                );
            }
        }
        relevant
    }

    /// The equation that `atom` stands for, if it puts two [opaque](Kinds::is_opaque) numbers in order.
    fn as_equation(&self, atom: Term) -> Option<Term> {
        let (_, sum, _) = comparison(atom)?;
        (distance(atom).is_some_and(|distance| distance <= 1.0) && self.kinds.is_opaque(atom))
            .then(|| sum.equals(sum.sort().zero().into()))
    }

    /// Makes the predicates of a wrong guess dearer, so that the next is not its near twin.
    pub(super) fn blame(&mut self, guessed: &[usize]) {
        guessed.iter().for_each(|number| self.predicates[*number].cost += BLAME);
    }

    /// Notes that a cube has these `literals`.
    pub(super) fn note_use(&mut self, literals: &[Term]) {
        for literal in literals {
            if let Some(track) = self.costs.track(literal.literal().0) {
                let uses = self.creeping.entry(track).or_default();
                *uses = uses.saturating_add(1);
            }
        }
    }

    /// What `predicate` costs more since its neighbours have been used.
    pub(super) fn creep(&self, predicate: &Predicate) -> f32 {
        predicate
            .track
            .and_then(|track| self.creeping.get(&track))
            .map_or(0.0, |uses| CREEPING * f32::from(*uses))
    }

    /// The numbers of the predicates in `literals` that are not `relevant`.
    pub(super) fn guessed(&self, literals: &[Term], relevant: &[usize]) -> Vec<usize> {
        let numbers = literals.iter().filter_map(|literal| self.numbers.get(&literal.literal().0));
        numbers.filter(|number| !relevant.contains(number)).copied().collect()
    }

    /// The variable or the element that `literal` tests and its values, if it holds a place or a mode.
    pub(super) fn places_of(&self, literal: Term) -> Option<(Term, &[Term])> {
        let (_, quantity, _) = comparison(literal.literal().0)?;
        let Some(Holder::Value(holder)) = Holder::of(quantity) else { return None };
        Some((quantity, self.places.get(&holder)?))
    }

    fn add_reads(&mut self, terms: &[Term]) {
        Term::walk(terms.iter().copied(), |part| {
            if part.op() == Some(Op::Select)
                && part.size() <= 7
                && !self.costs.is_odd(part)
                && !self.costs.has_odd_read(part)
            {
                self.add_quantity(part);
            }
            !part.op().is_some_and(Op::is_binder)
        });
    }

    fn add(&mut self, literal: Term, cost: f32) -> Option<usize> {
        let atom = literal.literal().0;
        if atom.as_value().is_none() && !self.numbers.contains_key(&atom) {
            let cost = self.costs.of(atom, cost, &self.kinds)?;
            self.numbers.insert(atom, self.predicates.len());
            let variables = atom.variables();
            let parties = self.parties.of_variables(&variables);
            self.predicates.push(Predicate { atom, variables, cost, parties, track: self.costs.track(atom) });
        }
        self.numbers.get(&atom).copied()
    }

    /// Adds the templates for `quantity`, alone and with the others of its kind.
    fn add_quantity(&mut self, quantity: Term) {
        let Some(kind) = Holder::of(quantity).map(|holder| self.kinds.find(holder)) else { return };
        if quantity.sort() == Sort::Bool {
            self.add(quantity, TESTED);
        }
        let room = if indices_of(quantity).is_empty() { 1 } else { 2 };
        let others = self.quantities.entry(kind).or_default();
        if others.contains(&quantity)
            || others.len() >= room * MOST_RELATED
            || self.predicates.len() >= room * MOST_TEMPLATES
        {
            return;
        }
        let mut others = std::mem::replace(others, [&others[..], &[quantity]].concat());
        let name = |term: Term| term.as_var().map(Var::name);
        others.retain(|other| !matches!(other.sort(), Sort::Array(_)) || name(*other) == name(quantity));
        // That two threads of a trace are at the same place says little.
        if let Some(Holder::Value(own)) = Holder::of(quantity).filter(|_| quantity.op().is_some())
            && self.places.contains_key(&own)
        {
            others.retain(|other| Holder::of(*other) != Some(Holder::Value(own)));
        }
        if quantity.sort().is_number() {
            others.push(quantity.sort().zero().into());
        }
        for other in others.into_iter().filter(|other| other.sort() == quantity.sort()) {
            self.relate(quantity, other);
        }
        let constants = self.kinds.constants(kind);
        if quantity.sort() == Sort::Int && constants.len() <= MOST_CONSTANTS {
            for constant in constants {
                self.add(quantity.equals(constant), TEMPLATE);
                self.add(quantity.at_most(constant), TEMPLATE);
            }
        }
    }

    fn relate(&mut self, one: Term, other: Term) {
        self.add(one.equals(other), TEMPLATE);
        if one.sort().is_number() && self.kinds.is_opaque(one.equals(other)) {
            return;
        }
        for (low, high) in [(one, other), (other, one)] {
            if matches!(one.sort(), Sort::Int | Sort::Real | Sort::BitVec(_)) {
                self.add(low.at_most(high), TEMPLATE);
            }
            if one.sort() == Sort::Int {
                self.add(high.at_most(low + Term::int(1)), LEARNT + 0.2);
                self.add(high.equals(low + Term::int(1)), LEARNT + 0.2);
            }
        }
    }
}

/// For a test of one choice, the same test of each variable that may get the chosen value.
fn tests_of_results(question: &Question, tested: &[Term]) -> Vec<Term> {
    let mut results: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    for (var, value) in question.system.links().iter().flat_map(|link| link.transition.updates()) {
        for choice in sources(&[*value])
            .0
            .into_iter()
            .filter(|choice| is_choice(*choice) && choice.sort() == var.sort())
        {
            results.entry(choice).or_default().push(*var);
        }
    }
    let mut tests = Vec::new();
    for atom in tested.iter().filter(|atom| atom.size() <= LARGEST_ATOM) {
        if let [choice] = atom.variables().into_iter().filter(|var| is_choice(*var)).collect::<Vec<_>>()[..] {
            tests.extend(
                results
                    .get(&choice)
                    .into_iter()
                    .flatten()
                    .take(4)
                    .map(|var| atom.substitute(choice, var.term())),
            );
        }
    }
    tests
}

/// Reads such as `a[b[x]]` and `a[x / 2]`, with their `x` and its kind.
fn shapes(accesses: &[Access], kinds: &Kinds) -> Vec<(Term, Term, Holder)> {
    let mut shapes = Vec::new();
    for access in accesses.iter().filter(|access| access.dimension == 0 && access.index.size() <= 8) {
        let read = Term::simplified(Op::Select, &[access.array.term(), access.index]);
        let (inner, indexed) =
            match (access.index.op(), access.index.arguments(), &access.index.variables()[..]) {
                (Some(Op::Select), &[array, inner], _) => (inner, array.as_var()),
                (Some(Op::Div | Op::Rem), _, &[var]) => (var.term(), Some(access.array)),
                _ => continue,
            };
        shapes.extend(indexed.map(|array| (read, inner, kinds.find(Holder::Index(array, 0)))));
    }
    shapes
}
