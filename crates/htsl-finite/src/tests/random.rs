//! On random graphs with dead ends and fairness, and any prefix, every method agrees with the [`Oracle`].

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use feasibility::{Budget, Limits, Stop, supervise};
use htsl_smv::Claims;
use htsl_syntax::SourceFile;
use ltl2ba::Ltl;

use super::oracle::{Graph, Oracle};
use crate::explicit::{self, Pace};
use crate::symbolic::induction::confirm;
use crate::{diagrams, symbolic};
use htsl_evidence::replay::replay;
use htsl_problem::Options;
use htsl_problem::Problem;
use htsl_problem::finding::{Argument, Finding};

type Method = fn(&Arc<Problem>, &Budget) -> Result<Finding, Stop>;

const NEVER_AHEAD: Pace = Pace { explores_ahead: false, ..HASTY };
const HASTY: Pace = Pace { first_turn: 1, explores_ahead: true, edges_before_diving: 0 };

#[test]
fn every_method_agrees_with_the_oracle() {
    let cases = super::cases(150);
    // For each number of alternations, how many were violated and how many held.
    let mut tallies = [[0; 2]; 4];
    for seed in 0..cases {
        let case = Case::new(Shape::Alternating, &mut Rng::with_seed(seed));
        let Some(expected) =
            Oracle::holds(&case.traces, &case.body, &|atom, states| case.atoms[atom].holds(states))
        else {
            continue;
        };
        let problem = Arc::new(case.problem());
        let mut methods: Vec<(&str, Method)> = vec![
            ("enumeration", explicit::run),
            ("on the fly", |problem, budget| explicit::run_at(NEVER_AHEAD, problem, budget)),
            ("in short turns", |problem, budget| explicit::run_at(HASTY, problem, budget)),
        ];
        if problem.blocks.len() == 1 {
            methods.extend([("SAT", symbolic::run as Method), ("diagrams", diagrams::run)]);
        }
        for (name, method) in methods {
            assert_eq!(holds(&problem, method), Ok(expected), "{name}, seed {seed}:\n{}", case.text());
        }
        tallies[problem.blocks.len() - 1][usize::from(expected)] += 1;
    }
    println!("{tallies:?}");
    assert!(tallies[..3].iter().flatten().all(|count| *count >= cases / 50), "{tallies:?}");
}

/// These graphs are too large for the oracle.
#[test]
fn the_diagrams_agree_with_enumeration() {
    let (cases, mut tally) = (super::cases(40), [0; 2]);
    for seed in 0..cases {
        let case = Case::new(Shape::Wide, &mut Rng::with_seed(seed));
        let problem = Arc::new(case.problem());
        let expected = holds(&problem, explicit::run).unwrap();
        assert_eq!(holds(&problem, diagrams::run), Ok(expected), "seed {seed}:\n{}", case.text());
        let sifting: Method = |problem, budget| diagrams::run_with(0, problem, budget);
        assert_eq!(holds(&problem, sifting), Ok(expected), "sifting, seed {seed}:\n{}", case.text());
        tally[usize::from(expected)] += 1;
    }
    assert!(tally.iter().all(|count| *count >= cases / 5), "{tally:?}");
}

/// Replays a counterexample, and checks a proof of the diagrams with a SAT solver.
fn holds(problem: &Arc<Problem>, method: Method) -> Result<bool, String> {
    let (problem, limits) =
        (Arc::clone(problem), Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN });
    supervise(limits, &mut |_| {}, move |budget| match method(&problem, budget)? {
        Finding::Proved(Argument::Diagrams(proof)) => {
            confirm(&proof.expect("small diagrams are kept"), budget).map(|()| !problem.negated)
        }
        Finding::Proved(_) => Ok(!problem.negated),
        Finding::Refuted(run, _) => replay(&problem, &run, budget).map(|_| problem.negated),
    })
}

struct Case {
    traces: Vec<(bool, Graph)>,
    body: Ltl,
    atoms: Vec<Atom>,
    /// The distinct models, and then the formula.
    files: Vec<SourceFile>,
    models: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Any prefix, over tiny graphs.
    Alternating,
    /// One block of quantifiers, over larger ones.
    Wide,
}

enum Atom {
    IsOdd(usize),
    SameParity(usize, usize),
    AtMost(usize, usize),
}

impl Atom {
    fn holds(&self, states: &[usize]) -> bool {
        match *self {
            Atom::IsOdd(trace) => states[trace] % 2 == 1,
            Atom::SameParity(one, other) => states[one] % 2 == states[other] % 2,
            Atom::AtMost(one, other) => states[one] <= states[other],
        }
    }

    fn text(&self) -> String {
        match self {
            Atom::IsOdd(trace) => format!("\"odd\"_T{trace}"),
            Atom::SameParity(one, other) => format!("{{\"odd\"_T{one} = \"odd\"_T{other}}}"),
            Atom::AtMost(one, other) => format!("{{\"s\"_T{one} <= \"s\"_T{other}}}"),
        }
    }
}

impl Case {
    fn new(shape: Shape, random: &mut Rng) -> Case {
        let count = random.choice([1, 2, 2, 2, 3, 3, 3, 4]).unwrap();
        let most_states = if shape == Shape::Wide { [40, 14, 7, 4] } else { [7, 4, 3, 2] }[count - 1];
        let graphs: Vec<Graph> = (0..random.usize(1..=count)).map(|_| graph(most_states, random)).collect();
        let models: Vec<usize> = (0..count).map(|trace| trace % graphs.len()).collect();
        let mut is_universal = random.bool();
        let trace = |model: &usize| {
            is_universal ^= random.u8(..4) > 0 && shape == Shape::Alternating;
            (is_universal, graphs[*model].clone())
        };
        let traces: Vec<(bool, Graph)> = models.iter().map(trace).collect();
        let atom = |_| match (random.u8(..3), random.usize(..count), random.usize(..count)) {
            (1, one, other) if one != other => Atom::SameParity(one, other),
            (2, one, other) if one != other => Atom::AtMost(one, other),
            (_, trace, _) => Atom::IsOdd(trace),
        };
        let atoms: Vec<Atom> = (0..3).map(atom).collect();
        let (body, text) = formula(random.u8(1..=3), &atoms, random);
        let quantifier = |(trace, (is_universal, _)): (usize, &(bool, Graph))| {
            format!("{} T{trace}. ", if *is_universal { "forall" } else { "exists" })
        };
        let prefix: String = traces.iter().enumerate().map(quantifier).collect();
        let mut files: Vec<SourceFile> =
            graphs.iter().map(|graph| SourceFile::new("model", model(graph, most_states))).collect();
        files.push(SourceFile::new("formula", prefix + &text));
        Case { traces, body, atoms, files, models }
    }

    fn text(&self) -> String {
        self.files.iter().map(SourceFile::text).collect::<Vec<_>>().join("\n")
    }

    fn problem(&self) -> Problem {
        let specification = htsl_smv::load(&self.files, &self.models, Claims::Formula(self.files.len() - 1))
            .unwrap()
            .specification;
        Problem::new(&specification, &specification.properties[0], &Options::default())
    }
}

fn graph(most_states: usize, random: &mut Rng) -> Graph {
    let count = random.usize(2..=most_states);
    let mut edges = Vec::new();
    for source in 0..=count {
        let ways = random.choice([0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3]).unwrap().max(usize::from(source == 0));
        edges.extend((0..ways).map(|_| (source, random.usize(1..=count))));
    }
    let conditions = random.choice([0, 0, 0, 1, 1, 2]).unwrap();
    let states = |random: &mut Rng| vec![random.usize(1..=count), random.usize(1..=count)];
    Graph {
        edges,
        fairness: (0..conditions).map(|_| (random.bool().then(|| states(random)), states(random))).collect(),
    }
}

fn model(graph: &Graph, most_states: usize) -> String {
    let among = |variable: &str, states: &[usize]| -> String {
        states.iter().map(|state| format!("{variable} = {state} | ")).chain(["FALSE".to_owned()]).collect()
    };
    let targets =
        |source| graph.edges.iter().filter(|edge| edge.0 == source).map(|edge| edge.1).collect::<Vec<_>>();
    let mut text = format!(
        "MODULE main VAR s : 1..{most_states}; DEFINE odd := s mod 2 = 1; INIT {}\n",
        among("s", &targets(0))
    );
    text.extend(
        (1..=most_states)
            .map(|source| format!("TRANS s = {source} -> {}\n", among("next(s)", &targets(source)))),
    );
    text.extend(graph.fairness.iter().map(|(premise, goal)| match premise {
        Some(premise) => format!("COMPASSION ({}, {})\n", among("s", premise), among("s", goal)),
        None => format!("JUSTICE {}\n", among("s", goal)),
    }));
    text
}

fn formula(depth: u8, atoms: &[Atom], random: &mut Rng) -> (Ltl, String) {
    if depth == 0 {
        let atom = random.usize(..atoms.len());
        return (Ltl::Atom(atom), atoms[atom].text());
    }
    let [(left, one), (right, other)] =
        [random.u8(..depth), depth - 1].map(|depth| formula(depth, atoms, random));
    let (left, right) = (Box::new(left), Box::new(right));
    match random.u8(..11) {
        0 => (Ltl::Not(right), format!("(! {other})")),
        1 => (Ltl::Next(right), format!("(X {other})")),
        2 | 3 => (Ltl::Finally(right), format!("(F {other})")),
        4..=6 => (Ltl::Globally(right), format!("(G {other})")),
        7 => (Ltl::Until(left, right), format!("({one} U {other})")),
        8 => (Ltl::And(vec![*left, *right]), format!("({one} & {other})")),
        9 => (Ltl::Or(vec![*left, *right]), format!("({one} | {other})")),
        _ => (Ltl::Iff(left, right), format!("({one} <-> {other})")),
    }
}
