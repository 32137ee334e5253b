//! The names by which searches are switched off, and counted in the logs.

use std::fmt;

/// A way to get nearer to a verdict. The manual's page on the engines explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Technique {
    /// The engine for finitely many states.
    Finite,
    /// The engine that builds a product with the formula's automaton.
    Automata,
    /// The engine that refutes by a finite prefix.
    Bounded,
    /// The engine that refutes by a whole execution.
    Lasso,
    /// The engine that solves a game.
    Game,
    /// The engine that guesses a strategy.
    Strategy,
    /// Runs on concrete values.
    Simulation,
    /// Bounded search for a run.
    Unrolling,
    /// Lassos in which each number drifts.
    Drift,
    /// Induction over several steps.
    Induction,
    /// Invariants from richer templates, and ranks that go through phases.
    Templates,
    /// Invariants as learnt clauses, also about all indices of arrays.
    Clauses,
    /// Invariants from Z3's solver for Horn clauses.
    Spacer,
    /// A location for each case of some tests.
    Splits,
    /// Other orders for the moves of traces and threads.
    Schedules,
    /// Loops in closed form, or unrolled to their end.
    ClosedForms,
    /// One variable for all that hold the same term.
    EqualVariables,
    /// Variables for the elements of a small array.
    Scalars,
    /// Machine words as integers.
    Words,
    /// The search for a next step, should the answer be `unknown`.
    Advice,
    /// The search for cautions, causes and a shorter counterexample.
    Review,
}

/// Each technique with its name, and the names of its parts.
const NAMES: [(Technique, &str, &[&str]); 21] = [
    (Technique::Finite, "finite", &[]),
    (Technique::Automata, "automata", &[]),
    (Technique::Bounded, "bounded", &[]),
    (Technique::Lasso, "lasso", &[]),
    (Technique::Game, "game", &[]),
    (Technique::Strategy, "strategy", &["lookahead", "prophecy"]),
    (Technique::Simulation, "simulation", &["novelty", "paths"]),
    (Technique::Unrolling, "unrolling", &[]),
    (Technique::Drift, "drift", &["walks"]),
    (Technique::Induction, "induction", &[]),
    (Technique::Templates, "templates", &["phases", "sums"]),
    (Technique::Clauses, "clauses", &["all-indices", "shifts", "parameters"]),
    (Technique::Spacer, "spacer", &[]),
    (Technique::Splits, "splits", &["control", "modes"]),
    (Technique::Schedules, "schedules", &["exits-first", "strides", "in-a-row", "reductions"]),
    (Technique::ClosedForms, "closed-forms", &["counted-loops"]),
    (Technique::EqualVariables, "equal-variables", &[]),
    (Technique::Scalars, "scalars", &[]),
    (Technique::Words, "words", &["bits-as-integers"]),
    (Technique::Advice, "advice", &[]),
    (Technique::Review, "review", &[]),
];

impl Technique {
    /// Every technique.
    pub fn all() -> impl Iterator<Item = Technique> {
        NAMES.iter().map(|(technique, ..)| *technique)
    }

    /// The name that `--without` takes.
    pub fn name(self) -> &'static str {
        NAMES[self as usize].1
    }

    /// The technique that has this name, or a part of this name.
    pub fn named(name: &str) -> Option<Technique> {
        let found = NAMES.iter().find(|(_, own, parts)| *own == name || parts.contains(&name));
        found.map(|(technique, ..)| *technique)
    }
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[test]
fn each_name_leads_back_to_its_technique() {
    for technique in Technique::all() {
        assert_eq!(Technique::named(technique.name()), Some(technique));
    }
    assert_eq!(Technique::named("reductions"), Some(Technique::Schedules));
    assert_eq!(Technique::named("nonsense"), None);
}
