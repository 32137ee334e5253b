//! What an edge runs through, so that a trace can name its calls and branches.

use super::{Call, Site, SourceMap};
use crate::{Term, Type};

/// One statement or test on an edge.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// Its own place, even within an `atomic`.
    pub site: Site,
    /// How many of the edge's assignments are its own. Those of the passages come first, after any of the prologue.
    pub assignments: usize,
    /// For a test, which way it goes.
    pub outcome: Option<bool>,
}

/// An argument of a call.
#[derive(Clone, Debug)]
pub struct Argument {
    /// As the procedure declares it.
    pub name: String,
    /// The [columns](Type::columns) that have its value once the call's own move is made.
    pub value: Option<(Vec<Term>, Type)>,
}

#[doc(hidden)]
impl SourceMap {
    /// A new site at the place of `site`, for an edge that runs through `passages`.
    pub fn add_route(&mut self, site: Site, passages: Vec<Passage>) -> Site {
        let (span, within) = self.sites[site.0];
        let site = self.add_site(span, within);
        self.routes.insert(site, passages);
        site
    }

    /// `None` for an edge that is just the statement at `site`.
    pub fn route(&self, site: Site) -> Option<&[Passage]> {
        self.routes.get(&site).map(Vec::as_slice)
    }

    pub fn note_arguments(&mut self, call: Call, arguments: Vec<Argument>) {
        self.arguments.insert(self.calls[call.0].1, (call, arguments));
    }

    /// The procedure and the arguments of the call that stands at `site`, if one does.
    pub fn call_at(&self, site: Site) -> Option<(&str, &[Argument])> {
        let (call, arguments) = self.arguments.get(&site)?;
        Some((&self.calls[call.0].0, arguments))
    }
}
