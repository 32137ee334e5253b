//! Terms compiled for many evaluations: a node for each subterm, a slot for each variable, and machine integers
//! wherever they do. What it computes only steers searches; the checker takes every run again.

use std::sync::Arc;

use htsl_core::{ArrayValue, Op, Sort, Term, Value, Var, with_stack};
use progaut::symbolic::is_choice;
use rustc_hash::FxHashMap;

/// A value without its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Datum {
    /// A Boolean as 0 or 1, or an integer or a word that fits.
    Small(i64),
    /// An array: its default, and the other elements by ascending index.
    Table(Arc<(Datum, Vec<(Datum, Datum)>)>),
    Other(Arc<Value>),
}

impl Datum {
    pub(crate) fn of(value: &Value) -> Datum {
        let small = match value {
            Value::Bool(truth) => Some(i64::from(*truth)),
            Value::Int(number) => i64::try_from(number).ok(),
            Value::BitVec(_, number) => i64::try_from(number).ok(),
            Value::Real(_) => None,
            Value::Array(array) => {
                let entries = array.entries().map(|(index, element)| (Datum::of(index), Datum::of(element)));
                let mut entries: Vec<(Datum, Datum)> = entries.collect();
                entries.sort();
                return Datum::Table(Arc::new((Datum::of(array.default_element()), entries)));
            }
        };
        small.map_or_else(|| Datum::Other(Arc::new(value.clone())), Datum::Small)
    }

    pub(crate) fn to_value(&self, sort: Sort) -> Value {
        match (self, sort) {
            (Datum::Other(value), _) => Value::clone(value),
            (Datum::Small(number), _) => {
                Value::from_integer((*number).into(), sort).unwrap_or(Value::Bool(*number != 0))
            }
            (Datum::Table(table), Sort::Array(sort)) => {
                let constant = ArrayValue::constant(sort.index, table.0.to_value(sort.element));
                let entry = |(index, element): &(Datum, Datum)| {
                    (index.to_value(sort.index), element.to_value(sort.element))
                };
                constant.with_entries(table.1.iter().map(entry)).into()
            }
            (Datum::Table(_), _) => sort.zero(),
        }
    }

    pub(crate) fn is_true(&self) -> bool {
        matches!(self, Datum::Small(1))
    }

    /// The greatest magnitude of a number in it.
    pub(crate) fn magnitude(&self) -> u64 {
        match self {
            Datum::Small(number) => number.unsigned_abs(),
            Datum::Table(_) => {
                self.entries().iter().map(|(_, element)| element.magnitude()).max().unwrap_or(0)
            }
            Datum::Other(value) => value.digits() as u64,
        }
    }

    /// The elements of an array that are not its default, with their indices.
    pub(crate) fn entries(&self) -> &[(Datum, Datum)] {
        if let Datum::Table(table) = self { &table.1 } else { &[] }
    }
}

/// The number of a node.
pub(crate) type Id = usize;

enum Node {
    Constant(Datum),
    Slot(usize),
    /// An operator, its operands, and whether they may nest deeply.
    Apply(Op, Box<[Id]>, bool),
    /// A binder, with the nodes of its variables.
    Whole(Vec<(Var, Id)>),
}

#[derive(Default)]
pub(crate) struct Code {
    nodes: Vec<(Node, Term)>,
    /// For each node, whether a choice is among its variables.
    is_chosen: Vec<bool>,
    ids: FxHashMap<Term, Id>,
    /// The variables, by their slots.
    pub(crate) variables: Vec<Var>,
}

/// The values of the nodes that have been evaluated.
#[derive(Default)]
pub(crate) struct Memo {
    values: Vec<Option<Datum>>,
    /// Those of them that depend on a choice, in order, and the others.
    pub(crate) trail: Vec<Id>,
    settled: Vec<Id>,
    /// The comparison that has last been begun.
    pub(crate) comparison: Option<Term>,
    /// How many nodes have been evaluated.
    steps: u64,
}

/// Gives the variables their values, as they are needed.
pub(crate) trait Inputs {
    fn read(&mut self, slot: usize, code: &Code, memo: &mut Memo) -> Datum;
}

impl<F: FnMut(usize) -> Datum> Inputs for F {
    fn read(&mut self, slot: usize, _: &Code, _: &mut Memo) -> Datum {
        self(slot)
    }
}

impl Memo {
    /// Forgets all values.
    pub(crate) fn clear(&mut self) {
        self.trail.append(&mut self.settled);
        self.forget(0);
    }

    /// Forgets the values that depend on a choice, but for the first `kept`.
    pub(crate) fn forget(&mut self, kept: usize) {
        for id in self.trail.drain(kept..) {
            self.values[id] = None;
        }
    }

    /// Whether the work that is not paid for yet is more than a search should do in one go.
    pub(crate) fn is_overdue(&self) -> bool {
        self.steps > 100_000
    }

    /// Counts other work, as so many evaluations.
    pub(crate) fn count(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// The [work](htsl_solve::Budget::spend) since this was last asked.
    pub(crate) fn take_work(&mut self) -> u64 {
        const STEPS_PER_UNIT: u64 = 24;
        let work = self.steps / STEPS_PER_UNIT;
        self.steps %= STEPS_PER_UNIT;
        work
    }
}

impl Code {
    pub(crate) fn compile(&mut self, term: Term) -> Id {
        if let Some(id) = self.ids.get(&term) {
            return *id;
        }
        let (node, is_chosen) = match (term.as_var(), term.op()) {
            (Some(var), _) => {
                self.variables.push(var);
                (Node::Slot(self.variables.len() - 1), is_choice(var))
            }
            (_, Some(op)) if op.is_binder() => (
                Node::Whole(
                    term.variables().into_iter().map(|var| (var, self.compile(var.term()))).collect(),
                ),
                term.variables().into_iter().any(is_choice),
            ),
            (_, Some(op)) => {
                let mut parts: Vec<Id> =
                    with_stack(|| term.arguments().iter().map(|part| self.compile(*part)).collect());
                // What is cheap and needs no choice may decide the whole.
                if matches!(op, Op::And | Op::Or) {
                    parts.sort_by_key(|id| (self.is_chosen[*id], self.nodes[*id].1.size()));
                }
                let is_chosen = parts.iter().any(|id| self.is_chosen[*id]);
                (Node::Apply(op, parts.into(), term.size() >= 256), is_chosen)
            }
            (None, None) => (Node::Constant(Datum::of(&term.evaluate(&|var| var.sort().zero()))), false),
        };
        self.nodes.push((node, term));
        self.is_chosen.push(is_chosen);
        self.ids.insert(term, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    /// The node of `term`, unless it reads a choice.
    pub(super) fn compile_unchosen(&mut self, term: Term) -> Option<Id> {
        Some(self.compile(term)).filter(|id| !self.is_chosen[*id])
    }

    pub(crate) fn slot(&mut self, var: Var) -> usize {
        let id = self.compile(var.term());
        if let Node::Slot(slot) = self.nodes[id].0 { slot } else { 0 }
    }

    pub(crate) fn evaluate(&self, id: Id, memo: &mut Memo, inputs: &mut impl Inputs) -> Datum {
        memo.steps += 1;
        if let Some(Some(known)) = memo.values.get(id) {
            return known.clone();
        }
        let (node, term) = &self.nodes[id];
        let value = match node {
            Node::Constant(value) => return value.clone(),
            Node::Slot(slot) => return inputs.read(*slot, self, memo),
            Node::Apply(op, parts, false) => self.apply(*op, parts, *term, memo, inputs),
            Node::Apply(op, parts, true) => with_stack(|| self.apply(*op, parts, *term, memo, inputs)),
            Node::Whole(variables) => {
                let (mut values, mut entries) = (FxHashMap::default(), 0);
                for (var, id) in variables {
                    let datum = self.evaluate(*id, memo, inputs);
                    entries += datum.entries().len() as u64;
                    values.insert(*var, datum.to_value(var.sort()));
                }
                memo.steps += (10 + 2 * entries) * u64::from(term.size().min(100));
                Datum::of(&term.evaluate(&|var| values[&var].clone()))
            }
        };
        if memo.values.len() <= id {
            memo.values.resize(self.nodes.len(), None);
        }
        memo.values[id] = Some(value.clone());
        if self.is_chosen[id] { &mut memo.trail } else { &mut memo.settled }.push(id);
        value
    }

    fn apply(&self, op: Op, parts: &[Id], term: Term, memo: &mut Memo, inputs: &mut impl Inputs) -> Datum {
        if matches!(op, Op::Eq | Op::Le | Op::Lt) {
            memo.comparison = Some(term);
        }
        let mut part = |index: usize| self.evaluate(parts[index], memo, inputs);
        match op {
            Op::And => Datum::Small((0..parts.len()).all(|index| part(index).is_true()).into()),
            Op::Or => Datum::Small((0..parts.len()).any(|index| part(index).is_true()).into()),
            Op::Not => Datum::Small((!part(0).is_true()).into()),
            Op::Eq => Datum::Small((part(0) == part(1)).into()),
            Op::Ite => {
                let branch = if part(0).is_true() { 1 } else { 2 };
                part(branch)
            }
            Op::Select | Op::Store => {
                let (Datum::Table(table), index) = (part(0), part(1)) else { return Datum::Small(0) };
                let place = table.1.binary_search_by(|(own, _)| own.cmp(&index));
                if op == Op::Select {
                    return place.map_or(&table.0, |place| &table.1[place].1).clone();
                }
                let (element, mut entries) = (part(2), table.1.clone());
                let (Ok(at) | Err(at)) = place;
                entries.splice(
                    at..at + usize::from(place.is_ok()),
                    (element != table.0).then_some((index, element)),
                );
                memo.steps += entries.len() as u64 / 2;
                Datum::Table(Arc::new((table.0.clone(), entries)))
            }
            _ => {
                if let Datum::Small(first) = part(0)
                    && parts.len() > 1
                    && matches!(term.sort(), Sort::Int | Sort::Bool)
                    && let Some(result) =
                        (1..parts.len()).try_fold(first, |left, index| on_small(op, left, &part(index)))
                {
                    return Datum::Small(result);
                }
                let value =
                    op.evaluate(parts.len(), |index| part(index).to_value(term.arguments()[index].sort()));
                memo.steps += 8 + value.digits() as u64 / 16;
                Datum::of(&value)
            }
        }
    }
}

/// `op` on machine integers, if they can tell.
fn on_small(op: Op, left: i64, right: &Datum) -> Option<i64> {
    let Datum::Small(right) = *right else { return None };
    match op {
        Op::Add => left.checked_add(right),
        Op::Mul => left.checked_mul(right),
        Op::Div => left.checked_div_euclid(right),
        Op::Rem => left.checked_rem_euclid(right),
        Op::Le => Some((left <= right).into()),
        _ => None,
    }
}
