//! The paper's two demonstrations: each intermediate automaton, and the parameters that they need.

use std::num::NonZeroUsize;

use hypercheck::{Engine, Options, Stage, StageError, Verdict, check, formula_automaton, stage};

const GNI: &str = include_str!("../../../fixtures/paper/gni.htsl");
const CYCLES: &str = include_str!("../../../fixtures/paper/cycles.htsl");

fn options(k: Option<usize>, cycle_rounds: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.engine, options.k, options.cycle_rounds) =
        (Engine::Automata, k.and_then(NonZeroUsize::new), cycle_rounds);
    options
}

fn verdict(text: &str, k: Option<usize>, rounds: Option<usize>) -> Verdict {
    let specification = htsl_syntax::parse(text).unwrap();
    check(&specification, &specification.properties[0], &options(k, rounds)).unwrap().verdict
}

fn snapshot_stages(name: &str, text: &str, options: &Options) {
    let specification = htsl_syntax::parse(text).unwrap();
    let property = &specification.properties[0];
    insta::assert_snapshot!(format!("{name}-program"), progaut::lower(&specification.programs[0]).to_dot());
    let formula = formula_automaton(&specification, property, options).unwrap();
    insta::assert_snapshot!(format!("{name}-formula"), formula.to_dot());
    for each in [Stage::Product, Stage::Pruned, Stage::Projected, Stage::Difference] {
        let automaton = stage(&specification, property, each, options).unwrap();
        insta::assert_snapshot!(format!("{name}-{each:?}").to_lowercase(), automaton.to_dot());
    }
}

#[test]
fn noninterference_needs_windows_of_two_steps() {
    assert!(matches!(verdict(GNI, Some(1), Some(0)), Verdict::Unknown(reason) if reason.contains("k = 1")));
    assert_eq!(verdict(GNI, Some(2), Some(0)), Verdict::Violated);
    assert_eq!(verdict(GNI, None, Some(0)), Verdict::Violated);
    assert_eq!(verdict(GNI, Some(1), None), Verdict::Violated);
    snapshot_stages("gni", GNI, &options(Some(2), Some(0)));
}

#[test]
fn the_falling_counters_need_a_round_of_cycle_removal() {
    assert!(
        matches!(verdict(CYCLES, Some(3), Some(0)), Verdict::Unknown(reason) if reason.contains("k = 3"))
    );
    assert_eq!(verdict(CYCLES, Some(1), Some(1)), Verdict::Violated);
    assert_eq!(verdict(CYCLES, None, None), Verdict::Violated);
    snapshot_stages("cycles", CYCLES, &options(Some(1), Some(1)));
}

#[test]
fn without_alternation_there_is_no_projection() {
    let specification =
        htsl_syntax::parse("program p { cell x: int; x++; } property q: F [x <- x + 1];").unwrap();
    let (property, options) = (&specification.properties[0], options(None, None));
    assert_eq!(
        stage(&specification, property, Stage::Projected, &options).err(),
        Some(StageError::NoAlternation)
    );
    assert_eq!(stage(&specification, property, Stage::Pruned, &options).unwrap().graph().edge_count(), 0);
    assert!(
        formula_automaton(&specification, property, &options).unwrap().to_hoa().contains("\"[x <- x + 1]\"")
    );
}

#[test]
fn threads_do_not_change_which_windows_stay() {
    let steps: String =
        (1..=40).map(|n| format!("q -> q {{ assume {n} < x && x < y && y < {n} + 9; x++; }}")).collect();
    let text = format!("automaton p {{ cell x, y: int = *; initial q; {steps} }} property q: false;");
    let specification = htsl_syntax::parse(&text).unwrap();
    let [alone, shared] = [1, 2].map(|jobs| {
        let mut options = options(Some(2), Some(0));
        options.jobs = NonZeroUsize::new(jobs).unwrap();
        stage(&specification, &specification.properties[0], Stage::Pruned, &options).unwrap()
    });
    assert!((40 * 20..2 * 40 * 40).contains(&alone.graph().edge_count()));
    assert_eq!(alone.to_dot(), shared.to_dot());
}
