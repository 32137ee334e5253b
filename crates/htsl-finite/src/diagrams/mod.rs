//! Decides a property without alternation on its circuit, with binary decision diagrams.
//!
//! It finds the reachable states, and among them those with a fair run. The property holds exactly if there are none.

pub mod branching;
mod diagram;
mod fixpoints;
pub mod model;
mod order;
mod relation;
mod sifting;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use feasibility::{Budget, Stop};
use htsl_problem::Problem;
use htsl_problem::circuit::{Bit, CircuitProof, Gate, Stage, cone};
use htsl_problem::finding::{Argument, Finding, NoPartner, Run};

use self::diagram::Diagram;
use self::relation::{Relation, State};
use crate::circuit::product::{Fairness, Steps, product};
use crate::circuit::sat::Sat;
use crate::circuit::sequential::Circuit;
use crate::meter::{Meter, Method, most_bytes};

/// A solver would take too long over a proof with more nodes.
const MOST_NODES_IN_A_PROOF: usize = 30_000;

/// The first order of variables gets this much work, in tenths of the budget's unit.
const PATIENCE: usize = 500_000;

pub fn run(problem: &Arc<Problem>, budget: &Budget) -> Result<Finding, Stop> {
    run_with(PATIENCE, problem, budget)
}

pub(crate) fn run_with(patience: usize, problem: &Problem, budget: &Budget) -> Result<Finding, Stop> {
    let (mut circuit, steps) = product(problem, Fairness::OfStates, budget)?;
    // A goal that reads inputs gets a latch, which makes it a set of states.
    for place in 0..circuit.goals.len() {
        let (gates, goal) = (circuit.gates.list(), circuit.goals[place]);
        if cone(gates, [goal]).into_iter().any(|gate| gates[gate] == Gate::Input) {
            let latch = circuit.latches(1);
            circuit.connect(&latch, &[goal]);
            circuit.goals[place] = latch[0];
        }
    }
    let mut relational = circuit.clone();
    relational.make_relational();

    let meter = Meter::new(budget, most_bytes(problem, Method::Diagrams), Stop::GaveUp);
    let mut relation = Relation::new(&relational, patience, &meter)?;
    let goals = relation.diagrams(relational.gates.list(), &circuit.goals)?;
    let reachable = relation.reachable(relation.initial()?)?;
    relation.narrow_to(&reachable)?;
    budget.report("the diagrams hold every state, but not yet the fair cycles");
    let (mut sets, mut nodes) = (Vec::new(), 0);
    let fair = relation.fair_states(reachable, &goals, |goal, states| {
        nodes += states.size();
        if nodes <= MOST_NODES_IN_A_PROOF {
            sets.push((goal, states.clone()));
        }
    })?;
    if fair.is_empty() {
        let proof = (nodes <= MOST_NODES_IN_A_PROOF).then(|| Arc::new(proof(circuit, &relation, &sets)));
        return Ok(Finding::Proved(Argument::Diagrams(proof)));
    }
    let mut path = Vec::new();
    let loop_start = relation.lasso(&relation.initial()?, &fair, &goals, &mut path)?;
    Ok(Finding::Refuted(run_along(&path, loop_start, &relational, &steps, budget)?, NoPartner::NotInQuestion))
}

/// The run through the states of `path`, whose last is the one at `loop_start`. A SAT solver finds its inputs.
fn run_along(
    path: &[State],
    loop_start: usize,
    circuit: &Circuit,
    steps: &Steps,
    budget: &Budget,
) -> Result<Run, Stop> {
    let gates = circuit.gates.list();
    let mut sat = Sat::new(gates, budget);
    let now = sat.add_copy([]);
    let next = sat.add_step(&circuit.latches, Some(now));
    sat.require_all(now, &circuit.constraints);
    let step = |pair: &[State]| {
        if !sat.allows(pair[0].iter().map(|bit| (now, *bit)).chain(pair[1].iter().map(|bit| (next, *bit))))? {
            return Err(Stop::fault("a step of the diagrams is no step of the circuit"));
        }
        Ok(circuit.gates.evaluate(|gate| sat.value(now, Bit::of_gate(gate))))
    };
    steps.lasso(path.windows(2).map(step), loop_start)
}

/// `sets` shrink from the reachable states on, so a run can only leave them: the smallest first.
fn proof(mut circuit: Circuit, relation: &Relation, sets: &[(Option<usize>, Diagram)]) -> CircuitProof {
    let (mut stages, mut invariant) = (Vec::new(), Bit::TRUE);
    for (goal, set) in sets.iter().rev() {
        invariant = set.to_gates(&relation.leaves, &mut circuit.gates);
        stages.push(Stage { goal: goal.map_or(Bit::TRUE, |goal| circuit.goals[goal]), states: !invariant });
    }
    if let Some(last) = stages.last_mut() {
        last.states = Bit::FALSE;
    }
    circuit.into_proof(invariant, stages)
}
