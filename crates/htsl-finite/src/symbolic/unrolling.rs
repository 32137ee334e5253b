//! Looks for a shortest lasso with a SAT solver.
//!
//! More latches may save the state once, and a step that has met all goals since and leads back to it closes a lasso
//! (Biere, Artho and Schuppan, 2002). The circuit is unrolled until such a step can be its last.

use feasibility::{Budget, Stop};
use htsl_problem::circuit::{Bit, Latch};
use htsl_problem::finding::{Finding, NoPartner};

use crate::circuit::product::Steps;
use crate::circuit::sat::Sat;
use crate::circuit::sequential::Circuit;

pub fn refute(
    mut circuit: Circuit,
    steps: &Steps,
    most_bytes: usize,
    budget: &Budget,
) -> Result<Finding, Stop> {
    let (is_looping, closes) = add_loop_detector(&mut circuit);
    let (mut sat, mut before) = (Sat::new(circuit.gates.list(), budget), None);
    while sat.bytes() < most_bytes {
        let last = sat.add_step(&circuit.latches, before);
        sat.require_all(last, &circuit.constraints);
        if sat.allows([(last, closes)])? {
            let values = |copy: usize| circuit.gates.evaluate(|gate| sat.value(copy, Bit::of_gate(gate)));
            let loop_start = (0..last).find(|copy| is_looping.within(&values(*copy))).unwrap_or(last);
            let run = steps.lasso((0..=last).map(values).map(Ok), loop_start)?;
            return Ok(Finding::Refuted(run, NoPartner::NotInQuestion));
        }
        sat.require_any(last, [!closes]);
        budget.report(format!("no counterexample repeats within {} steps", last + 1));
        before = Some(last);
    }
    Err(Stop::GaveUp)
}

/// Gives whether a step is in the loop, and whether it closes it.
fn add_loop_detector(circuit: &mut Circuit) -> (Bit, Bit) {
    let (now, next): (Vec<Bit>, Vec<Bit>) =
        circuit.latches.iter().map(|latch| (latch.now, latch.next)).unzip();
    let (saved, begins) = (circuit.latches(now.len()), circuit.gates.inputs(1)[0]);
    let Latch { now: was_looping, next: is_looping } = circuit.once(begins);
    let kept = circuit.gates.either(was_looping, &saved, &now);
    circuit.connect(&saved, &kept);
    let mut conditions = vec![is_looping, circuit.gates.are_equal(&kept, &next)];
    for goal in circuit.goals.clone() {
        let is_met = circuit.gates.and(goal, is_looping);
        conditions.push(circuit.once(is_met).next);
    }
    (is_looping, circuit.gates.all(conditions))
}
