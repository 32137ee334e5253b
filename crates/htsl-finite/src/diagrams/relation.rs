//! The steps of a circuit as a conjunction of diagrams, and the images of sets of states under them.
//!
//! The conjunction is never built. An image takes its parts one by one, and quantifies each variable as soon as no
//! later part reads it (Burch, Clarke and Long, 1991).

use feasibility::Stop;
use htsl_problem::circuit::{Bit, Gate, cone};
use serde::{Deserialize, Serialize};

use super::diagram::{Diagram, Stored};
use super::order::order;
use crate::circuit::sequential::Circuit;
use crate::meter::Meter;

/// Constraints are joined into one part while that has no more nodes.
const NODES_PER_PART: usize = 2500;

/// A [narrowed](Relation::narrow_to) relation may have this many times the nodes of what it is made from, up to so many.
const GROWTH_BY_NARROWING: usize = 16;
const MOST_NARROWED_NODES: usize = 100_000;

/// A set of states is a diagram over the variables of the latches. That of a latch's next value has the next number.
pub struct Relation<'a> {
    /// The latch or input of each variable.
    pub leaves: Vec<Bit>,
    pub meter: &'a Meter<'a>,
    roles: Vec<Role>,
    parts: Vec<Diagram<'a>>,
    /// For each variable, the last part that reads it.
    last_part: Vec<usize>,
    pub everything: Diagram<'a>,
    /// The values that the [labels](Role::Label) can have.
    pub labels: Diagram<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Now,
    /// A latch that is chosen afresh in each step, and counts as part of the step that follows.
    Label,
    Next,
    Input,
}

/// A relation as plain data.
#[derive(Serialize, Deserialize)]
pub struct StoredRelation {
    /// The gates of the latches and inputs.
    order: Vec<usize>,
    parts: Vec<Stored>,
}

/// One state: each latch or its negation.
pub type State = Vec<Bit>;

impl<'a> Relation<'a> {
    /// `circuit` must be [relational](Circuit::make_relational). `patience` is as in [`Diagram::everything`].
    pub fn new(circuit: &Circuit, patience: usize, meter: &'a Meter<'a>) -> Result<Self, Stop> {
        let mut relation = Relation::without_parts(circuit, &order(circuit, meter)?, patience, meter)?;
        let mut constraints = relation.diagrams(circuit.gates.list(), &circuit.constraints)?;
        constraints.sort_by_cached_key(|constraint| constraint.support().into_iter().max());
        relation.join(constraints)?;
        let nodes: usize = relation.parts.iter().map(Diagram::size).sum();
        log::debug!(
            "a relation of {} variables, with {nodes} nodes in {} parts",
            relation.leaves.len(),
            relation.parts.len()
        );
        Ok(relation)
    }

    /// The relation of `circuit` that was `stored`.
    pub fn restored(
        stored: &StoredRelation,
        circuit: &Circuit,
        patience: usize,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Stop> {
        let mut relation = Relation::without_parts(circuit, &stored.order, patience, meter)?;
        let parts = stored.parts.iter().map(|part| relation.everything.restored(part));
        relation.set_parts(parts.collect::<Result<_, _>>()?);
        Ok(relation)
    }

    pub fn stored(&self) -> StoredRelation {
        let firsts = self.everything.order().into_iter().filter(|each| self.roles[*each] != Role::Next);
        StoredRelation {
            order: firsts.map(|variable| self.leaves[variable].gate()).collect(),
            parts: self.parts.iter().map(Diagram::stored).collect(),
        }
    }

    fn without_parts(
        circuit: &Circuit,
        order: &[usize],
        patience: usize,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Stop> {
        let (mut variables, mut blocks) = (Vec::new(), Vec::new());
        for gate in order {
            let leaf = Bit::of_gate(*gate);
            let block = match circuit.gates.list()[*gate] {
                Gate::Latch(index) => vec![(leaf, Role::Now), (circuit.latches[index].next, Role::Next)],
                _ => vec![(leaf, Role::Input)],
            };
            blocks.push(block.len());
            variables.extend(block);
        }
        let (leaves, roles) = variables.into_iter().unzip();
        let everything = Diagram::everything(blocks, patience, meter)?;
        let labels = everything.clone();
        Ok(Relation { leaves, meter, roles, parts: Vec::new(), last_part: Vec::new(), everything, labels })
    }

    /// The functions that `bits` compute. Those that read only latches are sets of states.
    pub fn diagrams(&self, gates: &[Gate], bits: &[Bit]) -> Result<Vec<Diagram<'a>>, Stop> {
        let (cone, mut variables, mut readers) =
            (cone(gates, bits.iter().copied()), vec![0; gates.len()], vec![0; gates.len()]);
        self.leaves.iter().enumerate().for_each(|(variable, leaf)| variables[leaf.gate()] = variable);
        cone.iter()
            .flat_map(|gate| gates[*gate].operands())
            .chain(bits)
            .for_each(|bit| readers[bit.gate()] += 1);
        let never = self.everything.signed(false)?;
        let mut known = vec![never.clone(); gates.len()];
        let mut read = |bit: Bit, known: &mut [Diagram<'a>]| {
            let diagram = known[bit.gate()].signed(!bit.is_negated());
            readers[bit.gate()] -= 1;
            if readers[bit.gate()] == 0 {
                known[bit.gate()] = never.clone();
            }
            diagram
        };
        for gate in cone {
            known[gate] = match gates[gate] {
                Gate::False => continue,
                Gate::Input | Gate::Latch(_) => self.everything.cube(&[(variables[gate], true)])?,
                Gate::And([one, other]) => read(one, &mut known)?.and(&read(other, &mut known)?)?,
                Gate::Ite([test, then, otherwise]) => {
                    read(test, &mut known)?.ite(&read(then, &mut known)?, &read(otherwise, &mut known)?)?
                }
            };
        }
        bits.iter().map(|bit| read(*bit, &mut known)).collect()
    }

    /// Joins neighbours into parts. An input that only one part reads is quantified there and then.
    fn join(&mut self, constraints: Vec<Diagram<'a>>) -> Result<(), Stop> {
        let (mut first, mut last) = (vec![usize::MAX; self.leaves.len()], vec![0; self.leaves.len()]);
        for (number, constraint) in constraints.iter().enumerate() {
            for variable in constraint.support() {
                (first[variable], last[variable]) = (first[variable].min(number), number);
            }
        }
        let (mut parts, mut part, mut start) = (Vec::new(), self.everything.clone(), 0);
        for (number, constraint) in constraints.into_iter().enumerate() {
            let joined = |part: &Diagram<'a>, start: usize| {
                part.and_exists(&constraint, |each| {
                    self.roles[each] == Role::Input && start <= first[each] && last[each] == number
                })
            };
            let both = joined(&part, start)?;
            if both.size() <= NODES_PER_PART.max(part.size()).max(constraint.size()) {
                part = both;
            } else {
                start = number;
                parts.push(std::mem::replace(&mut part, joined(&self.everything, start)?));
            }
        }
        parts.push(part);
        self.set_parts(parts);
        Ok(())
    }

    fn set_parts(&mut self, parts: Vec<Diagram<'a>>) {
        self.last_part = vec![0; self.leaves.len()];
        for (number, part) in parts.iter().enumerate() {
            part.support().into_iter().for_each(|variable| self.last_part[variable] = number);
        }
        self.parts = parts;
    }

    /// Keeps only the steps from `states`, if that makes one small part of the relation. Preimages then spend nothing
    /// on other states.
    pub fn narrow_to(&mut self, states: &Diagram<'a>) -> Result<(), Stop> {
        let nodes: usize = self.parts.iter().chain([states]).map(Diagram::size).sum();
        let (mut whole, most_nodes) = (states.clone(), MOST_NARROWED_NODES.min(GROWTH_BY_NARROWING * nodes));
        if states.size() > most_nodes {
            return Ok(());
        }
        for (number, part) in self.parts.iter().enumerate() {
            whole = whole
                .and_exists(part, |each| self.last_part[each] == number && self.roles[each] == Role::Input)?;
            if whole.size() > most_nodes {
                return Ok(());
            }
        }
        log::debug!("the steps from the reachable states have {} nodes", whole.size());
        self.set_parts(vec![whole]);
        Ok(())
    }

    /// Makes labels of `latches`, whose values in `reachable` must be independent of the others. They are sorted.
    pub fn make_labels(&mut self, latches: &[Bit], reachable: &Diagram<'a>) -> Result<(), Stop> {
        for (leaf, role) in self.leaves.iter().zip(&mut self.roles) {
            if latches.binary_search(leaf).is_ok() {
                *role = Role::Label;
            }
        }
        self.labels = reachable.and_exists(&self.everything, |each| self.roles[each] != Role::Label)?;
        Ok(())
    }

    /// `states` with any labels.
    pub fn relabelled(&self, states: &Diagram<'a>) -> Result<Diagram<'a>, Stop> {
        states.and_exists(&self.everything, |each| self.roles[each] == Role::Label)?.and(&self.labels)
    }

    /// The states that a step leads to from one of `states`.
    pub fn image(&self, states: &Diagram<'a>) -> Result<Diagram<'a>, Stop> {
        self.product(states.clone(), &[Role::Next])?.shifted(-1)
    }

    /// The states from which a step with their own labels leads to one of `states`.
    pub fn preimage(&self, states: &Diagram<'a>) -> Result<Diagram<'a>, Stop> {
        self.product(states.shifted(1)?, &[Role::Now, Role::Label])
    }

    /// The states from which a step with some labels leads to one of `states`. With those they must be in `goal`.
    pub fn sources(&self, states: &Diagram<'a>, goal: Option<&Diagram<'a>>) -> Result<Diagram<'a>, Stop> {
        let before = goal.map_or(Ok(self.labels.clone()), |goal| goal.and(&self.labels))?;
        self.product(states.shifted(1)?.and(&before)?, &[Role::Now])
    }

    fn product(&self, mut product: Diagram<'a>, kept: &[Role]) -> Result<Diagram<'a>, Stop> {
        for (number, part) in self.parts.iter().enumerate() {
            product = product.and_exists(part, |each| {
                self.last_part[each] == number && !kept.contains(&self.roles[each])
            })?;
        }
        Ok(product)
    }

    /// The one state in which every latch is clear.
    pub fn initial(&self) -> Result<Diagram<'a>, Stop> {
        Ok(self.pick(&self.everything)?.1)
    }

    /// One of `states`, which must not be empty, and the set of it alone.
    pub fn pick(&self, states: &Diagram<'a>) -> Result<(State, Diagram<'a>), Stop> {
        let values = states.example().ok_or_else(|| Stop::fault("a run of the diagrams is lost"))?;
        let is_latch = |variable: usize| matches!(self.roles[variable], Role::Now | Role::Label);
        let literals: Vec<_> =
            values.into_iter().enumerate().filter(|(variable, _)| is_latch(*variable)).collect();
        let state = literals.iter().map(|(variable, value)| self.leaves[*variable].signed(*value)).collect();
        Ok((state, states.cube(&literals)?))
    }
}
