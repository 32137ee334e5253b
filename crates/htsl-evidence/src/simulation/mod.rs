//! A seeded random run of one program, which may follow a script.

pub(crate) mod chooser;
mod ending;
mod script;
mod search;

use htsl_core::{Program, Var};

use self::chooser::Chooser;
pub use self::ending::{Ending, LONGEST_STEP};
pub use self::script::{Script, ScriptRow};
use self::search::{Attempt, Search};
use crate::recording::Recording;
use crate::traces::Trace;

/// [`LONGEST_STEP`] for a first search, which can then afford to leave many endless loops again.
const LONGEST_SHORT_STEP: usize = 1_000;

/// How many steps past the last one shown must be possible too, so that a doomed run is seldom shown.
const LOOKAHEAD: usize = 8;

/// What run to make.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// How many steps it should have.
    pub steps: usize,
    /// The same seed gives the same run.
    pub seed: u64,
    /// What it should keep to.
    pub script: Script,
}

/// The start of a run, and why there is no more of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// `None` if not even an initial state was found.
    pub trace: Option<Trace>,
    /// Why it has no more steps.
    pub ending: Ending,
    /// The first row of the script that the run differs from, and the variables that differ there.
    pub departure: Option<(usize, Vec<Var>)>,
}

/// A run of `program` with the steps asked for, or else the longest that was found. Fairness plays no part, since any
/// start of a run may yet turn out fair or unfair.
///
/// The search is bounded, so a run that is stuck says nothing about the runs not tried, and one that reaches its last
/// step may still block later.
pub fn simulate(program: &Program, options: &SimulationOptions) -> Simulation {
    let SimulationOptions { steps, seed, ref script } = *options;
    let automaton = &progaut::lower(program);
    let search =
        |longest_step| Search::new(automaton, Chooser::new(program, automaton, seed), script, longest_step);
    let followed = match script.rows.len().min(steps + 1) {
        0 => Attempt::default(),
        rows => search(LONGEST_STEP).following(rows),
    };
    let mut best = search(LONGEST_SHORT_STEP).continuing(&followed, steps + 1 + LOOKAHEAD);
    if matches!(best.ending, Some(Ending::Spins(_))) {
        best = best.or_better(search(LONGEST_STEP).continuing(&followed, steps + 1 + LOOKAHEAD));
    }
    let mut recording = Recording::new(&program.name, automaton);
    // The search has made each of these moves.
    best.moves.iter().for_each(|next| _ = recording.take(next));
    let (mut trace, mut ending) = (recording.trace, best.ending.unwrap_or(Ending::Enough));
    // A failure within the lookahead is shown where it happens, since those steps lead nowhere.
    if trace.step_count() > steps && !best.failed() {
        trace.truncate(steps);
        ending = Ending::Enough;
    }
    let trace = (best.rows > 0).then_some(trace);
    Simulation { departure: trace.as_ref().and_then(|trace| script.departure(trace)), trace, ending }
}
