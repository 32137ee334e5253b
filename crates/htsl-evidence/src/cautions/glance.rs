//! Random runs that tell whether a search for a deadlock is worth a solver. They confirm nothing.

use fastrand::Rng;
use htsl_syntax::{IBig, Value, Var};
use progaut::{EdgeIndex, Interpreter, ProgramAutomaton};

/// The work of all runs together, in subterms evaluated.
const ALLOWANCE: usize = 60_000;
const STEPS_PER_RUN: usize = 64;
const TRIES_PER_STEP: usize = 8;

/// Whether some run reaches a position at which every try at a step blocks.
pub(super) fn meets_dead_end(automaton: &ProgramAutomaton) -> bool {
    let mut walk =
        Walk { automaton, interpreter: Interpreter::new(automaton), rng: Rng::with_seed(0), work: 0 };
    let zeros = walk.interpreter.values().to_vec();
    while walk.work < ALLOWANCE {
        walk.interpreter.restore(automaton.entry(), &zeros);
        let steps = (0..STEPS_PER_RUN).take_while(|_| walk.step()).count();
        if (1..STEPS_PER_RUN).contains(&steps) && walk.work < ALLOWANCE {
            return true;
        }
    }
    false
}

struct Walk<'a> {
    automaton: &'a ProgramAutomaton,
    interpreter: Interpreter<'a>,
    rng: Rng,
    work: usize,
}

impl Walk<'_> {
    fn step(&mut self) -> bool {
        let (location, values) = (self.interpreter.location(), self.interpreter.values().to_vec());
        (0..TRIES_PER_STEP).any(|_| {
            self.interpreter.restore(location, &values);
            std::iter::from_fn(|| self.take_some_edge()).any(|observes| observes)
        })
    }

    /// Whether the edge ends a step; `None` if none could be taken.
    fn take_some_edge(&mut self) -> Option<bool> {
        let (location, values) = (self.interpreter.location(), self.interpreter.values().to_vec());
        let mut edges: Vec<EdgeIndex> = self.automaton.edges_from(location).collect();
        self.rng.shuffle(&mut edges);
        self.work += 1;
        for edge in edges {
            self.work += values.len()
                + self
                    .automaton
                    .effect(edge)
                    .flat_map(|each| each.terms())
                    .map(|term| term.size() as usize)
                    .sum::<usize>();
            if self.work >= ALLOWANCE {
                break;
            }
            if self
                .interpreter
                .take_choosing(edge, |var, range| Some(choose(&mut self.rng, var, range)))
                .is_ok()
            {
                return Some(self.automaton.graph()[edge].observes);
            }
            self.interpreter.restore(location, &values);
        }
        None
    }
}

fn choose(rng: &mut Rng, var: Var, range: Option<&(Value, Value)>) -> Value {
    let number = match range {
        Some((Value::Int(low), Value::Int(high))) if low <= high => {
            low + IBig::from(rng.u32(..)) % (high - low + 1)
        }
        Some((low, high)) => return if rng.bool() { low } else { high }.clone(),
        None => rng.i8(-2..8).into(),
    };
    let few = || var.sort().values(2).and_then(|values| rng.choice(values));
    Value::from_integer(number, var.sort()).or_else(few).unwrap_or_else(|| var.sort().zero())
}
