//! `cargo xtask growth`: how time and memory grow with the size of a problem, and where it stops being decided.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::checker::{self, Checker, Outcome, Verdict};

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    checker: checker::Options,
    /// Only families whose name contains this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Keep the generated problems in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

struct Family {
    name: &'static str,
    sizes: &'static [usize],
    expected: Verdict,
    generate: fn(usize) -> String,
}

const LENGTHS: &[usize] = &[100, 1000, 10_000];
const TRACES: &[usize] = &[2, 3, 4, 5, 6];

const FAMILIES: [Family; 9] = [
    Family { name: "length-sequence", sizes: LENGTHS, expected: Verdict::Holds, generate: sequence },
    Family { name: "length-branches", sizes: LENGTHS, expected: Verdict::Holds, generate: branches },
    Family { name: "depth-forall", sizes: &[10, 100, 1000], expected: Verdict::Violated, generate: deep_bug },
    Family { name: "depth-exists", sizes: &[10, 30, 100], expected: Verdict::Violated, generate: outrun },
    Family { name: "traces-forall", sizes: TRACES, expected: Verdict::Holds, generate: determinism },
    Family { name: "traces-exists", sizes: TRACES, expected: Verdict::Holds, generate: masked_sum },
    Family {
        name: "threads",
        sizes: &[2, 3, 4, 6, 8, 10, 12, 16],
        expected: Verdict::Holds,
        generate: ticket_lock,
    },
    Family { name: "fairness", sizes: &[4, 8, 16, 24, 32, 40], expected: Verdict::Holds, generate: relay },
    Family { name: "array", sizes: &[10, 100, 1000, 10_000], expected: Verdict::Holds, generate: table },
];

pub fn run(options: &Options) -> Result<()> {
    let checker = Checker::new(&options.checker)?;
    let scratch = tempfile::tempdir()?;
    let folder = options.keep.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder)?;

    println!(
        "{:<16} {:>6} {:>8} {:>6}  {:<8} engine or reason",
        "family", "size", "seconds", "MiB", "outcome"
    );
    let (mut faults, mut reaches) = (0, Vec::new());
    let filter = options.filter.as_deref().unwrap_or_default();
    for Family { name, sizes, expected, generate } in
        FAMILIES.iter().filter(|family| family.name.contains(filter))
    {
        let mut undecided = Vec::new();
        for &size in *sizes {
            let file = folder.join(format!("{name}-{size}.htsl"));
            let verdict = if *expected == Verdict::Holds { "holds" } else { "violated" };
            fs::write(&file, format!("// expect: {verdict}\n{}", generate(size)))?;
            let run = checker.check(&[&file], *expected)?;
            println!(
                "{name:<16} {size:>6} {:>8.3} {:>6.0}  {:<8} {:.80}",
                run.seconds, run.peak_memory, run.outcome, run.detail
            );
            faults += usize::from(run.outcome.is_fault());
            undecided.extend((run.outcome != Outcome::Right).then_some(size));
        }
        reaches.push(format!("{name:<16} {}", reach(sizes, &undecided)));
    }
    ensure!(!reaches.is_empty(), "no family's name contains `{filter}`");
    println!("\n{}", reaches.join("\n"));
    ensure!(faults == 0, "wrong verdicts or crashes: {faults}");
    Ok(())
}

/// Where a family stops being decided.
fn reach(sizes: &[usize], undecided: &[usize]) -> String {
    let decided = sizes.iter().take_while(|size| !undecided.contains(size)).last();
    let missed = undecided.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    match decided {
        Some(size) if undecided.is_empty() => format!("decided at every size, up to {size}"),
        Some(size) => format!("decided up to {size}, not at {missed}"),
        None => format!("not decided at {missed}"),
    }
}

/// One step of `statements` assignments, which all matter to the property.
fn sequence(statements: usize) -> String {
    let body: String = (0..statements)
        .map(|index| {
            format!("    {} := {} + i + {};\n", ["x", "y"][index % 2], ["y", "x"][index % 2], index % 7)
        })
        .collect();
    format!(
        "program sequence {{\n  input i: int in 0..3;\n  cell x, y: int;\n  loop {{\n    observe;\n{body}  }}\n}}\n\
         property natural: G (x >= 0 && y >= 0);\n"
    )
}

/// A dispatch loop: one test and one assignment for each value of an input.
fn branches(statements: usize) -> String {
    let cases: Vec<String> = (0..statements / 2)
        .map(|case| format!("if command = {case} {{ total := total + {case}; }}"))
        .collect();
    format!(
        "program branches {{\n  input command: int;\n  cell total: int;\n  loop {{\n    observe;\n    {}\n  }}\n}}\n\
         property natural: G total >= 0;\n",
        cases.join("\n    else ")
    )
}

/// No counterexample is shorter than `depth` steps.
fn deep_bug(depth: usize) -> String {
    format!(
        "program climb {{ input i: int in 0..1; cell n: int; loop {{ observe; n := n + i; }} }}\n\
         property low: G n < {depth};\n"
    )
}

/// The partner keeps up for `depth` steps, and no longer.
fn outrun(depth: usize) -> String {
    format!(
        "program free {{ cell n: int; loop {{ observe; if * {{ n := n + 1; }} }} }}\n\
         program capped {{ cell n: int; loop {{ observe; if * {{ if n < {depth} {{ n := n + 1; }} }} }} }}\n\
         property refines: forall A in free. exists B in capped. G n[A] = n[B];\n"
    )
}

/// Traces that agree on the public input agree on the output.
fn determinism(traces: usize) -> String {
    let all_equal = |name: &str| {
        (1..traces)
            .map(|trace| format!("{name}[T{trace}] = {name}[T{}]", trace + 1))
            .collect::<Vec<_>>()
            .join(" && ")
    };
    format!(
        "program server {{\n  input low, high: int;\n  cell out, audit: int;\n  \
         loop {{ observe; if high > 0 {{ audit := audit + high; }} out := out + low; }}\n}}\n\
         property deterministic: forall {}. (G ({})) -> (G ({}));\n",
        trace_names(traces).join(", "),
        all_equal("low"),
        all_equal("out")
    )
}

/// One trace outputs the sum of all the others' outputs, while it has the first one's secret.
fn masked_sum(traces: usize) -> String {
    let universal = trace_names(traces - 1);
    let outputs: Vec<String> = universal.iter().map(|trace| format!("out[{trace}]")).collect();
    format!(
        "program masked {{\n  input secret: int;\n  cell out, noise: int;\n  \
         loop {{ observe; noise := *; out := secret + noise; }}\n}}\n\
         property sum: forall {}. exists E. G (secret[E] = secret[T1] && out[E] = {});\n",
        universal.join(", "),
        outputs.join(" + ")
    )
}

/// Mutual exclusion rests on tickets that grow without bound.
fn ticket_lock(threads: usize) -> String {
    format!(
        "const N = {threads};\nprogram lock {{\n  cell next, serving: int;\n  par i in 0..N-1 {{\n    loop {{\n      \
         var ticket: int;\n      atomic {{ ticket := next; next++; }}\n      await serving = ticket;\n      \
         critical: {{ skip; }}\n      serving++;\n    }}\n  }}\n}}\n\
         property exclusive: G count(i in 0..N-1: at(critical, i)) <= 1;\n"
    )
}

/// A job of any length passes each worker in turn, so every one of the premises is needed.
fn relay(workers: usize) -> String {
    format!(
        "const N = {workers};\nprogram relay {{\n  input turn: int in 0..N-1;\n  cell rounds: int = *;\n  cell stage: int;\n  \
         while rounds > 0 {{\n    observe;\n    if turn = stage {{ stage++; }}\n    \
         if stage = N {{ stage := 0; rounds--; }}\n  }}\n}}\n\
         property ends: all(i in 0..N-1: G F turn = i) -> F done;\n"
    )
}

/// The invariant speaks of every element that has been written so far.
fn table(elements: usize) -> String {
    format!(
        "const N = {elements};\nprogram table {{\n  input offset: int in 0..9;\n  cell a: [int]int;\n  cell next: int;\n  \
         while next < N {{ a[next] := next + offset; next++; observe; }}\n}}\n\
         property filled: G (done -> all(i in 0..N-1: a[i] >= i));\n"
    )
}

fn trace_names(count: usize) -> Vec<String> {
    (1..=count).map(|trace| format!("T{trace}")).collect()
}
