//! The expansion of threads, procedures and the rest, against an interpreter that runs the surface language directly.
//!
//! Both give a graph of all states of a seeded random program. The two must show the same sequences of positions, and
//! have fair executions that stay among the same positions.

mod data;
mod direct;
mod expanded;
mod generate;
mod graph;
mod memory;
mod past;
mod tree;

use fastrand::Rng;

use self::graph::{Graph, Position};

/// The seeds of one test. `HTSL_TEST_EFFORT=100` runs a hundred times as many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let effort = std::env::var("HTSL_TEST_EFFORT").ok().and_then(|effort| effort.parse().ok());
    0..count * effort.unwrap_or(1)
}

/// Whether some fair execution ends up among the positions that show `value` at `place`, for each of those.
fn settling(graph: &Graph) -> Vec<bool> {
    let places = 0..tree::observed_count();
    let conditions = places.flat_map(|place| (0..3).map(move |value| (place, value)));
    let settles =
        |(place, value): (usize, i64)| graph.can_settle(&|position: &Position| position[place] == value);
    conditions.map(settles).collect()
}

#[test]
fn the_expansion_has_the_runs_of_the_source() {
    let (mut compared, mut deadlocking, mut decided_by_fairness) = (0, 0, 0);
    let (mut with_families, mut with_waits) = (0, 0);
    for seed in seeds(500) {
        let program = generate::program(&mut Rng::with_seed(seed));
        let text = format!("{program}{}", tree::showing(None));
        let Some(direct) = direct::graph(&program) else { continue };
        let Some(expanded) = expanded::graph(&text) else { continue };
        if let Some(difference) = direct.difference(&expanded) {
            panic!("seed {seed}: only one of the two has the positions {difference:?} of\n{text}");
        }
        let settles = settling(&direct);
        assert_eq!(settles, settling(&expanded), "seed {seed}: fairness differs in\n{text}");
        compared += 1;
        with_families += usize::from(text.contains("+ zero"));
        with_waits += usize::from(["pop(", "pick(", "select"].iter().any(|word| text.contains(word)));
        deadlocking += usize::from(direct.shows(|position| position[tree::DEADLOCKED] == 1));
        decided_by_fairness += usize::from(settles != settling(&direct.without_fairness()));
    }
    assert!(
        compared > 350
            && deadlocking > 30
            && decided_by_fairness > 15
            && with_families > 50
            && with_waits > 50,
        "{compared} {deadlocking} {decided_by_fairness} {with_families} {with_waits}"
    );
}

#[test]
fn the_assertions_fail_where_a_run_of_the_source_reaches_a_false_one() {
    let mut verdicts = [0, 0];
    for seed in seeds(800) {
        let program = generate::program(&mut Rng::with_seed(seed));
        let text = program.to_string();
        if text.contains("assert ")
            && let Some(fails) = direct::fails_assertion(&program)
            && let Some(found) = expanded::fails_assertion(&text)
        {
            assert_eq!(found, fails, "seed {seed}:\n{text}");
            verdicts[usize::from(fails)] += 1;
        }
    }
    assert!(verdicts.iter().all(|count| *count > 10), "{verdicts:?}");
}

#[test]
fn a_thinned_program_has_the_thinned_executions_of_the_source() {
    let (mut compared, mut thinned_out) = (0, 0);
    for seed in seeds(150) {
        let (program, place) = (generate::program(&mut Rng::with_seed(seed)), [0, 1, 4][seed as usize % 3]);
        let text = format!("{program}{}", tree::showing(Some(tree::SHOWN[place])));
        let Some(direct) = direct::graph(&program) else { continue };
        let Some(expanded) = expanded::graph(&text) else { continue };
        let expected = direct.openings(3, Some(place));
        assert_eq!(expanded.openings(3, None), expected, "seed {seed}:\n{text}");
        compared += 1;
        thinned_out += usize::from(expected != direct.openings(3, None));
    }
    assert!(compared > 80 && thinned_out > 50, "{compared} {thinned_out}");
}
