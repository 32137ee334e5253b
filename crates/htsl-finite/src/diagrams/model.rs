//! What the CTL formulas of a model have in common: its relation, and the reachable states that have a fair path.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use feasibility::{Budget, Stop};
use htsl_core::internal::{Ctl, Logic};
use htsl_problem::Quantified;
use htsl_problem::circuit::Bit;
use htsl_syntax::{Property, Term};
use serde::{Deserialize, Serialize};

use super::diagram::{Diagram, Stored};
use super::relation::{Relation, StoredRelation};
use crate::circuit::product::{Programs, Steps};
use crate::circuit::sequential::Circuit;
use crate::meter::Meter;

/// What one formula's check takes over from the others of its model, and leaves to them.
#[derive(Clone, Default)]
pub struct Shared {
    /// The atoms of all those formulas.
    pub(super) atoms: Vec<Term>,
    known: Option<Arc<StoredModel>>,
    found: Arc<Mutex<Option<StoredModel>>>,
}

impl Shared {
    /// For the check of `property` among `all`. `known` is what an earlier one has [found](Self::found).
    pub fn new(property: &Property, all: &[&Property], known: Option<Arc<StoredModel>>) -> Shared {
        let program = |property: &Property| property.prefix.first().map(|binding| binding.program);
        let formulas: Vec<&Ctl> = all
            .iter()
            .filter(|other| program(other) == program(property))
            .filter_map(
                |other| if let Logic::Branching(formula) = &other.logic { Some(&**formula) } else { None },
            )
            .collect();
        let atoms =
            if formulas.len() > 1 { formulas.into_iter().flat_map(Ctl::atoms).collect() } else { Vec::new() };
        Shared { atoms, known, found: Arc::default() }
    }

    /// Whether the model has other formulas to check.
    pub fn has_others(&self) -> bool {
        !self.atoms.is_empty()
    }

    /// Takes the diagrams that the check has left for later ones, unless they were known before.
    pub fn found(&self) -> Option<StoredModel> {
        self.found.lock().ok()?.take()
    }
}

/// A model's diagrams as plain data, which can pass between threads and processes.
#[derive(Serialize, Deserialize)]
pub struct StoredModel {
    /// Of the circuit that they belong to.
    fingerprint: u64,
    /// The work that they have taken, in tenths of the budget's unit.
    work: usize,
    relation: StoredRelation,
    /// The labels, the initial states and the fair ones.
    sets: [Stored; 3],
}

/// A model as a relational circuit, whose goals are its fairness conditions.
pub(super) struct Encoding {
    pub circuit: Circuit,
    pub steps: Steps,
    /// Those of one formula.
    pub atoms: Vec<Bit>,
    /// The latches of the model's inputs, sorted.
    labels: Vec<Bit>,
    /// A hash of all but the atoms, if the circuit also serves other formulas.
    fingerprint: Option<u64>,
}

impl Encoding {
    /// The part of `trace` that can reach `formula` or `other_atoms`; or the formula's own, if that is less than half.
    pub fn new(
        trace: &Quantified,
        formula: &Ctl,
        other_atoms: &[Term],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let goals: Vec<Term> = trace.fairness.iter().map(|condition| condition.goal).collect();
        let atoms: Vec<Term> = formula.atoms().collect();
        let reaching = |others: &[Term]| {
            Programs::new(std::slice::from_ref(trace), &[&goals, &atoms, others].concat(), &[], budget)
        };
        let (mut programs, mut is_shared) = (reaching(&[])?, false);
        if !other_atoms.is_empty()
            && let Some(common) = Stop::tolerate(reaching(other_atoms))?
            && common.circuit.latches.len() <= 2 * programs.circuit.latches.len()
        {
            (programs, is_shared) = (common, true);
        }
        let Programs { mut circuit, steps, latches, .. } = programs;
        let inputs = formula.inputs.iter().filter_map(|input| latches.get(input));
        let mut labels: Vec<Bit> = inputs.flat_map(|bits| bits.word()).copied().collect();
        labels.sort_unstable();
        circuit.propagate_constants(budget)?;
        circuit.make_relational();
        circuit.goals = circuit.truths(&goals, &latches, budget)?;
        let fingerprint = is_shared.then(|| fingerprint(&circuit, &labels));
        let atoms = circuit.truths(&atoms, &latches, budget)?;
        Ok(Encoding { circuit, steps, atoms, labels, fingerprint })
    }
}

fn fingerprint(circuit: &Circuit, labels: &[Bit]) -> u64 {
    let mut hasher = DefaultHasher::new();
    let nexts: Vec<Bit> = circuit.latches.iter().map(|latch| latch.next).collect();
    (circuit.gates.list(), nexts, &circuit.constraints, &circuit.goals, labels).hash(&mut hasher);
    hasher.finish()
}

pub(super) struct Model<'a> {
    pub relation: Relation<'a>,
    pub goals: Vec<Diagram<'a>>,
    /// The reachable states that have a fair path, and the initial ones among them.
    pub fair: Diagram<'a>,
    pub initial: Diagram<'a>,
}

impl<'a> Model<'a> {
    /// `patience` is as in [`Diagram::everything`].
    pub fn new(
        encoding: &Encoding,
        shared: &Shared,
        patience: usize,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Stop> {
        if let Some(known) = &shared.known
            && Some(known.fingerprint) == encoding.fingerprint
        {
            return Model::restored(known, encoding, patience, meter);
        }
        let model = Model::explored(encoding, patience, meter)?;
        if let Some(fingerprint) = encoding.fingerprint {
            let sets = [&model.relation.labels, &model.initial, &model.fair].map(Diagram::stored);
            let stored =
                StoredModel { fingerprint, work: meter.tenths(), relation: model.relation.stored(), sets };
            *shared.found.lock().unwrap_or_else(PoisonError::into_inner) = Some(stored);
        }
        Ok(model)
    }

    fn explored(encoding: &Encoding, patience: usize, meter: &'a Meter<'a>) -> Result<Self, Stop> {
        let Encoding { circuit, labels, .. } = encoding;
        meter.budget.report("the diagrams do not yet hold the model's step");
        let mut relation = Relation::new(circuit, patience, meter)?;
        let initial = relation.image(&relation.initial()?)?;
        let reachable = relation.reachable(initial.clone())?;
        relation.narrow_to(&reachable)?;
        relation.make_labels(labels, &reachable)?;
        meter.budget.report("the diagrams hold every reachable state, but not yet the fair ones");
        let goals = relation.diagrams(circuit.gates.list(), &circuit.goals)?;
        let fair = relation.fair_states(reachable, &goals, |_, _| {})?;
        Ok(Model { initial: initial.and(&fair)?, relation, goals, fair })
    }

    fn restored(
        stored: &StoredModel,
        encoding: &Encoding,
        patience: usize,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Stop> {
        let Encoding { circuit, labels, .. } = encoding;
        log::debug!("the diagrams of an earlier formula serve this one too");
        // The order has served for that much work, so it gets as much again.
        let patience = patience.max(stored.work);
        let mut relation = Relation::restored(&stored.relation, circuit, patience, meter)?;
        // All are restored before any operation, which may change the order.
        let [values, initial, fair] = stored.sets.each_ref().map(|set| relation.everything.restored(set));
        relation.make_labels(labels, &values?)?;
        let goals = relation.diagrams(circuit.gates.list(), &circuit.goals)?;
        Ok(Model { relation, goals, fair: fair?, initial: initial? })
    }
}
