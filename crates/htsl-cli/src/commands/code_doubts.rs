//! Finds out what stands in the way of a verdict about each `program … from`.

use htsl_code::Doubts;
use htsl_core::Property;
use hypercheck::{Engine, Options};

use crate::input::Input;
use crate::worker::{Limits, Supervisor};

/// The doubts about each program that a property has asked for so far.
#[derive(Default)]
pub struct CodeDoubts(Vec<(String, Doubts)>);

impl CodeDoubts {
    /// Those about the programs of `property`.
    pub fn of(
        &mut self,
        property: &Property,
        input: &Input,
        options: &Options,
        limits: Limits,
    ) -> Vec<&Doubts> {
        let programs = &input.subject.specification.programs;
        let is_used =
            |name: &str| property.prefix.iter().any(|binding| programs[binding.program].name == name);
        let mut options = options.clone();
        (options.engine, options.explain, options.certify, options.review) =
            (Engine::Auto, false, false, false);
        for code in input.code.iter().filter(|code| is_used(&code.program.name)) {
            let name = &code.program.name;
            if self.0.iter().all(|(known, _)| known != name) {
                let search = || Supervisor::new(limits).run(name, |_| code.doubts(&options)).ok();
                let found = code.needs_search().then(search).flatten();
                self.0.push((name.clone(), found.unwrap_or_else(|| code.first_doubts())));
            }
        }
        self.0.iter().filter(|(name, _)| is_used(name)).map(|(_, doubts)| doubts).collect()
    }
}
