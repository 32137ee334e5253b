//! Runs a program automaton on concrete values, one statement at a time.
//!
//! It uses neither the simplifier nor the symbolic encoding, so it can check what those find.

use std::fmt;

use htsl_core::{Source, Term, Value, Var};
use petgraph::graph::{EdgeIndex, NodeIndex};
use rustc_hash::FxHashMap;

use crate::{ProgramAutomaton, Statement};

/// A location of an automaton and a value for each of its variables.
#[derive(Clone, Debug)]
pub struct Interpreter<'a> {
    automaton: &'a ProgramAutomaton,
    slots: FxHashMap<Var, usize>,
    location: NodeIndex,
    values: Vec<Value>,
}

/// One edge of a run, with everything that is chosen on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    /// The edge.
    pub edge: EdgeIndex,
    /// A value for each `*` of the edge's [effect](ProgramAutomaton::effect), in order.
    pub choices: Vec<Value>,
}

/// Why a move cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocked {
    /// The edge does not leave the current location.
    Elsewhere,
    /// An `assume` is false.
    Assumption,
    /// A chosen value is missing, of the wrong type or outside its range.
    Choice,
}

impl<'a> Interpreter<'a> {
    /// At the entry, with every variable at zero.
    pub fn new(automaton: &'a ProgramAutomaton) -> Interpreter<'a> {
        let variables = automaton.variables().iter();
        Interpreter {
            automaton,
            slots: variables.clone().enumerate().map(|(slot, var)| (*var, slot)).collect(),
            location: automaton.entry(),
            values: variables.map(|var| var.sort().zero()).collect(),
        }
    }

    /// The current location.
    pub fn location(&self) -> NodeIndex {
        self.location
    }

    /// The current values, in the order of [`ProgramAutomaton::variables`].
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// Goes to a state that [`location`](Self::location) and [`values`](Self::values) gave before.
    pub fn restore(&mut self, location: NodeIndex, values: &[Value]) {
        self.location = location;
        self.values.clone_from_slice(values);
    }

    /// The current value of `var`; zero for one that the automaton does not have.
    pub fn value(&self, var: Var) -> Value {
        self.slots.get(&var).map_or_else(|| var.sort().zero(), |slot| self.values[*slot].clone())
    }

    /// The current value of `term`.
    pub fn evaluate(&self, term: Term) -> Value {
        term.evaluate(&|var| self.value(var))
    }

    /// Makes a move. After a failure the values may be those from part of the way.
    pub fn take(&mut self, next: &Move) -> Result<(), Blocked> {
        let mut choices = next.choices.iter().cloned();
        self.take_choosing(next.edge, |_, _| choices.next())
    }

    /// Takes `edge`, and asks `choose` for each `*` with the variable and the range's two ends, if any.
    pub fn take_choosing(
        &mut self,
        edge: EdgeIndex,
        mut choose: impl FnMut(Var, Option<&(Value, Value)>) -> Option<Value>,
    ) -> Result<(), Blocked> {
        let automaton = self.automaton;
        if automaton.graph().edge_endpoints(edge).is_none_or(|(source, _)| source != self.location) {
            return Err(Blocked::Elsewhere);
        }
        for statement in automaton.effect(edge) {
            let (var, value) = match statement {
                Statement::Assume(condition) if self.evaluate(condition).is_true() => continue,
                Statement::Assume(_) => return Err(Blocked::Assumption),
                Statement::Assign(var, Source::Term(term)) => (var, Some(self.evaluate(term))),
                Statement::Assign(var, Source::Any) => {
                    (var, choose(var, None).filter(|value| value.sort() == var.sort()))
                }
                Statement::Assign(var, Source::Within(low, high)) => {
                    let range = (self.evaluate(low), self.evaluate(high));
                    (var, choose(var, Some(&range)).filter(|value| range.0 <= *value && *value <= range.1))
                }
            };
            let value = value.ok_or(Blocked::Choice)?;
            if let Some(slot) = self.slots.get(&var) {
                self.values[*slot] = value;
            }
        }
        self.location = automaton.target(edge);
        Ok(())
    }
}

impl fmt::Display for Blocked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Blocked::Elsewhere => "the edge starts at another location",
            Blocked::Assumption => "an assumption is false",
            Blocked::Choice => "a chosen value is missing or out of range",
        })
    }
}

impl std::error::Error for Blocked {}
