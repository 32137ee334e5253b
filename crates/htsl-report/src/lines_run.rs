//! The source lines that each step of an execution runs, which the page marks.

use hypercheck::Trace;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The most steps that a page holds. Browsers limit the height of an element, and so the rows of a table.
pub const MOST_STEPS: usize = 200_000;

/// The lines of the first [`MOST_STEPS`] steps. Many steps run the same lines, so each set is stored once.
#[derive(Serialize, Deserialize)]
pub struct LinesRun {
    pub sets: Vec<Vec<u32>>,
    /// For each step, an index into `sets`.
    pub of_step: Vec<usize>,
}

impl LinesRun {
    /// `further` gives the lines of a step that the trace does not know of: those within an `atomic`.
    pub fn new(trace: &Trace, further: impl Fn(usize) -> Vec<u32>) -> LinesRun {
        let (mut sets, mut of_step) = (Vec::new(), Vec::new());
        let mut indices = FxHashMap::default();
        for step in 0..trace.step_count().min(MOST_STEPS) {
            let mut lines = [trace.lines_run(step), &further(step)].concat();
            lines.sort_unstable();
            lines.dedup();
            let index = *indices.entry(lines.clone()).or_insert(sets.len());
            if index == sets.len() {
                sets.push(lines);
            }
            of_step.push(index);
        }
        LinesRun { sets, of_step }
    }
}
