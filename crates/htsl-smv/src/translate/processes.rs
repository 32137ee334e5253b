//! Instances that are declared with `process` take turns. An input of the model says whose step it is.

use htsl_core::{Enumeration, Sort, Term, Var};

use super::types::{Type, Typed};
use super::{Frame, Instance, before};
use crate::terms::equal;

pub const SELECTOR: &str = "_process_selector_";

/// A process is known by its place among them. `main` is the first, and has all instances outside the others.
pub struct Processes {
    /// The full name of each.
    pub names: Vec<String>,
    /// For each instance, the innermost process that it is part of.
    owners: Vec<usize>,
}

impl Default for Processes {
    fn default() -> Processes {
        Processes { names: vec!["main".to_owned()], owners: vec![0] }
    }
}

impl Processes {
    /// Takes note of the next instance, which `parent` declares.
    pub fn add_instance(&mut self, parent: Instance) {
        self.owners.push(self.owners[parent.0]);
    }

    /// Makes a process of the last instance, and gives its number.
    pub fn add_process(&mut self, name: String) -> usize {
        self.owners.pop();
        self.owners.push(self.names.len());
        self.names.push(name);
        self.names.len() - 1
    }

    /// The process whose steps make the `next` assignments of `instance`, unless the model is synchronous.
    pub fn of(&self, instance: Instance) -> Option<usize> {
        (self.names.len() > 1).then(|| self.owners[instance.0])
    }

    pub fn selector() -> Var {
        Var::new(SELECTOR, Sort::Int)
    }

    pub fn is_running(process: usize, frame: Frame) -> Term {
        let selector = if frame == Frame::Now { Self::selector() } else { before(Self::selector()) };
        equal(selector.term(), Term::int(process))
    }

    /// The value that the selector has for the process called `name`.
    pub fn value(&self, name: &str) -> Option<Typed> {
        let process = self.names.iter().position(|each| each == name).filter(|_| self.names.len() > 1)?;
        Some(Type::Process.with(Term::int(process)).into())
    }

    /// How the core shows the selector's values.
    pub fn shown(&self) -> htsl_core::Type {
        Enumeration::new("process", (0..).zip(self.names.iter().cloned())).into()
    }
}
