//! The states that are reached, those that can go on fairly, and runs through them.

use feasibility::Stop;

use super::diagram::Diagram;
use super::relation::{Relation, State};

impl<'a> Relation<'a> {
    /// The states that some path from `start` reaches.
    pub fn reachable(&self, start: Diagram<'a>) -> Result<Diagram<'a>, Stop> {
        let mut steps = 0;
        closure(start, |states| {
            self.meter.budget.report(format!("the diagrams hold the states of the first {steps} steps"));
            steps += 1;
            self.image(states)
        })
    }

    /// `goal`, and the states from which a path through `within` leads there.
    pub fn until(&self, within: &Diagram<'a>, goal: Diagram<'a>) -> Result<Diagram<'a>, Stop> {
        closure(goal, |states| self.sources(states, None)?.and(within))
    }

    /// The states with an infinite path through `within` that meets each of `goals` again and again (Emerson and Lei,
    /// 1986).
    ///
    /// `note` is given the set each time before it shrinks, with the index of the goal that is the reason, if any:
    /// from the states that go, a step that meets that goal leads out of the set.
    pub fn fair_states(
        &self,
        mut within: Diagram<'a>,
        goals: &[Diagram<'a>],
        mut note: impl FnMut(Option<usize>, &Diagram<'a>),
    ) -> Result<Diagram<'a>, Stop> {
        // Dead ends are cheap to find, so all of them go before the next goal has its turn.
        let reasons: Vec<Option<usize>> = (0..goals.len()).map(Some).chain([None]).collect();
        let (mut turn, mut idle_turns) = (0, 0);
        while idle_turns < reasons.len() && !within.is_empty() {
            let reason = reasons[turn % reasons.len()];
            let mut kept = self.sources(&within, reason.map(|goal| &goals[goal]))?.and(&within)?;
            if reason.is_some() {
                kept = self.until(&within, kept)?;
            }
            let is_idle = within.minus(&kept)?.is_empty();
            if !is_idle {
                note(reason, &within);
            }
            (within, idle_turns) = (kept, if is_idle { idle_turns + 1 } else { 0 });
            turn += usize::from(is_idle || reason.is_some());
        }
        Ok(within)
    }

    /// Goes on from one of `start` into a cycle that meets all `goals`, and gives the place in `path` where that begins.
    /// The state there is also the last. `fair` must be the [fair states](Self::fair_states), and hold one of `start`.
    pub fn lasso(
        &self,
        start: &Diagram<'a>,
        fair: &Diagram<'a>,
        goals: &[Diagram<'a>],
        path: &mut Vec<State>,
    ) -> Result<usize, Stop> {
        // Some labels may lead out of it.
        let fair = &self.preimage(fair)?.and(fair)?;
        let mut here = start.and(fair)?;
        loop {
            here = self.walk(here, goals.first().unwrap_or(fair), fair, path)?;
            let (knot, loop_start) = (here.clone(), path.len());
            for goal in goals {
                here = self.walk(here, goal, fair, path)?;
            }
            let before_knot = self.preimage(&knot)?;
            here = self.walk(here, &before_knot, fair, path)?;
            path.push(self.pick(&here)?.0);
            if !here.and(&before_knot)?.is_empty() {
                path.push(self.pick(&knot)?.0);
                return Ok(loop_start);
            }
            // There is no way back, so the next try starts in a later component of the graph. One is the last.
            here = self.image(&here)?.and(fair)?;
        }
    }

    /// Finds a shortest way through `within` from one of `start` to `goal`, or if there is none, to a state that is as
    /// far away as any. Gives the state at its end, and adds those before to `path`.
    pub fn walk(
        &self,
        start: Diagram<'a>,
        goal: &Diagram<'a>,
        within: &Diagram<'a>,
        path: &mut Vec<State>,
    ) -> Result<Diagram<'a>, Stop> {
        let (mut rings, mut seen, mut ring) = (Vec::new(), start.clone(), start);
        while ring.and(goal)?.is_empty() {
            let next = self.image(&ring)?.and(within)?.minus(&seen)?;
            if next.is_empty() {
                break;
            }
            seen = seen.or(&next)?;
            rings.push(std::mem::replace(&mut ring, next));
        }
        let ends = ring.and(goal)?;
        let end = self.pick(if ends.is_empty() { &ring } else { &ends })?.1;
        let (mut later, known) = (end.clone(), path.len());
        for ring in rings.iter().rev() {
            let (state, earlier) = self.pick(&self.preimage(&later)?.and(ring)?)?;
            path.push(state);
            later = earlier;
        }
        path[known..].reverse();
        Ok(end)
    }
}

/// The least set that holds `start` and all that `step` makes of it.
fn closure<'a>(
    start: Diagram<'a>,
    mut step: impl FnMut(&Diagram<'a>) -> Result<Diagram<'a>, Stop>,
) -> Result<Diagram<'a>, Stop> {
    let (mut all, mut new) = (start.clone(), start);
    while !new.is_empty() {
        new = step(if new.size() <= all.size() { &new } else { &all })?.minus(&all)?;
        all = all.or(&new)?;
    }
    Ok(all)
}
