//! A program's control flow, from checked code to the core language, in time linear in the code.
//!
//! Code that the core can say as it is stays [structured](Body::Structured). Any other becomes an automaton with an edge
//! for each move. Without threads, each place in the code is a location. With threads there is one location, and each
//! thread has a counter.
//!
//! This crate knows no syntax. It serves `htsl-syntax`, and may change in any release.

mod assertions;
mod builder;
mod code;
mod counters;
mod fairness;
mod locations;
mod plan;
mod points;
mod schedule;
mod sequential;
mod structured;
mod taken;
mod thinning;

use htsl_core::{Action, Body, Program};

use self::builder::{Builder, ending};
use self::points::Points;

#[doc(hidden)]
pub use self::{
    code::{Alternative, Code, CodeKind, CountingTests, Guarded},
    locations::track_location,
    plan::{Exposed, Labelled, Plan, Stand, ThreadPlan},
    taken::TakenNames,
    thinning::{Thinning, thin},
};

/// Makes `code` the body of `program`, and adds the cells, prologue, threads and fairness that it needs.
#[doc(hidden)]
pub fn expand(code: &[Code], plan: &Plan, names: &mut TakenNames, program: &mut Program) -> Exposed {
    if let Some(statements) = structured::statements(code, plan, &program.source_map) {
        program.body = Body::Structured(statements);
        return Exposed::default();
    }
    let points = Points::new(code, plan, std::sync::Arc::make_mut(&mut program.source_map));
    let mut builder = Builder::new(plan, names, program);
    let initial = if plan.threads.len() > 1 {
        schedule::build(&points, &mut builder)
    } else {
        sequential::build(&points, &mut builder)
    };
    let stranded =
        points.stranded.iter().map(|hint| Stand { hint: *hint, station: None, is_there: false.into() });
    builder.exposed.stands.extend(stranded);
    assertions::stop_at_failures(&mut builder);
    // An automaton without any `observe` would make a step of each edge.
    if !builder.edges.iter().any(|edge| edge.actions.contains(&Action::Observe)) {
        let end = builder.location("end");
        builder.edge(end, end, ending().to_vec(), plan.end);
    }
    let Builder { locations, edges, exposed, .. } = builder;
    program.body = Body::Automaton { locations, initial: vec![initial], edges };
    exposed
}
