//! The ways to pair up the rounds of the traces' silent loops. All have the same executions.

use std::collections::BTreeSet;

use progaut::symbolic::{Schedule, System};

const LARGEST_FACTOR: usize = 8;

/// One system a trace, and how they move together.
pub(super) struct Alignment {
    pub(super) technique: &'static str,
    /// Its share of the time.
    pub(super) share: f64,
    pub(super) systems: Vec<System>,
    pub(super) schedule: Schedule,
}

/// The alignments other than plain lock step, the likelier first: loops in closed form or unrolled to their
/// end, one that waits while another is left, one going several times as fast, and one after another.
pub(super) fn others(plain: &[System]) -> Vec<Alignment> {
    let in_step = |technique: &'static str, systems: Vec<System>| Alignment {
        technique,
        share: 1.0,
        systems,
        schedule: Schedule::default(),
    };
    let rewritten = |technique: &'static str, rewrite: &dyn Fn(&System) -> Option<System>| {
        let changed: Vec<Option<System>> = plain.iter().map(rewrite).collect();
        let any = changed.iter().any(Option::is_some);
        any.then(|| {
            in_step(
                technique,
                changed
                    .into_iter()
                    .zip(plain)
                    .map(|(changed, plain)| changed.unwrap_or_else(|| plain.clone()))
                    .collect(),
            )
        })
    };
    let closed = |system: &System| system.with_silent_loops_accelerated(|_| true);
    let mut alignments = Vec::from_iter(rewritten("closed-forms", &closed));
    // A loop that remains around an inner one may go in step with another trace's only loop.
    if plain.iter().filter_map(closed).any(|system| !system.has_silent_cycle()) {
        alignments
            .extend(rewritten("closed-forms", &|system| closed(system).filter(System::has_silent_cycle)));
    }
    alignments.extend(rewritten("counted-loops", &System::with_counted_loops_unrolled));
    let looping: Vec<usize> = (0..plain.len()).filter(|trace| plain[*trace].has_silent_cycle()).collect();
    if looping.len() < 2 {
        return alignments;
    }
    let mut patient = Schedule::default();
    patient.exits_first = true;
    alignments.push(Alignment {
        technique: "exits-first",
        share: 1.0,
        systems: plain.to_vec(),
        schedule: patient.clone(),
    });
    let strides: Vec<BTreeSet<usize>> = plain.iter().map(strides).collect();
    for &faster in looping.iter().take(3) {
        let others = strides.iter().flatten().copied().filter(|stride| !strides[faster].contains(stride));
        for factor in others.chain((looping.len() == 2).then_some(2)).collect::<BTreeSet<usize>>() {
            let mut systems = plain.to_vec();
            systems[faster] = plain[faster].with_silent_loops_unrolled(factor);
            alignments.push(Alignment { share: 0.3, ..in_step("strides", systems) });
        }
    }
    if let [first, second, third] = looping[..] {
        for pair in [(second, third), (first, second), (first, third)] {
            let mut schedule = patient.clone();
            schedule.in_a_row = Some(pair);
            alignments.push(Alignment {
                technique: "in-a-row",
                share: 0.1,
                systems: plain.to_vec(),
                schedule,
            });
        }
    }
    alignments
}

/// The small constants other than one by which a silent loop moves a variable that it tests.
fn strides(system: &System) -> BTreeSet<usize> {
    let loops = system.links().iter().filter(|link| link.source == link.target && !link.marked);
    let changes = loops.flat_map(|link| {
        let tested = link
            .transition
            .updates()
            .iter()
            .filter(|(var, _)| var.sort().is_number() && link.transition.guard().mentions(**var));
        tested.flat_map(|(var, value)| [*value - var.term(), var.term() - *value])
    });
    changes
        .filter_map(|change| usize::try_from(change.as_int()?).ok())
        .filter(|stride| (2..=LARGEST_FACTOR).contains(stride))
        .collect()
}
