//! Times Hyena0 on the problems that also exist in its format.
//!
//! Hyena0 only finds counterexamples. It has solved a problem if it exits with 0, which means that the
//! file's own `expect` was met, and its statistics do not deny a counterexample.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use super::{Row, show_progress};
use crate::checker::Outcome;
use crate::process;

/// Below this many seconds, the peer's time is mostly that of starting processes.
const SIGNIFICANT_SECONDS: f64 = 0.1;

pub(super) fn compare(rows: &[Row], peer: &Path, timeout: f64) -> Result<()> {
    println!("\n{:<50} {:>9} {:>9}", "problem", "htsl s", "peer s");
    let (mut both, mut only_ours, mut only_peers) = (0, 0, 0);
    let (mut our_total, mut peer_total) = (0.0, 0.0);
    let mut slower = Vec::new();
    for Row { problem, run } in rows {
        let file = problem.path.with_extension("hyena");
        if !file.is_file() {
            continue;
        }
        show_progress(&format!("peer: {}", problem.name));
        let theirs = solve(peer, &file, timeout)?;
        show_progress("");
        let ours = if run.outcome == Outcome::Right { Ok(run.seconds) } else { Err(run.outcome.to_string()) };
        println!("{:<50} {:>9} {:>9}", problem.name, cell(&ours), cell(&theirs));
        match (&ours, &theirs) {
            (Ok(ours), Ok(theirs)) => {
                both += 1;
                our_total += ours;
                peer_total += theirs;
            }
            (Ok(_), Err(_)) => only_ours += 1,
            (Err(_), Ok(_)) => only_peers += 1,
            (Err(_), Err(_)) => {}
        }
        if theirs.is_ok_and(|theirs| theirs > SIGNIFICANT_SECONDS && !ours.is_ok_and(|ours| ours < theirs)) {
            slower.push(problem.name.as_str());
        }
    }
    println!("solved by both: {both}, by htsl alone: {only_ours}, by the peer alone: {only_peers}");
    if both > 0 {
        let ratio = peer_total / our_total;
        println!("on those both solve: htsl {our_total:.2} s, peer {peer_total:.2} s, ratio {ratio:.1}");
    }
    let names = if slower.is_empty() { "none".to_owned() } else { slower.join(", ") };
    println!("htsl is slower where the peer takes over {SIGNIFICANT_SECONDS} s: {names}");
    Ok(())
}

/// The peer's time in seconds, or why it has none.
fn solve(peer: &Path, file: &Path, timeout: f64) -> Result<Result<f64, String>> {
    let finished = process::measure(Command::new(peer).arg(file), Duration::from_secs_f64(timeout))?;
    let denied = std::io::read_to_string(&finished.stdout)?.contains("\"counterexample\":false");
    Ok(match finished.status {
        None => Err("time-out".to_owned()),
        Some(status) if status.success() && !denied => Ok(finished.seconds),
        Some(_) => Err(format!("   failed {:.60}", finished.stderr.lines().next().unwrap_or_default())),
    })
}

fn cell(time: &Result<f64, String>) -> String {
    time.as_ref().map_or_else(String::clone, |seconds| format!("{seconds:.3}"))
}
