//! What is reported of each hint, and what hints and lemmas prove, against enumeration on random programs.

use std::num::NonZeroUsize;
use std::time::Duration;

use htsl_core::{Span, Specification};
use htsl_evidence::Board;
use htsl_problem::Problem;
use htsl_solve::{Limits, supervise};
use hypercheck::{Engine, HintKind, HintState, Options, Verdict, check};

const TIMEOUT: Duration = Duration::from_secs(600);

fn parsed(text: &str) -> Specification {
    htsl_syntax::parse(text).unwrap_or_else(|error| panic!("{error:?} in {text}"))
}

/// The state of each hint of the last property, in the order of the text.
fn states(text: &str) -> Vec<HintState> {
    let specification = parsed(text);
    let problem = Problem::new(&specification, specification.properties.last().unwrap(), &Options::default());
    let reports =
        supervise(Limits { timeout: TIMEOUT, jobs: NonZeroUsize::MIN }, &mut |_| {}, move |budget| {
            let board = Board::default();
            board.fill(&problem, budget)?;
            Ok(board.reports(&problem, Span::default()))
        });
    let reports = reports.unwrap_or_else(|reason| panic!("{reason} in {text}"));
    reports.iter().filter(|report| report.kind != HintKind::Claim).map(|report| report.state).collect()
}

/// The verdict on the property with this index, by `engine`. All searches for a run or for further invariants are off.
fn verdict(text: &str, index: usize, engine: Engine, proved_lemmas: &[&str]) -> Verdict {
    let (specification, mut options) = (parsed(text), Options::default());
    (options.engine, options.jobs, options.timeout, options.review) =
        (engine, NonZeroUsize::MIN, TIMEOUT, false);
    let searches = [
        "clauses",
        "templates",
        "induction",
        "splits",
        "spacer",
        "unrolling",
        "simulation",
        "drift",
        "advice",
    ];
    options.without = searches.map(str::to_owned).into();
    options.proved_lemmas = proved_lemmas.iter().map(|name| (*name).to_owned()).collect();
    let outcome = check(&specification, &specification.properties[index], &options).expect("no refusal");
    let said = format!("{:?} {:?}", outcome.verdict, outcome.warnings);
    assert!(!said.contains("internal error") && !said.contains("time"), "{said} in {text}");
    outcome.verdict
}

fn holds_by_enumeration(text: &str) -> bool {
    match verdict(text, 0, Engine::Finite, &[]) {
        Verdict::Unknown(reason) => panic!("{reason} in {text}"),
        verdict => verdict == Verdict::Holds,
    }
}

fn condition(random: &mut fastrand::Rng) -> String {
    let [x, y] = [(); 2].map(|()| ["a", "b", "c"][random.usize(..3)]);
    let number = random.u8(..3);
    [format!("{x} != {number} || {y} != 1"), format!("{x} + {y} < 4"), format!("{x} != 2 || {y} > 0")]
        [random.usize(..3)]
    .clone()
}

/// A program over 0..2 that never blocks, with `HERE` at one place among its statements.
fn program(random: &mut fastrand::Rng) -> String {
    let mut statement = || {
        let [x, y] = [(); 2].map(|()| ["a", "b", "c"][random.usize(..3)]);
        let number = random.u8(..3);
        [
            format!("{x} := {number};"),
            format!("{x} := ({y} + {number}) % 3;"),
            format!("if {x} = {y} {{ {x} := * in 0..{number}; }}"),
        ][random.usize(..3)]
        .clone()
    };
    let [p, q, r, s] = [(); 4].map(|()| statement());
    let bodies = [
        format!("{p} while * {{ {q} HERE {r} }} {s}"),
        format!("loop {{ {p} while a < 2 {{ HERE {q} a := 2; }} observe; {r} {s} }}"),
        format!("par {{ loop {{ {p} HERE {q} }} }} and {{ {r} {s} }}"),
        format!("par {{ loop {{ atomic {{ {p} HERE {q} }} observe; }} }} and {{ {r} {s} }}"),
    ];
    format!("program p {{ cell a, b, c: int; skip; {} }}", bodies[random.usize(..4)])
}

#[test]
fn a_hint_is_called_proved_or_false_only_if_it_is() {
    let mut seen = Vec::new();
    for seed in 0..24 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (program, [placed, global, claim]) = (program(random), [(); 3].map(|()| condition(random)));
        let [placed, global] =
            [placed, global].map(|own| if seed % 2 == 0 { own } else { format!("({own}) && a + c < 2") });
        let truths = [
            holds_by_enumeration(&program.replace("HERE", &format!("assert {placed};"))),
            holds_by_enumeration(&format!("{} property p: G ({global});", program.replace("HERE", ""))),
        ];
        let hinted = program.replace("HERE", &format!("invariant {placed};"));
        let text = format!("{hinted} property p: G ({claim}) using {global};");
        for (state, is_true) in states(&text).into_iter().zip(truths) {
            assert_ne!(state, if is_true { HintState::False } else { HintState::Proved }, "{text}");
            seen.push(state);
        }
    }
    let count = |state: HintState| seen.iter().filter(|own| **own == state).count();
    assert!(
        count(HintState::Proved) >= 10 && count(HintState::False) >= 5 && count(HintState::Open) == 0,
        "{seen:?}"
    );
}

#[test]
fn neither_a_hint_nor_a_proved_lemma_proves_what_is_false() {
    let (mut proved, mut false_claims) = (0, 0);
    for seed in 0..24 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (program, [placed, lemma, premise, claim]) =
            (program(random), [(); 4].map(|()| condition(random)));
        let plain = program.replace("HERE", "");
        let body = [
            format!("G ({claim})"),
            format!("G ({premise}) -> G ({claim})"),
            format!("({premise}) -> G ({claim})"),
        ][random.usize(..3)]
        .clone();
        let holds = holds_by_enumeration(&format!("{plain} property p: {body};"));
        let is_lemma_true = holds_by_enumeration(&format!("{plain} property p: G ({lemma});"));
        let hinted = program.replace("HERE", &format!("invariant {placed};"));
        let text = format!("{hinted} lemma l: G ({lemma}); property p: {body} using {claim};");
        let verdict = verdict(&text, 1, Engine::Automata, if is_lemma_true { &["l"] } else { &[] });
        assert!(holds || verdict != Verdict::Holds, "{text}");
        proved += usize::from(verdict == Verdict::Holds);
        false_claims += usize::from(!holds);
    }
    assert!(proved >= 8 && false_claims >= 4, "{proved} proved, and {false_claims} false");
}

#[test]
fn a_proved_lemma_serves_where_a_hint_would_not() {
    // The lemma is not inductive, since it says nothing of `square`.
    let text = "program p { cell n, square, y: int; loop { observe; y := square - n * n; square += 2 * n + 1; n++; } }
        lemma squares: G y = 0; property no_gap: forall A, B. G y[A] * n[A] = y[B] * square[B];";
    assert_eq!(verdict(text, 1, Engine::Automata, &["squares"]), Verdict::Holds);
    assert!(matches!(verdict(text, 1, Engine::Automata, &[]), Verdict::Unknown(_)));
}

#[test]
fn a_rank_must_fall_from_one_round_to_the_next_of_its_own_loop() {
    let nested = |outer: &str, inner: &str| {
        format!(
            "program p {{ cell n: int = *; cell i: int;
            while n > 0 {{ decreases {outer}; i := n; while i > 0 {{ decreases {inner}; i--; }} n--; }} }} property ends: F done;"
        )
    };
    assert_eq!(states(&nested("n", "i")), [HintState::Proved; 2]);
    assert_eq!(states(&nested("n - 5", "i"))[0], HintState::False);
    assert_eq!(states(&nested("n", "n"))[1], HintState::False);
}

#[test]
fn the_rank_of_a_wait_counts_only_while_it_lasts() {
    let server = |rank: &str| {
        format!(
            "program p {{ cell left: int; loop {{ if left > 0 {{ left--; }} else {{ left := *; assume left >= 0; }} observe; }} }}
            property served: G (left > 0 -> F left = 0) decreases {rank};"
        )
    };
    assert_eq!(states(&server("left")), [HintState::Proved]);
    assert_eq!(states(&server("-left")), [HintState::False]);
}

#[test]
fn a_hint_about_two_traces_is_judged_under_the_premise() {
    let sums = |premise: &str| {
        format!(
            "program p {{ input now i: int; cell sum, out: int; loop {{ out := sum; sum += i; observe; }} }}
            property q: forall A, B. G ({premise}) -> G out[A] = out[B] using sum[A] = sum[B];"
        )
    };
    assert_eq!(states(&sums("i[A] = i[B]")), [HintState::Proved]);
    assert_eq!(states(&sums("i[A] <= i[B]")), [HintState::False]);
}
