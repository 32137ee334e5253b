//! The question whether a model reaches an error, as an ordinary property.

use htsl_core::{
    Atom, Binding, Declaration, Diagnostic, Formula, Program, Property, Quantifier, Specification, Value, Var,
};

use crate::program::{fault, is_sound};
use crate::translate::Site;

/// Asks whether a model reaches a value out of range, a `case` with no true arm, a division by zero, a bad index
/// or a bad shift. In the model's own program, a step with such an error does not exist.
#[derive(Clone, Debug)]
pub struct FaultCheck {
    specification: Specification,
    sites: Vec<Site>,
}

impl FaultCheck {
    pub(crate) fn new(program: Program, sites: Vec<Site>) -> FaultCheck {
        let sound = is_sound().map_variables(|var| var.on_trace(&program.name).term());
        let body = Formula::Globally(Formula::Atom(Atom::Predicate(sound)).into());
        let mut property =
            Property::new("errors", vec![Binding::new(Quantifier::Forall, &program.name, 0)], body);
        property.quantified = false;
        FaultCheck { specification: Specification::new(vec![program], vec![property]), sites }
    }

    /// One program and one property, which holds exactly if no error is reached. The program's runs stop
    /// somewhere, and then repeat their last state.
    pub fn specification(&self) -> &Specification {
        &self.specification
    }

    /// The error that has occurred, in a state of that program whose variables have these values. Gives its
    /// number, which [`diagnostic`](Self::diagnostic) takes, and its message.
    pub fn error_in(&self, state: impl Fn(Var) -> Value) -> Option<(usize, String)> {
        let number = usize::try_from(state(fault()).as_int()?).ok()?.checked_sub(1)?;
        let site = self.sites.get(number)?;
        let mut declarations = self.specification.programs[0].declarations.iter();
        let overflowing = site.overflows.and_then(|(var, _)| declarations.find(|each| each.var == var));
        let message = overflowing.map(|Declaration { var, written_type, .. }| {
            format!("`{var}` becomes {}, which is outside its type", written_type.show(&state(*var)))
        });
        Some((number, message.unwrap_or_else(|| site.message.clone())))
    }

    /// What [`error_in`](Self::error_in) gave, with its place in the model.
    pub fn diagnostic(&self, (number, message): (usize, String)) -> Diagnostic {
        let site = self.sites.get(number);
        let error = Diagnostic::error(site.map(|site| site.span), message);
        match site.and_then(|site| site.overflows) {
            Some((_, declaration)) => error.with_related(declaration, "declared here"),
            None => error,
        }
    }

    /// A warning for when the question could not be decided.
    pub fn undecided(&self) -> String {
        let name = &self.specification.programs[0].name;
        format!(
            "it is not known whether `{name}` reaches an error, such as a value out of range; this result is for the model without any such step"
        )
    }
}
