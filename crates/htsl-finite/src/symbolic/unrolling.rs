//! Looks for a shortest lasso with a SAT solver.
//!
//! More latches may save the state once, and a step that has met all goals since and leads back to it closes a lasso
//! (Biere, Artho and Schuppan, 2002). The circuit is unrolled until such a step can be its last.

use feasibility::{Budget, Stop};

use super::circuit::Circuit;
use super::gates::Bit;
use super::sat::Sat;
use htsl_problem::finding::{Finding, NoPartner};

/// About how much memory a variable takes, with its clauses and the learnt ones.
const BYTES_PER_VARIABLE: u64 = 400;

pub fn refute(mut circuit: Circuit, most_bytes: u64, budget: &Budget) -> Result<Finding, Stop> {
    let (is_looping, closes) = add_loop_detector(&mut circuit);
    let mut sat = Sat::new(&circuit.gates, budget);
    let mut state = vec![sat.never(); circuit.latches.len()];
    for depth in 0.. {
        let copy = sat.add_copy(circuit.latches.iter().map(|latch| latch.now).zip(state));
        let (is_step, is_last) = (sat.literal(copy, circuit.constraint), sat.literal(copy, closes));
        sat.add_clause([is_step]);
        if sat.solve(&[is_last])? {
            let values = |copy: usize| circuit.gates.evaluate(|gate| sat.value(copy, Bit::of_gate(gate)));
            let steps: Vec<Vec<bool>> = (0..=copy).map(values).collect();
            let loop_start = steps.iter().position(|values| is_looping.within(values)).unwrap_or(0);
            return Ok(Finding::Refuted(circuit.run(&steps, loop_start), NoPartner::NotInQuestion));
        }
        sat.add_clause([!is_last]);
        budget.report(format!("no counterexample repeats within {} steps", depth + 1));
        let copies = (depth + 1) * circuit.gates.list().len() as u64;
        if sat.variable_count() as u64 * BYTES_PER_VARIABLE + 8 * copies > most_bytes {
            break;
        }
        state = circuit.latches.iter().map(|latch| sat.literal(copy, latch.next)).collect();
    }
    Err(Stop::GaveUp)
}

/// Gives whether a step is in the loop, and whether it closes it.
fn add_loop_detector(circuit: &mut Circuit) -> (Bit, Bit) {
    let (now, next): (Vec<Bit>, Vec<Bit>) =
        circuit.latches.iter().map(|latch| (latch.now, latch.next)).unzip();
    let (saved, was_looping, begins) =
        (circuit.latches(now.len()), circuit.latches(1), circuit.gates.inputs(1));
    let kept = circuit.gates.either(was_looping[0], &saved, &now);
    circuit.connect(&saved, &kept);
    let is_looping = circuit.gates.or(was_looping[0], begins[0]);
    circuit.connect(&was_looping, &[is_looping]);
    let mut conditions = vec![is_looping, circuit.gates.are_equal(&kept, &next)];
    for goal in circuit.goals.clone() {
        let (before, now) = (circuit.latches(1), circuit.gates.and(goal, is_looping));
        let met = circuit.gates.or(before[0], now);
        circuit.connect(&before, &[met]);
        conditions.push(met);
    }
    (is_looping, circuit.gates.all(conditions))
}
