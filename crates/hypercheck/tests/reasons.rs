//! An `unknown` has one short reason that is true, and that the user can act on.

use std::num::NonZeroUsize;
use std::time::Duration;

use htsl_problem::Problem;
use htsl_solve::{Limits, supervise};
use hypercheck::{Engine, Options, Verdict, check};

fn reason(text: &str, engine: Engine) -> String {
    let specification = htsl_syntax::parse(text).expect("a valid file");
    let mut options = Options::default();
    (options.engine, options.jobs, options.work_limit) = (engine, NonZeroUsize::MIN, Some(50_000));
    match check(&specification, &specification.properties[0], &options).expect("no refusal").verdict {
        Verdict::Unknown(reason) => reason,
        verdict => panic!("{verdict:?}"),
    }
}

/// What the search for a next step notes, where the property can or cannot have hints.
fn advice(text: &str, takes_hints: bool) -> String {
    let mut specification = htsl_syntax::parse(text).expect("a valid file");
    assert!(std::mem::replace(&mut specification.properties[0].takes_hints, takes_hints));
    let problem = Problem::new(&specification, &specification.properties[0], &Options::default());
    let limits = Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN };
    let noted = supervise(limits, &mut |_| {}, move |budget| {
        let board = htsl_evidence::Board::default();
        board.fill(&problem, budget)?;
        Ok(board.advice(&problem))
    });
    noted.expect("the search ends").expect("some advice")
}

#[test]
fn an_engine_that_cannot_see_a_violation_does_not_say_that_there_is_none() {
    let leak = "program logger { input now secret, request: int; cell log: int; loop { log := request + secret; observe; } }
        property secure: forall A, B. G same(A, B: request) -> G same(A, B: log);";
    assert_eq!(
        reason(leak, Engine::Bounded),
        "the `bounded` engine has no verdict, and finds only a counterexample that finitely many steps settle; \
         leave out `--engine` to try them all"
    );
    assert!(reason(leak, Engine::Game).contains("never finds a counterexample"));
}

#[test]
fn a_hint_is_advised_only_where_one_can_be_given() {
    let squares = |declaration: &str| {
        format!(
            "program p {{ cell x: int; {declaration} loop {{ observe; x += 2 * y + 1; y++; }} }} property q: G x != 1000003;"
        )
    };
    let [of_a_cell, of_a_local] = ["cell y: int;", "var y = 0;"].map(squares);
    assert!(advice(&of_a_cell, true).starts_with("a step from a state with x = "));
    assert!(
        advice(&of_a_cell, true)
            .ends_with("breaks the claim; if no run gets there, rule it out with a `using` hint")
    );
    assert!(advice(&of_a_local, true).contains("an `invariant` in the program, where `y` is in scope"));
    assert!(advice(&of_a_cell, false).ends_with("add to the claim what rules it out"));
}
