//! The way back from the core language to the user's text: files, spans and calls.

mod quotes;
mod routes;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::quotes::{Quote, Quotes};
pub use self::routes::{Argument, Passage};
use crate::{SourceFile, Span};

/// A [description](SourceMap::describe) names this many calls.
const MOST_NAMED_CALLS: usize = 3;

/// Where the statements and edges of one program come from.
///
/// A front end writes out each call, so one span may have many [`Site`]s, which differ in the calls that lead there.
#[derive(Clone, Default)]
pub struct SourceMap {
    files: Arc<[SourceFile]>,
    sites: Vec<(Span, Option<Call>)>,
    calls: Vec<(String, Site)>,
    routes: FxHashMap<Site, Vec<Passage>>,
    /// By the site of the call.
    arguments: FxHashMap<Site, (Call, Vec<Argument>)>,
}

/// A span, within a chain of calls. Only the [`SourceMap`] that made it can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(usize);

/// One call that has been written out. Only the [`SourceMap`] that made it can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Call(usize);

impl SourceMap {
    /// A map without sites, whose spans will index `files`.
    pub fn new(files: Arc<[SourceFile]>) -> SourceMap {
        SourceMap { files, ..SourceMap::default() }
    }

    /// Adds the site of `span`, in the body that `within` runs; without a call, in the program's own.
    pub fn add_site(&mut self, span: Span, within: Option<Call>) -> Site {
        self.sites.push((span, within));
        Site(self.sites.len() - 1)
    }

    /// Adds a call of `procedure` that stands at `site`.
    pub fn add_call(&mut self, procedure: impl Into<String>, site: Site) -> Call {
        self.calls.push((procedure.into(), site));
        Call(self.calls.len() - 1)
    }

    /// The stretch of text at `site`.
    pub fn span(&self, site: Site) -> Span {
        self.sites[site.0].0
    }

    /// The file that holds `site`.
    pub fn file(&self, site: Site) -> &SourceFile {
        &self.files[self.span(site).file]
    }

    /// The line on which `site` starts, from 1.
    pub fn line(&self, site: Site) -> u32 {
        self.file(site).line_of(self.span(site).start)
    }

    /// What is written at `site`.
    pub fn text(&self, site: Site) -> &str {
        let span = self.span(site);
        &self.file(site).text()[span.start..span.end]
    }

    /// The calls that lead to `site`, the innermost first: the name of each procedure, and where it is called.
    pub fn calls(&self, site: Site) -> impl Iterator<Item = (&str, Site)> {
        let call_around = |site: Site| {
            let (procedure, caller) = &self.calls[self.sites[site.0].1?.0];
            Some((procedure.as_str(), *caller))
        };
        std::iter::successors(call_around(site), move |(_, caller)| call_around(*caller))
    }

    /// `line 7`, or within a procedure `line 7 (in lock, called at line 12)`.
    pub fn describe(&self, site: Site) -> String {
        let mut calls = Vec::new();
        for (procedure, caller) in self.calls(site) {
            if calls.len() == MOST_NAMED_CALLS {
                calls.push("…".to_owned());
                break;
            }
            calls.push(format!("in {procedure}, called at line {}", self.line(caller)));
        }
        if calls.is_empty() {
            format!("line {}", self.line(site))
        } else {
            format!("line {} ({})", self.line(site), calls.join(" "))
        }
    }
}

/// Without the files, which would drown a program's own text.
impl fmt::Debug for SourceMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SourceMap({} sites, {} calls)", self.sites.len(), self.calls.len())
    }
}
