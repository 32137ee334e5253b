//! A whole system as one transition, with the location in a variable.

use htsl_core::{Sort, Term, Var};

use super::block::{Block, Flow};
use super::{System, Transition};

/// The variable that holds the location of the system called `system`. It starts at the entry, zero.
pub fn location_variable(system: &str) -> Var {
    Var::new("#location", Sort::Int).on_trace(system)
}

/// The variable that says whether the link last taken was marked.
pub fn mark_variable() -> Var {
    Var::new("#marked", Sort::Bool)
}

impl System {
    /// Any one link, with `location` kept up to date and [`mark_variable`] set.
    pub fn any_link(&self, location: Var) -> Transition {
        let (mut block, start) = Block::new();
        block.share_choices();
        let mut ends = Vec::new();
        for (at, flow) in dispatch(&mut block, start, location, self.location_count()) {
            let transitions: Vec<&Transition> = self.links_from(at).map(|link| &link.transition).collect();
            for (link, flow) in self.links_from(at).zip(block.branch(flow, &transitions)) {
                let updates = [(location, Term::int(link.target)), (mark_variable(), link.marked.into())];
                ends.extend(flow.and_then(|flow| block.step(flow, &Transition::new(true.into(), updates))));
            }
        }
        let end = block.join(ends);
        block.finish_one(end)
    }
}

/// Splits `flow` by the value of `location`, which is taken to be the last of the `count` if no other.
fn dispatch(block: &mut Block, flow: Flow, location: Var, count: usize) -> Vec<(usize, Flow)> {
    let mut flows = Vec::new();
    let mut rest = Some(flow);
    for at in 0..count - 1 {
        let Some(flow) = rest.take() else { break };
        let here = location.term().equals(Term::int(at));
        let mut both = block.branch(flow, &[&Transition::assume(here), &Transition::assume(!here)]);
        rest = both.pop().flatten();
        flows.extend(both.pop().flatten().map(|flow| (at, flow)));
    }
    flows.extend(rest.map(|flow| (count - 1, flow)));
    flows
}
