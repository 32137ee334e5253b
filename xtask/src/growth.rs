//! `cargo xtask growth`: how time and memory grow with program length, bug depth and number of traces.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::checker::{self, Checker, Verdict};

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

const FAMILIES: [Family; 6] = [
    Family { name: "length-sequence", sizes: LENGTHS, expected: Verdict::Holds, generate: sequence },
    Family { name: "length-branches", sizes: LENGTHS, expected: Verdict::Holds, generate: branches },
    Family { name: "depth-forall", sizes: &[10, 100, 1000], expected: Verdict::Violated, generate: deep_bug },
    Family { name: "depth-exists", sizes: &[10, 30, 100], expected: Verdict::Violated, generate: outrun },
    Family { name: "traces-forall", sizes: TRACES, expected: Verdict::Holds, generate: determinism },
    Family { name: "traces-exists", sizes: TRACES, expected: Verdict::Holds, generate: masked_sum },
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
    let mut faults = 0;
    let filter = options.filter.as_deref().unwrap_or_default();
    for Family { name, sizes, expected, generate } in
        FAMILIES.iter().filter(|family| family.name.contains(filter))
    {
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
        }
    }
    ensure!(faults == 0, "wrong verdicts or crashes: {faults}");
    Ok(())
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

fn trace_names(count: usize) -> Vec<String> {
    (1..=count).map(|trace| format!("T{trace}")).collect()
}
