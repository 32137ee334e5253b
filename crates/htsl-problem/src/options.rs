//! What a caller may choose about a check.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use htsl_solve::Technique;

/// The settings of one check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which engines run.
    pub engine: Engine,
    /// When to give up.
    pub timeout: Duration,
    /// How many threads work at once. With one, the same input gives the same evidence.
    pub jobs: NonZeroUsize,
    /// The memory of the whole check. The finite engine sizes its tables by it; nothing here enforces it.
    pub memory_bytes: u64,
    /// The window of k-infeasibility removal; raised until the time is up if not given.
    pub k: Option<NonZeroUsize>,
    /// The rounds of infeasible-cycle removal; raised until the time is up if not given.
    pub cycle_rounds: Option<usize>,
    /// Whether to spend a moment more on an explanation that reads, where the first proof has none.
    pub explain: bool,
    /// Whether the search for cautions and for a short counterexample may take seconds, and not just a moment.
    pub thorough: bool,
    /// Whether a proof comes with certificates.
    pub certify: bool,
    /// Whether the verdict is followed by a search for a shorter counterexample, its causes, and cautions.
    pub review: bool,
    /// Techniques that are not used, to measure what they win. Their names are in the manual, and may change.
    pub without: Vec<String>,
    /// The names of the lemmas that hold, which are taken on trust. Any other lemma only offers hints.
    pub proved_lemmas: Vec<String>,
    /// The counted work after which the engines give up. Unlike a time-out, it bounds a test alike on every machine.
    #[doc(hidden)]
    pub work_limit: Option<u64>,
}

impl Options {
    /// The techniques that [`without`](Options::without) names.
    pub fn switched_off(&self) -> impl Iterator<Item = Technique> + '_ {
        self.without.iter().filter_map(|name| Technique::named(name))
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engine: Engine::Auto,
            timeout: Duration::from_secs(60),
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            memory_bytes: 4 << 30,
            k: None,
            cycle_rounds: None,
            explain: false,
            thorough: false,
            certify: false,
            review: true,
            without: Vec::new(),
            proved_lemmas: Vec::new(),
            work_limit: None,
        }
    }
}

/// A way to reach a verdict. "Proves" and "refutes" speak of ∀*∃*; for ∃*∀* they swap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// All that suit the property, as a portfolio.
    Auto,
    /// The automata construction: decides without alternation, and refutes with it.
    Automata,
    /// An exact decision, where the states are finitely many. It alone takes more than one alternation.
    Finite,
    /// Refutes by a finite prefix that no partner can follow.
    Bounded,
    /// Refutes by an infinite execution that no partner can follow for ever.
    Lasso,
    /// Proves by solving a safety game.
    Game,
    /// Proves by guessing a strategy for the partner and checking it.
    Strategy,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Engine] = &[
        Engine::Auto,
        Engine::Automata,
        Engine::Finite,
        Engine::Bounded,
        Engine::Lasso,
        Engine::Game,
        Engine::Strategy,
    ];

    /// The name that `--engine` takes.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Automata => "automata",
            Engine::Finite => "finite",
            Engine::Bounded => "bounded",
            Engine::Lasso => "lasso",
            Engine::Game => "game",
            Engine::Strategy => "strategy",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
