//! Systems in which each link is one whole step, for engines that move the traces in turns.
//!
//! A step with a loop in it has no such form in general, so the caller picks the direction of the error.

use std::collections::BTreeSet;
use std::convert::Infallible;

use htsl_core::{Term, Var};

use super::{Link, System, Transition};

/// What becomes of a step that goes round a silent loop more often than it is unrolled.
#[derive(Clone, Copy, Debug)]
pub enum LongLoops<'a> {
    /// It is left out. Every run of the result is one of the system: an under-approximation.
    Dropped,
    /// All rounds but the last give the loop's variables any values that satisfy these invariants, one a
    /// location. Every step of the system is one of the result: an over-approximation, which does not unfold.
    Summarised(&'a [Term]),
}

/// How far a step is within the silent component that it is in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    /// Keeps the start of a step apart from the same location within one, where no link may end.
    StepStart,
    Rounds(usize),
    PastLastRound,
}

impl System {
    /// Whether some step can take any number of links.
    pub fn has_silent_cycle(&self) -> bool {
        self.back_links(|link| !link.marked).contains(&true)
    }

    /// The system with every link marked, each silent loop unrolled `rounds` times. Without silent
    /// cycles it has the same accepted runs.
    pub fn stepwise(&self, rounds: usize, long_loops: LongLoops) -> System {
        let closes_cycle = self.back_links(|link| !link.marked);
        let components =
            self.components((0..self.links().len()).filter(|index| !self.links()[*index].marked));
        let mut component_of = vec![None; self.links().len()];
        for component in &components {
            component.iter().for_each(|index| component_of[*index] = Some(&component[..]));
        }
        let successors = |&(at, progress): &(usize, Progress)| {
            let progress = if progress == Progress::StepStart { Progress::Rounds(0) } else { progress };
            let mut links = Vec::new();
            for &index in self.outgoing(at) {
                let Link { target, marked, ref transition, .. } = self.links()[index];
                match (component_of[index], progress, long_loops) {
                    _ if marked => links.push((transition.clone(), true, (target, Progress::StepStart))),
                    (None, ..) => links.push((transition.clone(), false, (target, Progress::Rounds(0)))),
                    _ if !closes_cycle[index] => links.push((transition.clone(), false, (target, progress))),
                    (_, Progress::Rounds(done), _) if done < rounds => {
                        links.push((transition.clone(), false, (target, Progress::Rounds(done + 1))));
                    }
                    (Some(component), Progress::Rounds(_), LongLoops::Summarised(invariants)) => {
                        let (still_running, any_values) =
                            (Transition::assume(transition.guard()), self.havoc(component));
                        for last in component
                            .iter()
                            .filter(|last| closes_cycle[**last])
                            .map(|last| &self.links()[*last])
                        {
                            let parts = [
                                &still_running,
                                &any_values,
                                &Transition::assume(invariants[last.source]),
                                &last.transition,
                            ];
                            links.push((
                                Transition::sequence(parts),
                                false,
                                (last.target, Progress::PastLastRound),
                            ));
                        }
                    }
                    _ => {}
                }
            }
            Ok::<_, Infallible>(links)
        };
        let Ok(acyclic) = System::explore(
            (System::ENTRY, Progress::Rounds(0)),
            |(at, _)| self.name(*at).to_owned(),
            successors,
        );
        acyclic.merged_copying(usize::MAX)
    }

    /// Gives any value to each variable that one of `links` changes.
    fn havoc(&self, links: &[usize]) -> Transition {
        let changed: BTreeSet<Var> = links
            .iter()
            .flat_map(|index| self.links()[*index].transition.updates().keys().copied())
            .collect();
        Transition::havoc(changed)
    }
}
