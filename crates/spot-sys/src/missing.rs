//! Stands in for `linked` where the build found no Spot. Its type has no values.

use crate::{Effort, Error};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Library {}

impl Library {
    pub fn get() -> Option<Library> {
        None
    }

    pub fn version(self) -> String {
        match self {}
    }

    pub fn translate(self, _formula: &str, _effort: Effort) -> Result<String, Error> {
        match self {}
    }
}
