//! On random finite-state problems, every engine agrees with the exact decision or says unknown, and decides its share.
//!
//! `HTSL_FUZZ_CASES` sets the number of cases, `HTSL_FUZZ_SEED` the seed of the first, and
//! `HTSL_FUZZ_WORK` the counted work of each engine. Run with `--nocapture` to see how many each decided.

mod generator;

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use htsl_syntax::{Atom, Formula, Property, Quantifier, Specification};
use hypercheck::{CautionKind, Engine, Existence, Options, Outcome, Verdict};

const EXACT_WORK: u64 = 10_000_000;
/// No search should come near this. One that does fails the test.
const TIMEOUT: Duration = Duration::from_secs(3_600);

/// Of every hundred cases, how many an engine must decide. Each is about half of what it does.
fn least_percent(engine: Engine) -> u64 {
    match engine {
        Engine::Finite => 95,
        Engine::Auto | Engine::Automata => 40,
        Engine::Bounded => 7,
        _ => 15,
    }
}

#[test]
fn every_engine_agrees_with_the_exact_decision() {
    let first = setting("HTSL_FUZZ_SEED", 0);
    let cases = setting("HTSL_FUZZ_CASES", 40);
    let work = setting("HTSL_FUZZ_WORK", 25_000);
    let mut tallies = vec![Tally::default(); Engine::ALL.len()];
    let mut failures = Vec::new();
    for seed in (0..cases).map(|case| first.wrapping_add(case)) {
        let text = generator::specification(seed);
        if let Err(fault) = compare(&text, work, &mut tallies) {
            println!("// HTSL_FUZZ_SEED={seed}: {fault}\n{text}");
            failures.push(seed);
        }
    }
    println!("{:<10} {:>8} {:>8} {:>8} {:>8}", "engine", "holds", "violated", "unknown", "seconds");
    for (engine, Tally { holds, violated, unknown, time }) in Engine::ALL.iter().zip(&tallies) {
        println!("{:<10} {holds:>8} {violated:>8} {unknown:>8} {:>8.1}", engine.name(), time.as_secs_f64());
    }
    assert!(failures.is_empty(), "the cases with these seeds fail: {failures:?}");
    // A few cases, as when one is repeated, say nothing about an engine's strength.
    if cases >= 40 {
        for (engine, Tally { holds, violated, .. }) in Engine::ALL.iter().zip(&tallies) {
            let decided = holds + violated;
            assert!(
                100 * decided >= least_percent(*engine) * cases,
                "{engine} decides only {decided} of {cases}"
            );
        }
    }
}

/// The body of each case becomes a premise. Random runs are the first to try it, and enumeration is the judge.
#[test]
fn a_premise_gets_a_caution_exactly_if_no_executions_meet_it() {
    let first = setting("HTSL_FUZZ_SEED", 0);
    let cases = setting("HTSL_FUZZ_CASES", 100);
    let (mut counts, mut doubted) = ([0; 2], 0);
    for seed in (0..cases).map(|case| first.wrapping_add(case)) {
        let text = generator::specification(seed);
        let specification = parse(&text).unwrap();
        let Property { mut prefix, body, .. } = specification.properties[0].clone();
        let is_constant =
            matches!(body, Formula::Atom(Atom::Predicate(term)) if term.normalised().as_value().is_some());
        if is_constant || specification.programs.iter().any(|program| program.idle.is_some()) {
            continue;
        }
        prefix.iter_mut().for_each(|binding| binding.quantifier = Quantifier::Forall);
        let check = |body| {
            decide(&specification, &Property::new("p", prefix.clone(), body), Engine::Finite, EXACT_WORK)
                .unwrap()
        };
        let never = Formula::Not(Box::new(body));
        let is_unmet = match check(never.clone()).verdict {
            Verdict::Unknown(_) => continue,
            verdict => verdict == Verdict::Holds,
        };
        let outcome = check(Formula::Or(vec![never, Formula::Atom(Atom::Predicate(true.into()))]));
        // The review may run out of its share, and then says so.
        if outcome.warnings.len() > outcome.cautions.len() {
            doubted += 1;
            continue;
        }
        let has = |kind| outcome.cautions.iter().any(|caution| caution.kind == kind);
        assert_eq!(
            has(CautionKind::Vacuous) || has(CautionKind::NoExecution),
            is_unmet,
            "seed {seed}:\n{text}"
        );
        let execution = if has(CautionKind::NoExecution) { Existence::Refuted } else { Existence::Shown };
        assert_eq!(outcome.execution, execution, "seed {seed}:\n{text}");
        counts[usize::from(is_unmet)] += 1;
    }
    assert!(counts.iter().all(|count| *count >= cases / 10), "met and unmet: {counts:?}");
    assert!(doubted <= cases / 20, "{doubted} premises stay in doubt");
}

#[test]
fn the_usual_cases_have_reals_and_write_to_arrays() {
    let texts: Vec<String> = (0..40).map(generator::specification).collect();
    for part in [" r := ", "] := "] {
        assert!(texts.iter().filter(|text| text.contains(part)).count() >= 2, "{part}");
    }
}

#[derive(Clone, Default)]
struct Tally {
    holds: u64,
    violated: u64,
    unknown: u64,
    time: Duration,
}

/// Where the exact engine gives up, the others must still agree with each other.
fn compare(text: &str, work: u64, tallies: &mut [Tally]) -> Result<(), String> {
    let specification = parse(text)?;
    let mut verdicts = Vec::new();
    for (engine, tally) in Engine::ALL.iter().zip(tallies) {
        let work = if *engine == Engine::Finite { EXACT_WORK } else { work };
        let start = Instant::now();
        let verdict = decide(&specification, &specification.properties[0], *engine, work)?.verdict;
        tally.time += start.elapsed();
        match &verdict {
            Verdict::Holds => tally.holds += 1,
            Verdict::Violated => tally.violated += 1,
            Verdict::Unknown(reason) if reason.contains("internal error") => {
                return Err(format!("{engine}: {reason}"));
            }
            Verdict::Unknown(_) => {
                tally.unknown += 1;
                continue;
            }
        }
        verdicts.push((engine.name(), verdict));
    }
    if verdicts.windows(2).any(|pair| pair[0].1 != pair[1].1) {
        return Err(format!("the engines disagree: {verdicts:?}"));
    }
    Ok(())
}

fn decide(
    specification: &Specification,
    property: &Property,
    engine: Engine,
    work: u64,
) -> Result<Outcome, String> {
    let mut options = Options::default();
    (options.engine, options.timeout, options.jobs) = (engine, TIMEOUT, NonZeroUsize::MIN);
    options.work_limit = Some(work);
    let start = Instant::now();
    let outcome = hypercheck::check(specification, property, &options);
    if start.elapsed() >= TIMEOUT {
        return Err(format!("{engine} does not count its work"));
    }
    let outcome = outcome.map_err(|refusal| refusal.to_string())?;
    match outcome.warnings.iter().find(|warning| warning.contains("internal error")) {
        Some(fault) => Err(format!("{engine}: {fault}")),
        None => Ok(outcome),
    }
}

fn parse(text: &str) -> Result<Specification, String> {
    htsl_syntax::parse(text).map_err(|error| format!("the case is not valid: {error:?}"))
}

fn setting(name: &str, default: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a number"));
    std::env::var(name).map_or(default, parse)
}
