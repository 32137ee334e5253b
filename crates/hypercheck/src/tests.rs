//! What an explanation prints is the proof: it parses back, and passes the checker.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use feasibility::{Budget, Limits, Progress, Proof, Solver, Stop, supervise};
use htsl_core::{Atom, Formula, Term, Var};

use crate::engines::portfolio;
use crate::{Engine, Options};
use htsl_evidence::{explanation, strategy};
use htsl_problem::Problem;
use htsl_problem::finding::{Argument, Finding, Rule};

/// `x_1` and `x_2` only lend their names to `x'` and `x''`.
const PROGRAMS: &str = "
    program twice { cell x, y, x_1, x_2: int; loop { x := *; y := x; x := *; y := y - x; observe; } }
    program any { cell x, y: int; loop { y := *; observe; } }
    program stairs { cell x, y: int; cell n: int = *; while x < n { x++; y := y + 2; observe; } }
    program toss { cell x, y: int = *; while x >= 0 { x := x + y; y--; observe; } }
";

struct Case {
    prefix: &'static str,
    problem: Arc<Problem>,
}

impl Case {
    fn new(prefix: &'static str, body: &str) -> Case {
        let specification =
            htsl_syntax::parse(&format!("{PROGRAMS} property p: {prefix} {body};")).expect("a valid file");
        let mut options = Options::default();
        options.engine = Engine::Strategy;
        Case {
            prefix,
            problem: Arc::new(Problem::new(&specification, &specification.properties[0], &options)),
        }
    }

    /// Runs `test` on the argument that `engine` finds.
    fn with_argument(
        self,
        engine: Engine,
        test: fn(&Case, Argument, &Budget) -> Result<bool, Stop>,
    ) -> Result<bool, String> {
        supervise(
            Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN },
            &mut |_| {},
            move |budget| match portfolio::race(
                &self.problem,
                |own| own == engine,
                |_, finding, _| Ok(finding),
                budget,
            )? {
                Finding::Proved(argument) => test(&self, argument, budget),
                Finding::Refuted(..) => Ok(false),
            },
        )
    }

    /// The term that `text` is, of any type.
    fn parse(&self, text: &str) -> Term {
        let text = text.replace("''", "_2").replace('\'', "_1");
        let file = format!("{PROGRAMS} property q: {} ite(true, {text}, {text}) = ({text});", self.prefix);
        let specification = htsl_syntax::parse(&file).unwrap_or_else(|error| panic!("`{text}`: {error:?}"));
        let mut formula = &specification.properties[0].body;
        if let Formula::Iff(left, _) = formula {
            formula = left;
        }
        let Formula::Atom(Atom::Predicate(term)) = formula else { panic!("`{text}` is no term") };
        if term.op() == Some(htsl_core::Op::Eq) {
            term.arguments()[0].normalised()
        } else {
            term.normalised()
        }
    }

    /// The invariants and ranks of `proof`, from its lines alone.
    fn read(&self, proof: &Proof) -> (Vec<Term>, Vec<Progress>) {
        let names = proof.location_names();
        let place = |line: &str| {
            let own = |(at, name): (usize, &String)| {
                Some((at, line.strip_prefix(&format!("at {name}:"))?.trim().to_owned()))
            };
            names.iter().enumerate().find_map(own)
        };
        let (mut invariants, mut ranks) =
            (vec![Term::from(true); names.len()], Vec::<Vec<(usize, Term)>>::new());
        let mut last = 0;
        for line in explanation::of_argument(&self.problem, &Argument::Empty(vec![proof.clone()])) {
            let numbered = line
                .trim()
                .split_once(". ")
                .and_then(|(number, rest)| Some((number.parse::<usize>().ok()?, place(rest)?)));
            if let Some((number, (at, rank))) = numbered {
                ranks.resize(number, Vec::new());
                ranks[number - 1].push((at, self.parse(&rank)));
            } else if let Some(part) = line.strip_prefix("    ") {
                invariants[last] = invariants[last] & self.parse(part);
            } else if let Some((at, text)) = place(line.trim()) {
                last = at;
                invariants[at] = if text.is_empty() { true.into() } else { self.parse(&text) };
            } else if let Some(at) = names.iter().position(|name| name == line.trim()) {
                invariants[at] = false.into();
            }
        }
        (invariants, ranks.into_iter().map(Progress::Rank).collect())
    }
}

#[test]
fn invariants_and_ranks_parse_back_and_pass_the_checker() {
    let cases = [
        ("forall A in stairs.", "G y[A] = 2 * x[A]"),
        ("forall A in stairs, B in stairs.", "n[A] = n[B] -> G y[A] = y[B]"),
        ("forall A in stairs.", "F done[A]"),
        ("forall A in toss.", "F done[A]"),
    ];
    for (prefix, body) in cases {
        let passes = Case::new(prefix, body).with_argument(Engine::Automata, |case, mut argument, budget| {
            let proof = argument.proofs_mut()[0].minimised(u64::MAX, budget)?;
            let (invariants, ranks) = case.read(&proof);
            let nothing = vec![Term::from(true); invariants.len()];
            let flat = |rank: &Progress| match rank {
                Progress::Rank(ranks) => {
                    Progress::Rank(ranks.iter().map(|(at, _)| (*at, Term::int(0))).collect())
                }
                other => other.clone(),
            };
            let damaged = proof.revised(&nothing, &ranks.iter().map(flat).collect::<Vec<_>>(), budget)?;
            Ok(proof.revised(&invariants, &ranks, budget)?.is_some() && damaged.is_none())
        });
        assert_eq!(passes, Ok(true), "{prefix} {body}");
    }
}

#[test]
fn a_strategy_parses_back_to_the_one_that_was_checked() {
    fn is_faithful(case: &Case, rule: &Rule, budget: &Budget) -> Result<bool, Stop> {
        let lines = strategy::lines(&case.problem, std::slice::from_ref(rule)).join(";");
        let choices = strategy::choice_names(rule);
        let choice = |var: Var| {
            let is_named =
                |(_, name): &&(Var, Var)| name.name().replace("''", "_2").replace('\'', "_1") == var.name();
            choices.iter().find(is_named).map_or(var, |(choice, _)| *choice).term()
        };
        let printed = lines
            .split(';')
            .filter_map(|part| part.split_once(" := "))
            .map(|(_, text)| case.parse(text).map_variables(choice));
        let (printed, checked): (Vec<Term>, _) = (printed.collect(), strategy::assignments(rule));
        let same =
            Term::and(printed.iter().zip(&checked).map(|(printed, (_, checked))| printed.equals(*checked)));
        Ok(printed.len() == checked.len() && Solver::new(budget)?.excludes(!same)?)
    }
    for engine in [Engine::Game, Engine::Strategy] {
        let case = Case::new("forall A in twice. exists B in any.", "G y[A] = y[B]");
        let faithful = case.with_argument(engine, |case, argument, budget| {
            let rules = match argument {
                Argument::Game { won, .. } => won.rules,
                Argument::Strategy { rules, .. } => rules,
                _ => Vec::new(),
            };
            let names_both = strategy::lines(&case.problem, &rules).iter().any(|line| line.contains("x''"));
            rules.iter().try_fold(names_both, |all, rule| Ok(all && is_faithful(case, rule, budget)?))
        });
        assert_eq!(faithful, Ok(true), "{engine}");
    }
}

#[test]
fn a_strategy_calls_prophecies_and_constants_by_their_names() {
    let text = "enum Light { red, amber, green }
        program late { cell x: Light; observe; observe; observe; x := *; }
        program early { cell x: Light = *; assume x != green; }
        property p: forall A in late. exists B in early. G (done[A] && x[A] != green -> x[A] = x[B]);";
    let specification = htsl_syntax::parse(text).expect("a valid file");
    let mut options = Options::default();
    options.engine = Engine::Strategy;
    options.jobs = NonZeroUsize::MIN;
    let outcome =
        crate::check(&specification, &specification.properties[0], &options).expect("one alternation");
    let lines = outcome.explanation.join("\n");
    assert!(lines.contains("x[B] := final(x)[A]") && lines.contains("x[B] := red"), "{lines}");
}
