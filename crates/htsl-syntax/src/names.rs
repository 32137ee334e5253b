//! The way back from terms to the words of the source.

use rustc_hash::FxHashMap;

use crate::print::Printed;
use crate::term::Traces;
use crate::{Declaration, Origin, Program, Property, Specification, Term, Type, Value, Var};

/// Prints terms and values of one program, or of one property, in the user's names.
#[derive(Clone, Debug, Default)]
pub struct Names {
    variables: FxHashMap<Var, (Origin, Type)>,
    hides_traces: bool,
}

impl Names {
    /// For the variables of `program`, which carry no trace.
    pub fn of_program(program: &Program) -> Names {
        Names { variables: program.declarations.iter().map(entry).collect(), hides_traces: false }
    }

    /// For the variables on the traces of `property`.
    pub fn of_property(specification: &Specification, property: &Property) -> Names {
        let variables = property.prefix.iter().flat_map(|binding| {
            let declarations = specification.programs[binding.program].declarations.iter();
            declarations.map(entry).map(|(var, known)| (var.on_trace(&binding.trace), known))
        });
        Names { variables: variables.collect(), hides_traces: !property.quantified }
    }

    /// The term as text. A variable that is not known here prints as it is.
    pub fn term(&self, term: Term) -> String {
        self.printed(term).text
    }

    pub(crate) fn printed(&self, term: Term) -> Printed {
        term.printed_with(if self.hides_traces { Traces::Hidden } else { Traces::Shown }, self)
    }

    /// Knows no variable, and prints each without its trace.
    pub(crate) fn without_traces() -> Names {
        Names { hides_traces: true, ..Names::default() }
    }

    /// A value of `var` as text.
    pub fn value(&self, var: Var, value: &Value) -> String {
        self.variables.get(&var).map_or_else(|| value.to_string(), |(_, written)| written.show(value))
    }

    /// Where `var` comes from, if it is known here.
    pub fn origin(&self, var: Var) -> Option<Origin> {
        self.variables.get(&var).map(|(origin, _)| *origin)
    }

    /// Whether the user writes `var` without a trace.
    pub(crate) fn is_shared(&self, var: Var) -> bool {
        self.origin(var) == Some(Origin::Quantified)
    }
}

fn entry(declaration: &Declaration) -> (Var, (Origin, Type)) {
    (declaration.var, (declaration.origin, declaration.written_type.clone()))
}
