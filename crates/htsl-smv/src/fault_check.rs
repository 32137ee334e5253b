//! The question whether a model reaches an error, as an ordinary property.

use htsl_syntax::{
    Atom, Binding, Diagnostic, Formula, Program, Property, Quantifier, Specification, Value, Var,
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

    /// The error that has occurred, in a state of that program whose variables have these values.
    pub fn error_in(&self, state: impl Fn(Var) -> Value) -> Option<Diagnostic> {
        let number = usize::try_from(state(fault()).as_int()?).ok()?;
        let site = self.sites.get(number.checked_sub(1)?)?;
        let Some((var, declaration)) = site.overflows else {
            return Some(Diagnostic::error(site.span, &site.message));
        };
        let declared = self.specification.programs[0].declarations.iter().find(|each| each.var == var)?;
        let value = state(var);
        // An integer that meets symbols may have been renumbered.
        let message = match (&declared.written_type, declared.written_type.name_of(&value)) {
            (htsl_syntax::Type::Enum(_), None) => site.message.clone(),
            (of, _) => format!("`{var}` becomes {}, which is outside its type", of.show(&value)),
        };
        Some(Diagnostic::error(site.span, message).with_related(declaration, "declared here"))
    }

    /// A warning for when the question could not be decided.
    pub fn undecided(&self) -> Diagnostic {
        let name = &self.specification.programs[0].name;
        Diagnostic::warning(
            None,
            format!("it is not known whether `{name}` reaches an error, such as a value out of range"),
        )
        .with_help("the results are for the model without any step that has an error")
    }
}
