//! On random finite-state problems, every engine agrees with the exact decision or says unknown.
//!
//! `HTSL_FUZZ_CASES` sets the number of cases, `HTSL_FUZZ_SEED` the seed of the first, and
//! `HTSL_FUZZ_MILLISECONDS` the time-out of each engine. Run with `--nocapture` to see how many each decided.

mod generator;

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use htsl_syntax::Specification;
use hypercheck::{Engine, Options, Verdict};

#[test]
fn every_engine_agrees_with_the_exact_decision() {
    let first = setting("HTSL_FUZZ_SEED", 0);
    let cases = setting("HTSL_FUZZ_CASES", 40);
    let timeout = Duration::from_millis(setting(
        "HTSL_FUZZ_MILLISECONDS",
        if cfg!(debug_assertions) { 120 } else { 25 },
    ));
    let mut tallies = vec![Tally::default(); Engine::ALL.len()];
    let mut failures = Vec::new();
    for seed in (0..cases).map(|case| first.wrapping_add(case)) {
        let text = generator::specification(seed);
        if let Err(fault) = compare(&text, timeout, &mut tallies) {
            println!("// HTSL_FUZZ_SEED={seed}: {fault}\n{text}");
            failures.push(seed);
        }
    }
    println!("{:<10} {:>8} {:>8} {:>8} {:>8}", "engine", "holds", "violated", "unknown", "seconds");
    for (engine, Tally { holds, violated, unknown, time }) in Engine::ALL.iter().zip(&tallies) {
        println!("{:<10} {holds:>8} {violated:>8} {unknown:>8} {:>8.1}", engine.name(), time.as_secs_f64());
    }
    assert!(failures.is_empty(), "the cases with these seeds fail: {failures:?}");
    let exact = Engine::ALL.iter().zip(&tallies).find(|(engine, _)| **engine == Engine::Finite).unwrap().1;
    assert!(exact.unknown <= 1 + cases / 50, "the exact engine left {} cases open", exact.unknown);
}

#[derive(Clone, Default)]
struct Tally {
    holds: u64,
    violated: u64,
    unknown: u64,
    time: Duration,
}

/// Where the exact engine gives up, the others must still agree with each other.
fn compare(text: &str, timeout: Duration, tallies: &mut [Tally]) -> Result<(), String> {
    let specification = parse(text)?;
    let mut verdicts = Vec::new();
    for (engine, tally) in Engine::ALL.iter().zip(tallies) {
        let timeout = if *engine == Engine::Finite { timeout.max(Duration::from_secs(10)) } else { timeout };
        let start = Instant::now();
        let verdict = decide(&specification, *engine, timeout)?;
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

fn decide(specification: &Specification, engine: Engine, timeout: Duration) -> Result<Verdict, String> {
    let mut options = Options::default();
    (options.engine, options.timeout, options.jobs) = (engine, timeout, NonZeroUsize::MIN);
    let outcome = hypercheck::check(specification, &specification.properties[0], &options);
    let outcome = outcome.map_err(|refusal| refusal.to_string())?;
    match outcome.warnings.iter().find(|warning| warning.contains("internal error")) {
        Some(fault) => Err(format!("{engine}: {fault}")),
        None => Ok(outcome.verdict),
    }
}

fn parse(text: &str) -> Result<Specification, String> {
    htsl_syntax::parse(text).map_err(|error| format!("the case is not valid: {error:?}"))
}

fn setting(name: &str, default: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} must be a number"));
    std::env::var(name).map_or(default, parse)
}
