//! What a simulation should keep to: a saved trace, or only some of its values.

use htsl_core::{Op, Source, Term, Value, Var};
use progaut::Statement;

use crate::traces::Trace;

/// Row 0 is for the initial state and row `n + 1` for step `n`.
///
/// The simulation looks for a run that has all the values, for as many rows as it can. From there on, and for a variable
/// that a row leaves out, the program decides; but each `*` and each input still takes the row's value if it may.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Script {
    /// The rows.
    pub rows: Vec<ScriptRow>,
}

/// What one position should show.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScriptRow {
    /// Values for some of the variables.
    pub values: Vec<(Var, Value)>,
    /// The threads that should move on the way there, in order.
    pub threads: Vec<usize>,
}

impl Script {
    pub(super) fn departure(&self, trace: &Trace) -> Option<(usize, Vec<Var>)> {
        self.rows.iter().take(trace.step_count() + 1).enumerate().find_map(|(index, row)| {
            let differs = |(slot, var): &(usize, &Var)| {
                row.value(**var).is_some_and(|value| value != trace.after(index, *slot))
            };
            let differing: Vec<Var> =
                trace.variables().iter().enumerate().filter(differs).map(|(_, var)| *var).collect();
            (!differing.is_empty()).then_some((index, differing))
        })
    }
}

impl ScriptRow {
    fn value(&self, var: Var) -> Option<&Value> {
        self.values.iter().find(|(known, _)| *known == var).map(|(_, value)| value)
    }

    /// The value for a choice of `chosen`: its own, or that of the place where one of the `later` statements stores it.
    pub(super) fn choice(
        &self,
        chosen: Var,
        later: impl Iterator<Item = Statement>,
        evaluate: &impl Fn(Term) -> Value,
    ) -> Option<Value> {
        let stored = |statement| match statement {
            Statement::Assign(var, Source::Term(term)) => part_of(self.value(var)?, term, chosen, evaluate),
            _ => None,
        };
        self.value(chosen).cloned().or_else(|| later.filter_map(stored).next())
    }
}

/// The part of `whole` that `chosen` stands for, if `term` is to be `whole`.
fn part_of(whole: &Value, mut term: Term, chosen: Var, evaluate: &impl Fn(Term) -> Value) -> Option<Value> {
    while let (Value::Array(array), Some(Op::Store), &[inner, index, element]) =
        (whole, term.op(), term.arguments())
    {
        if element.mentions(chosen) {
            return part_of(array.select(&evaluate(index)), element, chosen, evaluate);
        }
        term = inner;
    }
    (term.as_var() == Some(chosen)).then(|| whole.clone())
}
