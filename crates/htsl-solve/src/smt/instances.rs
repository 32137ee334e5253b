//! True lemmas about `all`, over a range or a whole type: a witness where it may have to be false, and instances where
//! it may have to be true.

use std::collections::BTreeSet;

use htsl_core::{Linear, Op, RBig, Sort, Term, Value, Var, VarKind};
use rustc_hash::FxHashSet;

use super::whole_types::far;

/// How many instances an `all` with so many levels gets in the first round. Each round allows as many more.
const INSTANCES_BY_DEPTH: [usize; 3] = [40, 14, 7];
const MOST_LEMMAS_A_ROUND: usize = 3_000;
const WITNESS: &str = "#witness";

/// The `all`s of one query.
pub(super) struct Instances {
    kinds: &'static [Op],
    /// Those that may have to be true, each with the levels of the outermost one that it comes from.
    assumed: Vec<(Term, usize)>,
    /// The terms that have been searched, each with the truth that is asked of it.
    searched: FxHashSet<(Term, bool)>,
    given: FxHashSet<Term>,
    /// The number of the next witness.
    witnesses: u32,
    rounds: usize,
}

impl Instances {
    /// For the binders of these `kinds` in `assertions`, with the lemmas that name their witnesses. These are none of
    /// `variables`, among which another solver's may be.
    pub(super) fn new(
        kinds: &'static [Op],
        assertions: &[Term],
        variables: &[Var],
    ) -> (Instances, Vec<Term>) {
        let taken = variables.iter().filter(|var| var.name() == WITNESS).map(|var| var.copy() + 1);
        let (assumed, searched, given) = Default::default();
        let mut instances =
            Instances { kinds, assumed, searched, given, witnesses: taken.max().unwrap_or(0), rounds: 0 };
        let mut lemmas = Vec::new();
        assertions.iter().for_each(|term| instances.search(*term, None, &mut lemmas));
        (instances, lemmas)
    }

    /// New instances, at the indices that `terms` use and at the `extra` ones.
    pub(super) fn round(&mut self, terms: &[Term], extra: &[Term]) -> Vec<Term> {
        let (accessed, mut lemmas, mut next) = (accesses(terms), Vec::new(), 0);
        let witnesses: Vec<Term> = terms.iter().copied().filter(|term| is_witness(*term)).collect();
        self.rounds += 1;
        while let Some(&(binder, depth)) =
            self.assumed.get(next).filter(|_| lemmas.len() < MOST_LEMMAS_A_ROUND)
        {
            next += 1;
            let arrays = binder.variables();
            let own = accessed.iter().filter(|(array, _)| array.is_none_or(|array| arrays.contains(&array)));
            let indices: Vec<Term> =
                witnesses.iter().chain(extra).copied().chain(own.map(|(_, index)| *index)).collect();
            let most =
                self.rounds * INSTANCES_BY_DEPTH[depth.min(INSTANCES_BY_DEPTH.len()) - 1] + extra.len();
            for point in points(binder, &indices).into_iter().take(most) {
                let instance = is_in_range(binder, point).implies(binder.instance(point));
                if self.given.insert(binder.implies(instance)) {
                    lemmas.push(binder.implies(instance));
                    self.search(instance, Some(depth), &mut lemmas);
                }
            }
        }
        lemmas
    }

    /// Takes in the binders of `formula`, which is to be true, and adds to `lemmas` what names their witnesses.
    fn search(&mut self, formula: Term, depth: Option<usize>, lemmas: &mut Vec<Term>) {
        let mut pending = vec![(formula, true)];
        while let Some((term, truth)) = pending.pop() {
            let Some(op) = term.op().filter(|_| self.searched.insert((term, truth))) else { continue };
            let parts = term.arguments().iter().copied();
            match op {
                Op::Not => pending.extend(parts.map(|part| (part, !truth))),
                Op::And | Op::Or => pending.extend(parts.map(|part| (part, truth))),
                _ if !op.is_binder() => pending.extend(parts.flat_map(|part| [(part, true), (part, false)])),
                _ if !self.kinds.contains(&op) => {}
                _ if truth => self.assumed.push((term, depth.unwrap_or_else(|| levels(term)))),
                _ => {
                    let sort = term.arguments()[0].sort();
                    let witness =
                        Var::of_kind(VarKind::Unknown, WITNESS, sort).with_copy(self.witnesses).term();
                    self.witnesses += 1;
                    let failure = is_in_range(term, witness) & !term.instance(witness);
                    lemmas.push(term | failure);
                    pending.push((failure, true));
                }
            }
        }
    }
}

fn is_witness(term: Term) -> bool {
    term.as_var().is_some_and(|var| var.name() == WITNESS)
}

fn is_in_range(binder: Term, index: Term) -> Term {
    if let &[_, low, high, _] = binder.arguments() { index.within(low, high) } else { true.into() }
}

/// How many values `binder` and those within it bind at once.
fn levels(binder: Term) -> usize {
    let mut bound = FxHashSet::default();
    Term::walk([binder], |part| {
        bound.extend((part.op() == Some(Op::Bound)).then_some(part));
        true
    });
    bound.len().max(1)
}

/// Each read and write among `terms`: the array, if that is one variable, and the index.
fn accesses(terms: &[Term]) -> Vec<(Option<Var>, Term)> {
    let is_access = |term: &Term| matches!(term.op(), Some(Op::Select | Op::Store));
    let access = |term: Term| {
        let arrays = std::iter::successors(Some(term), |term| is_access(term).then(|| term.arguments()[0]));
        (arrays.last().and_then(Term::as_var), term.arguments()[1])
    };
    let mut all: Vec<_> = terms.iter().copied().filter(is_access).map(access).collect();
    all.sort_by_key(|(_, index)| index.size());
    all
}

/// The numbers at which `terms` read or write an array, and the witnesses among them.
pub(super) fn indices(terms: &[Term]) -> Vec<Term> {
    let witnesses = terms.iter().copied().filter(|term| is_witness(*term));
    let mut seen = BTreeSet::new();
    let all = witnesses.chain(accesses(terms).into_iter().map(|(_, index)| index));
    all.filter(|index| index.sort().is_number() && seen.insert(*index)).collect()
}

/// The values worth trying for `binder`, the likeliest first: those with which it reads at `indices`; its ends, or else
/// one far away; and those next to what its value is compared with.
fn points(binder: Term, indices: &[Term]) -> Vec<Term> {
    let &[bound, ref ends @ .., body] = binder.arguments() else { return Vec::new() };
    let zero = Term::from(bound.sort().zero());
    let (mut offsets, mut compared) = (vec![zero], Vec::new());
    let one = Term::from(Value::from_integer(1.into(), bound.sort()).unwrap_or(Value::Bool(true)));
    Term::walk([body], |part| {
        match (part.op(), part.arguments()) {
            (Some(Op::Select), &[_, index]) => offsets.extend(root(index, bound)),
            (Some(Op::Eq | Op::Le | Op::Lt), &[left, right])
                if left.sort() == bound.sort() && ends.is_empty() =>
            {
                compared.extend(
                    root(left - right, bound).into_iter().flat_map(|root| [root, root - one, root + one]),
                );
            }
            _ => {}
        }
        part.depends_on(bound)
    });
    let suitable = indices.iter().filter(|index| index.sort() == bound.sort());
    let shifted = suitable.flat_map(|index| {
        offsets.iter().map(move |offset| if *offset == zero { *index } else { *index + *offset })
    });
    let beyond = far(bound.sort()).filter(|_| ends.is_empty()).map(Term::from);
    let mut seen = FxHashSet::default();
    beyond
        .into_iter()
        .chain(shifted)
        .chain(ends.iter().copied())
        .chain(compared)
        .filter(|point| seen.insert(*point))
        .collect()
}

/// The closed term that `bound` must be for `term` to be zero, if `term` has it as a summand.
fn root(term: Term, bound: Term) -> Option<Term> {
    if term.sort() != bound.sort() || !matches!(bound.sort(), Sort::Int | Sort::Real) {
        return None;
    }
    let sum = Linear::of(term);
    let (_, factor) = sum.summands().iter().find(|(summand, _)| *summand == bound)?;
    let root = if *factor > RBig::ZERO { bound - term } else { bound + term };
    root.is_closed().then_some(root)
}
