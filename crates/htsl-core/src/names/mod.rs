//! The way back from terms to the words of the source.

mod actions;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::print::Printed;
use crate::term::Traces;
use crate::{Compound, Declaration, Op, Origin, Program, Property, Specification, Term, Type, Value, Var};

/// Prints terms and values of one program, or of one property, in the user's names.
#[derive(Clone, Debug, Default)]
pub struct Names {
    variables: FxHashMap<Var, (Origin, Type)>,
    compounds: FxHashMap<Var, Arc<Compound>>,
    /// The parameters and quantified values, on the traces that hold them.
    shared: FxHashSet<Var>,
    /// How the property writes the terms that are expansions.
    spellings: FxHashMap<Term, String>,
    hides_traces: bool,
}

impl Names {
    /// For the variables of `program`, which carry no trace.
    pub fn of_program(program: &Program) -> Names {
        let compounds = program.declarations.iter().filter_map(compound).collect();
        Names { variables: program.declarations.iter().map(entry).collect(), compounds, ..Names::default() }
    }

    /// For the variables on the traces of `property`.
    pub fn of_property(specification: &Specification, property: &Property) -> Names {
        let variables = property.prefix.iter().flat_map(|binding| {
            let declarations = specification.programs[binding.program].declarations.iter();
            declarations.map(entry).map(|(var, known)| (var.on_trace(&binding.trace), known))
        });
        let compounds = property.prefix.iter().flat_map(|binding| {
            let declarations = specification.programs[binding.program].declarations.iter();
            declarations.filter_map(compound).map(|(var, whole)| (var.on_trace(&binding.trace), whole))
        });
        let shared = property.values.iter().map(|value| value.var).collect();
        let spellings = property.spellings.iter().cloned().collect();
        Names {
            variables: variables.collect(),
            compounds: compounds.collect(),
            shared,
            spellings,
            hides_traces: !property.quantified,
        }
    }

    /// The term as text. A variable that is not known here prints as it is.
    pub fn term(&self, term: Term) -> String {
        self.printed(term).text
    }

    pub(crate) fn printed(&self, term: Term) -> Printed {
        self.typed_term(term, None)
    }

    /// The term, with the names that the type `of` has for its constants.
    fn typed_term(&self, term: Term, of: Option<&Type>) -> Printed {
        term.printed_with(if self.hides_traces { Traces::Hidden } else { Traces::Shown }, self, of)
    }

    /// Knows no variable, and prints each without its trace.
    pub(crate) fn without_traces() -> Names {
        Names { hides_traces: true, ..Names::default() }
    }

    /// A value of `var` as text.
    pub fn value(&self, var: Var, value: &Value) -> String {
        self.variables.get(&var).map_or_else(|| value.to_string(), |(_, written)| written.show(value))
    }

    /// The type of `var` in the source.
    #[doc(hidden)]
    pub fn type_of_variable(&self, var: Var) -> Type {
        self.variables.get(&var).map_or_else(|| var.sort().into(), |(_, written)| written.clone())
    }

    /// Where `var` comes from, if it is known here.
    pub fn origin(&self, var: Var) -> Option<Origin> {
        self.variables.get(&var).map(|(origin, _)| *origin)
    }

    /// The variable of the source of which `var` is only a column.
    pub fn compound(&self, var: Var) -> Option<&Compound> {
        self.compounds.get(&var).map(|whole| &**whole)
    }

    /// Whether some variable's type has a value of this name.
    pub(crate) fn has_value(&self, name: &str) -> bool {
        fn has(of: &Type, name: &str) -> bool {
            match of {
                Type::Enum(values) => values.values().any(|(_, own)| own == name),
                _ => of.parts().is_some_and(|(index, element)| has(&index, name) || has(&element, name)),
            }
        }
        self.variables.values().any(|(_, of)| has(of, name))
    }

    /// Whether the user writes `var` without a trace.
    pub(crate) fn is_shared(&self, var: Var) -> bool {
        self.shared.contains(&var)
    }

    /// What `term` was written as, if it is the expansion of a `def`, a range, an `at` or the like.
    pub(crate) fn spelling(&self, term: Term) -> Option<&str> {
        self.spellings.get(&term).map(String::as_str)
    }

    /// The type of `term` in the source, where that has names and can be told.
    pub(crate) fn type_of(&self, mut term: Term) -> Option<Type> {
        let mut reads = 0;
        while let Some(op) = term.op().filter(|_| !self.variables.is_empty()) {
            reads += usize::from(op == Op::Select);
            term = match (op, term.arguments()) {
                (Op::Select | Op::Store, &[array, ..]) => array,
                (Op::Ite, &[_, then, otherwise]) => {
                    if then.as_value().is_some() {
                        otherwise
                    } else {
                        then
                    }
                }
                _ => return None,
            };
        }
        let whole = term
            .as_var()
            .and_then(|var| self.variables.get(&var).or(self.variables.get(&var.with_copy(0))))?
            .1
            .clone();
        (0..reads).try_fold(whole, |of, _| Some(of.parts()?.1)).filter(|of| !matches!(of, Type::Plain(_)))
    }
}

fn compound(declaration: &Declaration) -> Option<(Var, Arc<Compound>)> {
    Some((declaration.var, declaration.column_of.clone()?))
}

fn entry(declaration: &Declaration) -> (Var, (Origin, Type)) {
    (declaration.var, (declaration.origin, declaration.written_type.clone()))
}

/// The words that the language does not allow as names.
#[rustfmt::skip]
pub const RESERVED: &[&str] = &[
    "program", "automaton", "property", "initial", "forall", "exists", "in", "cell", "input", "requires",
    "bool", "int", "real", "assume", "assert", "skip", "observe", "if", "else", "while", "loop", "break",
    "continue", "return", "true", "false", "done", "G", "F", "X", "U", "W", "R",
];

/// Whether `word` is one that the language does not allow as a name.
pub fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

/// `name` as the language can write it: `a.b[1]` becomes `a_b_1`, and a reserved word gains a `_`.
pub fn identifier(name: &str) -> String {
    let kept = name.chars().filter(|character| *character != ']');
    let mut name: String =
        kept.map(|character| if character.is_alphanumeric() { character } else { '_' }).collect();
    if !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        name.insert(0, '_');
    }
    if is_reserved(&name) { name + "_" } else { name }
}
