//! A state that a person can read: small numbers, and arrays with few entries.

use feasibility::{Solver, Stop};
use htsl_core::{ArrayValue, Op, Sort, Term, Value};
use progaut::symbolic::Valuation;

/// The bounds that are tried on all numbers at once, in turn.
const LIMITS: [i32; 3] = [2, 5, 40];
/// How often the formula is evaluated for the sake of a simpler value.
const MOST_TRIALS: usize = 600;

/// A model of `formula` that is simpler than `model`, or else that one.
pub(super) fn small_model(
    formula: Term,
    mut model: Valuation,
    solver: &mut Solver,
) -> Result<Valuation, Stop> {
    let mut numbers = Vec::new();
    Term::walk([formula], |part| {
        let is_read = part.as_var().is_some() || part.op() == Some(Op::Select);
        numbers.extend((is_read && part.is_closed() && part.sort() == Sort::Int).then_some(part));
        true
    });
    for limit in LIMITS {
        let within = |number: &Term| number.within(Term::int(-limit), Term::int(limit));
        let small = Term::and(numbers.iter().map(within));
        if model.satisfies(small) {
            break;
        }
        if let Some(smaller) = Stop::tolerate(solver.solve(formula & small))?.flatten() {
            model = smaller;
            break;
        }
    }
    let mut trials = 0;
    for var in formula.variables() {
        'simpler: while trials < MOST_TRIALS {
            let value = model.get(var);
            for candidate in simpler(&value).into_iter().take(MOST_TRIALS - trials) {
                trials += 1;
                solver.budget().spend(u64::from(formula.size().min(2_000)) / 8)?;
                model.set(var, candidate);
                if model.satisfies(formula) {
                    continue 'simpler;
                }
            }
            model.set(var, value);
            break;
        }
    }
    Ok(model)
}

/// Values that are each a step simpler than `value`, the simplest first.
fn simpler(value: &Value) -> Vec<Value> {
    let zero = value.sort().zero();
    match (value, value.sort()) {
        _ if *value == zero => Vec::new(),
        (Value::Int(_), _) => [0, 1, 2, 3, -1]
            .into_iter()
            .map(|number| Value::Int(number.into()))
            .take_while(|own| own != value)
            .collect(),
        (Value::Array(array), Sort::Array(sort)) => {
            let entries: Vec<(Value, Value)> =
                array.entries().map(|(at, own)| (at.clone(), own.clone())).collect();
            let made = |default: &Value, entries: Vec<(Value, Value)>| {
                Value::from(ArrayValue::constant(sort.index, default.clone()).with_entries(entries))
            };
            let default = array.default_element();
            let mut all = vec![zero];
            for place in 0..entries.len() {
                all.push(made(default, [&entries[..place], &entries[place + 1..]].concat()));
            }
            all.extend(simpler(default).iter().map(|other| made(other, entries.clone())));
            for (place, (_, element)) in entries.iter().enumerate() {
                for other in simpler(element) {
                    let mut changed = entries.clone();
                    changed[place].1 = other;
                    all.push(made(default, changed));
                }
            }
            all
        }
        _ => vec![zero],
    }
}
