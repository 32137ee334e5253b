//! On random graphs with inputs, dead ends and fairness, CTL means what it does on the graph itself.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use feasibility::{Limits, supervise};
use htsl_core::internal::Logic;
use htsl_core::{SourceFile, Specification};
use htsl_evidence::replay::replay;
use htsl_problem::finding::Branching;
use htsl_problem::{Options, Problem};
use htsl_smv::Claims;

use crate::diagrams::branching::decide_with;
use crate::diagrams::model::Shared;

const STATES: usize = 6;
/// The input has three values, so that its two bits can have one more.
const INPUTS: usize = 3;

/// A bit for each state.
type States = u8;

#[test]
fn verdicts_traces_and_linear_forms_agree_with_the_graph() {
    let (cases, mut tally, mut linear) = (super::cases(200), [0; 2], [0; 2]);
    let mut known = None;
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let graph = Graph::new(random);
        let mut parts = HashMap::new();
        let (formula, states) = graph.formula(random.u8(1..=3), &mut parts, random);
        let text = format!("{}CTLSPEC {formula}", graph.text());
        let expected = graph.initial & graph.fair() & !states == 0;
        tally[usize::from(expected)] += 1;

        let files = [SourceFile::new("model", &text)];
        let specification = htsl_smv::load(&files, &[0], Claims::Specifications).unwrap().specification;
        let property = &specification.properties[0];
        if property.is_linear() {
            linear[property.prefix.len() - 1] += 1;
            assert_eq!(crate::holds(&specification, property, &Options::default()), Ok(expected), "{text}");
        }
        // The first check is offered the diagrams of the model before, and the second gets those of the first.
        for is_second in [false, true] {
            let shared = Shared::new(property, &[property; 2], known.clone());
            let patience = if seed % 4 == 0 { 0 } else { usize::MAX };
            let holds = holds(&specification, patience, shared.clone(), parts.clone());
            assert_eq!(holds, Ok(expected), "seed {seed}:\n{text}");
            let found = shared.found();
            assert_eq!(found.is_none(), is_second, "seed {seed}");
            known = found.map(Arc::new).or(known);
        }
    }
    assert!(tally.iter().chain(&linear).all(|count| *count >= cases / 10), "{tally:?} {linear:?}");
}

/// Whether the first property holds. What a counterexample says of its states must agree with `parts`.
fn holds(
    specification: &Specification,
    patience: usize,
    shared: Shared,
    parts: HashMap<String, States>,
) -> Result<bool, String> {
    let property = &specification.properties[0];
    let Logic::Branching(formula) = property.logic.clone() else { panic!("no CTL") };
    let problem = Problem::new(specification, property, &Options::default());
    let limits = Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN };
    supervise(limits, &mut |_| {}, move |budget| {
        let Branching::Fails { run, facts, .. } = decide_with(patience, &problem, &formula, &shared, budget)?
        else {
            return Ok(true);
        };
        let trace = replay(&problem, &run, budget)?.traces.remove(0);
        let slot = trace.variables().iter().position(|var| var.name() == "s").unwrap();
        for fact in facts.iter().filter(|fact| fact.step < trace.step_count()) {
            let state: usize = trace.value(fact.step, slot).to_string().parse().unwrap();
            if let Some(states) = parts.get(formula.texts[fact.node].as_ref().unwrap()) {
                assert_eq!(has(*states, state), fact.is_true, "{:?}", formula.texts[fact.node]);
            }
        }
        Ok(false)
    })
}

struct Graph {
    initial: States,
    /// The source, the input and the target.
    edges: Vec<[usize; 3]>,
    /// Each is met by a step from one of some states, or with some input.
    justice: Vec<(States, usize)>,
}

fn has(states: States, state: usize) -> bool {
    states >> state & 1 == 1
}

fn among(states: States) -> String {
    let members: Vec<String> =
        (0..8).filter(|state| has(states, *state)).map(|state| state.to_string()).collect();
    if members.is_empty() { "FALSE".to_owned() } else { format!("s in {{{}}}", members.join(",")) }
}

fn fixpoint(start: States, step: impl Fn(States) -> States) -> States {
    (0..=STATES).fold(start, |states, _| step(states))
}

impl Graph {
    fn new(random: &mut Rng) -> Graph {
        let edges = (0..random.usize(6..16))
            .map(|_| [STATES, INPUTS, STATES].map(|end| random.usize(..end)))
            .collect();
        let justice = (0..random.usize(..3))
            .map(|_| (random.u8(..) & random.u8(..), random.usize(..=INPUTS)))
            .collect();
        Graph { initial: 1 | 1 << random.usize(..STATES), edges, justice }
    }

    fn text(&self) -> String {
        let edge =
            |[source, input, target]: &[usize; 3]| format!("s = {source} & i = {input} & next(s) = {target}");
        let justice =
            |(states, input): &(States, usize)| format!("JUSTICE {} | i = {input}\n", among(*states));
        format!(
            "MODULE main VAR s : 0..{}; IVAR i : 0..{};\nINIT {}\nTRANS {}\n{}",
            STATES - 1,
            INPUTS - 1,
            among(self.initial),
            self.edges.iter().map(edge).collect::<Vec<_>>().join("\n  | "),
            self.justice.iter().map(justice).collect::<String>()
        )
    }

    fn sources(&self, targets: States, allows: impl Fn(usize, usize) -> bool) -> States {
        let edges = self
            .edges
            .iter()
            .filter(|[source, input, target]| has(targets, *target) && allows(*source, *input));
        edges.fold(0, |sources, [source, ..]| sources | 1 << source)
    }

    fn until(&self, within: States, goal: States) -> States {
        fixpoint(0, |states| goal | within & self.sources(states, |_, _| true))
    }

    fn globally(&self, within: States) -> States {
        fixpoint(within, |kept| {
            let meets = |&(states, goal): &(States, usize)| {
                self.until(
                    kept,
                    kept & self.sources(kept, |source, input| has(states, source) || input == goal),
                )
            };
            self.justice
                .iter()
                .map(meets)
                .fold(kept & self.sources(kept, |_, _| true), |all, each| all & each)
        })
    }

    fn fair(&self) -> States {
        self.globally(States::MAX)
    }

    fn next(&self, is_universal: bool, states: States) -> States {
        let some = |states: States| self.sources(states & self.fair(), |_, _| true);
        if is_universal { !some(!states) } else { some(states) }
    }

    /// A formula and the states in which it is true, as far as they are fair. `parts` gets the same for all within it.
    fn formula(&self, depth: u8, parts: &mut HashMap<String, States>, random: &mut Rng) -> (String, States) {
        let (text, states) = if depth == 0 {
            let states =
                1 << random.usize(..STATES) | 1 << random.usize(..STATES) | 1 << random.usize(..STATES);
            (among(states), states)
        } else {
            let operands = [random.u8(..depth), depth - 1].map(|depth| self.formula(depth, parts, random));
            self.applied(operands, random)
        };
        parts.insert(format!("({text})"), states);
        (format!("({text})"), states)
    }

    fn applied(
        &self,
        [(one, left), (other, right)]: [(String, States); 2],
        random: &mut Rng,
    ) -> (String, States) {
        let (all, low, fair) = (random.bool(), random.usize(..3), self.fair());
        let (paths, high) = (if all { "A" } else { "E" }, low + random.usize(..3));
        let until = |left: States| match all {
            true => !(self.until(!right, !left & !right & fair) | self.globally(!right)),
            false => self.until(left, right & fair),
        };
        let bounded = |left: States, within_window: &dyn Fn(States) -> States| {
            let window = (low..high).fold(right, |later, _| within_window(left & self.next(all, later)));
            (0..low).fold(window, |later, _| left & self.next(all, later))
        };
        match random.u8(..14) {
            0 => (format!("!{other}"), !right),
            1 => (format!("{one} & {other}"), left & right),
            2 => (format!("{one} -> {other}"), !left | right),
            3 => (format!("{one} xor {other}"), left ^ right),
            4 => (format!("{paths}X {other}"), self.next(all, right)),
            5 | 6 => (format!("{paths}F {other}"), until(States::MAX)),
            7..=9 if all => (format!("AG {other}"), !self.until(States::MAX, !right & fair)),
            7..=9 => (format!("EG {other}"), self.globally(right)),
            10 => (format!("{paths} [{one} U {other}]"), until(left)),
            11 => {
                (format!("{paths} [{one} BU {low}..{high} {other}]"), bounded(left, &|later| right | later))
            }
            12 => (format!("{paths}BF {low}..{high} {other}"), bounded(States::MAX, &|later| right | later)),
            _ => (format!("{paths}BG {low}..{high} {other}"), bounded(States::MAX, &|later| right & later)),
        }
    }
}
