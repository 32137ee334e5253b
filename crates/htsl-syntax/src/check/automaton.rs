//! The locations and edges of an automaton.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Checker;
use crate::{AutomatonEdge, Body, Program, Sort, Term, Var};
use htsl_parse::ast;

impl<'a> Checker<'a> {
    /// Gives `program` its body, and leaves out what has an error.
    pub(super) fn automaton(
        &mut self,
        initial: &'a [ast::Name<'a>],
        edges: &'a [ast::Edge<'a>],
        program: &mut Program,
    ) {
        let mut locations: Vec<&str> = Vec::new();
        let mut indices = FxHashMap::default();
        let mut locate = |name: &'a ast::Name<'a>| {
            *indices.entry(&name.text).or_insert_with(|| {
                locations.push(&name.text);
                locations.len() - 1
            })
        };
        let mut initial: Vec<usize> = initial.iter().map(&mut locate).collect();
        initial.sort_unstable();
        initial.dedup();
        let edges = edges.iter().map(|edge| {
            let actions = edge.actions.iter().filter_map(|simple| {
                self.workspace.locals.release_temporaries();
                self.attempt(|checker| checker.actions(simple))
            });
            let actions = actions.flatten().collect();
            let site = self.site(edge.source.span.to(edge.target.span));
            AutomatonEdge::at(
                locate(&edge.source),
                locate(&edge.target),
                actions,
                site,
                &self.workspace.source_map,
            )
        });
        let edges = edges.collect();
        program.source_map = Arc::new(std::mem::take(&mut self.workspace.source_map));
        let location = Var::new(&self.workspace.taken.fresh("at"), Sort::Int);
        self.scope().untracked_location = Some(location);
        for (index, name) in locations.iter().enumerate() {
            self.scope().labels.entry(name).or_default().add(
                None,
                None,
                location.term().equals(Term::int(index)),
            );
        }
        program.body =
            Body::Automaton { locations: locations.into_iter().map(str::to_owned).collect(), initial, edges };
    }
}
