//! Each technique of the product, with its rivals switched off, on a problem that needs it and on a twin with a bug.

mod clauses;
mod liveness;
mod partners;
mod seeded;

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use hypercheck::{Continuation, Engine, Options, Verdict, check};

const PROVERS: [&str; 5] = ["clauses", "templates", "induction", "splits", "spacer"];
const REFUTERS: [&str; 3] = ["unrolling", "simulation", "drift"];

/// No search should come near this. One that does fails the test.
const TIMEOUT: Duration = Duration::from_secs(600);

fn decide(text: &str, engine: Engine, without: &[&str]) -> Verdict {
    decide_within(None, text, engine, without)
}

/// The verdict after at most so much counted `work`, which is the same on a busy machine.
fn decide_within(work: Option<u64>, text: &str, engine: Engine, without: &[&str]) -> Verdict {
    let specification = htsl_syntax::parse(text).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    let mut options = Options::default();
    (options.engine, options.jobs, options.timeout) = (engine, NonZeroUsize::MIN, TIMEOUT);
    options.without = without.iter().map(|name| (*name).to_owned()).collect();
    options.work_limit = work;
    options.review = false;
    let start = Instant::now();
    let outcome = check(&specification, &specification.properties[0], &options).expect("one alternation");
    assert!(start.elapsed() < TIMEOUT, "the time is up on {text}");
    let said = format!("{:?} {:?}", outcome.verdict, outcome.warnings);
    assert!(!said.contains("internal error"), "{said} in {text}");
    outcome.verdict
}

/// The strategy engine proves `right` within `work`, and not its false twin within twice as much.
#[track_caller]
fn strategy_tells_apart(work: u64, right: &str, wrong: &str) {
    assert_eq!(decide_within(Some(work), right, Engine::Strategy, &[]), Verdict::Holds);
    assert_eq!(decide(wrong, Engine::Bounded, &[]), Verdict::Violated);
    assert_ne!(decide_within(Some(2 * work), wrong, Engine::Strategy, &[]), Verdict::Holds);
}

fn by(techniques: &[&str], text: &str) -> Verdict {
    let others: Vec<&str> =
        PROVERS.into_iter().chain(REFUTERS).filter(|name| !techniques.contains(name)).collect();
    decide(text, Engine::Automata, &others)
}

/// `text` holds by `technique`, and is violated once `right` is replaced by `wrong`.
#[track_caller]
fn proves(technique: &str, text: &str, [right, wrong]: [&str; 2]) {
    assert_eq!(by(&[technique], text), Verdict::Holds);
    assert_eq!(by(&[technique, "unrolling", "simulation"], &text.replace(right, wrong)), Verdict::Violated);
}

#[test]
fn a_premise_about_inputs_is_known_in_the_loops_of_their_step() {
    let sums = "program sums { input now n, step: int; cell total: int;
        loop { total := 0; for i in 1..n { total := total * step + i; } observe; } }
        property alike: forall A, B. G same(A, B: n, step) -> G same(A, B: total);";
    assert_eq!(decide_within(Some(300_000), sums, Engine::Automata, &PROVERS), Verdict::Holds);
    assert_eq!(decide(&sums.replace("n, step)", "n)"), Engine::Auto, &[]), Verdict::Violated);
}

#[test]
fn walks_find_the_thread_of_a_family_that_can_move() {
    let lock = "param n: int where n >= 1;
        program gate { cell taken: bool; par me in 1..n { loop { await !taken; taken := true; inside: { taken := false; } } } }
        property alone: forall i, j: int. G (at(inside, i) && at(inside, j) -> i = j);";
    assert_eq!(
        decide_within(Some(2_000_000), lock, Engine::Automata, &[&PROVERS[..], &["unrolling"]].concat()),
        Verdict::Violated
    );
}

#[test]
fn templates_multiply_a_counter_by_what_each_round_adds() {
    let till = "program till { cell price: int = *; cell sold, returned, cash: int;
        loop { if * { sold++; cash += price; } else { returned++; cash -= price; } observe; } }
        property even: G (sold = returned -> cash = 0);";
    proves("templates", till, ["cash -= price", "cash -= 1"]);
}

#[test]
fn each_false_all_fails_at_an_index_of_its_own_beside_hard_bit_vectors() {
    let text = "program p { cell a: [int]int = *; cell n: int = *; cell x, y: bv32 = *; loop { observe; } }
        property q: !(x * y = 65521 * 65519 && x > 1 && y > 1 && x < 65536 && y < 65536
            && (x < 1 || any(i in 0..n % 8: a[i] = 1)) && (y < 1 || any(i in 0..n % 8: a[i] = 1 + 1))
            && any(i in 0..n % 8: a[i] = 1 + 2));";
    assert_eq!(decide(text, Engine::Auto, &[]), Verdict::Violated);
}

#[test]
fn a_huge_range_does_not_stall_the_search() {
    let text = "program p { cell a: [int]int = *; cell n: int = *; loop { observe; } }
        property q: n = 4000000000 || !(any(i in 0..n: a[i] = 1) && any(i in 0..n: a[i] = 2) && any(i in 0..n: a[i] = 3));";
    assert_eq!(by(&REFUTERS, text), Verdict::Violated);
}

#[test]
fn a_strategy_sees_one_step_ahead() {
    let walk = "program walk { cell at, step: int; cell rests: bool;
        loop { step := * in -1..1; at += step; rests := at = 3 && step = 0; observe; } }
        property hidden: forall A. exists B. G (!rests[B] && (at[A] = at[B] || (at[A] = 3 && at[B] >= 2 && at[B] <= 4)));";
    strategy_tells_apart(500_000, walk, &walk.replace("at[B] >= 2", "at[B] >= 3"));
}

/// A counts for as long as it likes, and B has to pick its result at once.
fn guessing(start: i8, round: &str, picks: &str, claim: &str) -> String {
    format!(
        "program slow {{ cell x: int = {start}; observe; while * {{ x := {round}; observe; }} }}
        program quick {{ cell x: int; observe; x := *; assume {picks}; }}
        property p: forall A in slow. exists B in quick. G (done[A] && done[B] -> {claim});"
    )
}

#[test]
fn a_strategy_knows_how_the_universal_trace_ends() {
    let picking = |picks: &str| guessing(0, "x + 1", picks, "x[A] = x[B]");
    strategy_tells_apart(500_000, &picking("x >= 0"), &picking("x != 7"));
}

#[test]
fn a_sum_is_guessed_from_the_loop_that_takes_it() {
    let stock = "program stock { cell bins: int = *; cell held: [int]int; cell bin, all_in, counted, k: int; cell checked: bool;
        requires bins > 0;
        loop { checked := false;
            if * { bin := * in 0..bins - 1; held[bin] += 2; all_in += 2; }
            else { counted := 0; k := 0; while k < bins { counted += held[k]; k++; } checked := true; }
            observe; } }
        property agrees: G (checked -> counted = all_in);";
    proves("clauses", &stock.replace("counted = all_in", "k = bins"), ["k < bins", "k <= bins"]);
    assert_eq!(by(&["templates"], stock), Verdict::Holds);
    assert_eq!(by(&["templates", "simulation"], &stock.replace("0..bins - 1", "0..bins")), Verdict::Violated);
}

#[test]
fn a_large_array_is_proved_as_one_of_any_size() {
    let table = "program table { input extra: int in 0..3; cell a: [int]int; cell k: int;
        while k < 300 { a[k] := 2 * k + extra; k++; observe; } }
        property filled: G (done -> all(i in 0..299: a[i] >= 2 * i));";
    proves("clauses", table, ["k < 300", "k < 299"]);
    for wrong in ["a[i] >= 2 * i && a[150] > 300", "a[i] > 2 * i || i != 7", "a[i + 1] >= 2 * i"] {
        let text = table.replace("a[i] >= 2 * i", wrong);
        assert_eq!(by(&["clauses", "simulation"], &text), Verdict::Violated, "{wrong}");
    }
}

#[test]
fn a_premise_at_the_first_position_is_known_in_the_loops_before_it() {
    let power = "program power { cell n, base: int = *; cell i: int; cell p: int = 1; while i < n { p := p * base; i++; } observe; }
        property determined: forall A, B. same(A, B: n, base) -> G same(A, B: p);";
    proves("clauses", power, ["n, base)", "n)"]);
    let changed = power.replace("observe;", "base := 0; observe;");
    assert_eq!(by(&["clauses", "simulation", "unrolling"], &changed), Verdict::Violated);
}

#[test]
fn sums_of_wide_bit_vectors_are_compared_as_integers() {
    let mean =
        "program mean { input x: bv32; cell m: bv32; loop { observe; m := m - m / 4 + min(x, 100000) / 4; } }
        property monotone: forall A, B. G x[A] <= x[B] -> G (m[A] <= m[B] && m[B] <= 100003);";
    proves("clauses", mean, ["min(x, 100000) / 4", "x"]);
}

#[test]
fn novelty_finds_a_bug_that_needs_many_unlikely_steps() {
    let lock = "program lock { cell right, key: int; loop { key := * in 0..4;
        if key = right * right % 5 { right++; } else { right := 0; } observe; } }
        property shut: G right < 24;";
    assert_eq!(by(&["simulation"], lock), Verdict::Violated);
}

#[test]
fn a_greedy_run_is_never_behind_and_a_partner_wins_within_a_few_steps() {
    let saver = "program saver { cell coins, goods, pick: int; loop { pick := * in 0..2;
        if pick = 1 { coins++; } else if pick = 2 && coins >= 1 { coins--; goods++; } observe; } }
        property best: exists A. forall B. G goods[A] >= goods[B];";
    assert_eq!(decide(saver, Engine::Lasso, &[]), Verdict::Holds);
    let bulk = saver.replace("goods++; }", "goods++; } else if coins >= 2 { coins -= 2; goods += 3; }");
    assert_eq!(decide(&bulk, Engine::Game, &[]), Verdict::Violated);
}

#[test]
fn a_position_that_no_play_reaches_asks_nothing_of_the_winning_region() {
    let text = "automaton p { cell x: int = 1; cell y: int; cell k: bool; initial a;
            a -> b { assume k; } a -> b { x := y; } b -> a { y := * in 0..2; } b -> a { y := x / x; } }
        property p: forall A. exists B. F (x[B] != x[A] && F x[B] != 1);";
    assert_eq!(decide(text, Engine::Game, &[]), Verdict::Holds);
}

#[test]
fn fairness_conditions_rule_out_runs_and_no_more() {
    let relay = "program relay { input turn: int in 0..2; cell ready: bool; cell left: int = *;
        fair turn = 0; fair turn = 1 if ready;
        while left > 0 { observe; if turn = 0 { ready := true; } else if turn = 1 && ready { ready := false; left--; } } }
        property ends: F done;";
    proves("splits", relay, ["if ready;", "if left = 0;"]);
    let premises = (0..12)
        .map(|turn| format!("G (turn = {turn} -> F turn = {})", turn + 1))
        .collect::<Vec<_>>()
        .join(" && ");
    let chain = format!(
        "program any {{ input turn: int; loop {{ observe; }} }} property p: {premises} && G F turn = 0 -> G F turn = 12;"
    );
    assert_eq!(by(&REFUTERS, &chain.replace("G F turn = 12", "G F turn = 13")), Verdict::Violated);
}

#[test]
fn runs_that_never_repeat_are_found_over_relational_steps() {
    let step = |relation: &str| {
        format!("program p {{ cell x, y: real = *; cell u, v: real; loop {{ observe; u := *; v := *; assume {relation}; x := u; y := v; }} }}
            property bounded: F x <= y;")
    };
    assert_eq!(by(&["drift"], &step("u > x + 17 && u < x + 18 && v > y + 13 && v < u")), Verdict::Violated);
    assert_eq!(by(&["drift"], &step("u < x && u > 13 * v && u < 14 * v && v > 0")), Verdict::Violated);
    let stages = "program stages { cell stage, next: int; cell x, y, u, v: real = *; requires stage = 0; loop { observe;
        next := *; u := *; v := *;
        assume (stage = 0 && next = 1 && u > x && v = y) || (stage = 1 && next = 2 && u = x && v < y && v > 0)
            || (stage = 2 && next = 0 && u = x + y && v = y);
        stage := next; x := u; y := v; } }
        property ends: F G stage != 0;";
    assert_eq!(by(&["drift"], stages), Verdict::Violated);
    let falling = stages.replace("v < y &&", "v < y - 1 &&");
    assert_eq!(by(&["drift", "templates", "splits"], &falling), Verdict::Holds);
    // Where the formula's automaton knows `open`, the system no longer keeps it.
    let latch =
        "program latch { cell open: bool = true; cell next: bool; cell t, u: real = *; loop { observe;
        next := *; u := *; assume (open && u = 1) || (!open && u > t); open := next; t := u; } }
        property reopens: G (open || F open);";
    assert_eq!(by(&["drift"], latch), Verdict::Violated);
    let saw = "program saw { cell i, top, j, next: int; requires i = 0; loop { observe; j := *; next := *;
        assume (i < top && j = i + 1 && next = top) || (i >= top && j = 0 && next = top + 1); i := j; top := next; } }
        property settles: F G i != 0;";
    assert_eq!(by(&["simulation"], saw), Verdict::Violated);
}

#[test]
fn loops_are_aligned_by_their_strides_and_in_a_row() {
    let strides = "program one { cell f: [int]int = *; cell n: int = *; cell i, x: int; observe; while i < 3 * n { x := f[x]; i++; } }
        program three { cell f: [int]int = *; cell n: int = *; cell i, x: int; observe; while i < 3 * n { x := f[f[f[x]]]; i += 3; } }
        property same: forall A in one, B in three. same(A, B: f, n) -> G (done[A] && done[B] -> x[A] = x[B]);";
    proves("clauses", strides, ["f[f[f[x]]]", "f[f[x]]"]);
    let halves = "program sum { cell a: [int]int = *; cell i, n: int = *; cell s: int; requires i <= n; observe; while i < n { s += a[i]; i++; } }
        property splits: forall A, B, C. a[A] = a[B] && a[A] = a[C] && i[A] = i[B] && n[B] = i[C] && n[A] = n[C]
            -> G (done[A] && done[B] && done[C] -> s[A] = s[B] + s[C]);";
    proves("clauses", halves, ["n[B] = i[C]", "n[B] <= i[C]"]);
}

#[test]
fn threads_that_commute_are_proved_in_lock_step() {
    let sums = "function f(int): int; param n: int;
        program sums { cell i, j, s, t: int; par { while i < n { s += f(i); i++; } } and { while j < n { t += f(j); j++; } } }
        property equal: G (done -> s = t);";
    assert_eq!(
        by(
            &["clauses"],
            &sums.replace("} } }\n", "} } assume s != t; }\n").replace("(done -> s = t)", "!done")
        ),
        Verdict::Holds
    );
    assert_eq!(by(&REFUTERS, &sums.replace("t += f(j); j++;", "j++; t += f(j);")), Verdict::Violated);
}

#[test]
fn a_reader_that_polls_goes_in_step_with_the_writer_of_an_array() {
    let pipeline = "program p { cell given: [int]int = *; cell doubled: [int]int; cell n: int = *; cell i, j, k, plain, twice: int;
        par { while i < n { atomic { plain += given[i]; i++; } } }
        and { while j < n { atomic { doubled[j] := 2 * given[j]; j++; } } }
        and { while k < n { if k < j { atomic { twice += doubled[k]; k++; } } } } }
        property agree: G (done -> twice = 2 * plain);";
    proves("clauses", pipeline, ["if k < j", "if k <= j"]);
}

#[test]
fn a_relation_is_split_by_the_number_that_selects_its_case() {
    let relay = "program p { cell stage, sent, held, got: real; cell next, x, y: real; sent := *;
        loop { observe; next, x, y := *, *, *;
        assume (stage = 0.0 && next = 1.0 && x = sent && y = got) || (stage = 1.0 && next = 2.0 && x = 0.0 && y = held)
            || (stage = 2.0 && next = stage && x = held && y = got);
        stage, held, got := next, x, y; } }
        property arrives: G (stage = 2.0 -> got = sent);";
    proves("splits", relay, ["y = held)", "y = x)"]);
}

#[test]
fn a_claim_about_a_range_is_broken_at_one_index() {
    let copier = "function work(int): int; program p { cell next, made: int; cell ready: bool; cell out: [int]int; loop {
        if ready { out[next] := made; next++; } else { made := work(next); } ready := !ready; observe; } }
        property complete: G all(k in 0..next-1: out[k] = work(k));";
    proves("clauses", copier, ["ready := !ready;", "ready := *;"]);
}

#[test]
fn a_violation_goes_on_for_ever_because_the_threads_never_block() {
    let trade = |rule: &str| {
        format!(
            "program p {{ cell purse: [int]int = fill(2); cell inbox: [int]seq int; cell trades: int;
            par me in 0..1 {{ loop {{ select {{
                when purse[me] > 0 {{ var paid: int = * in 1..purse[me]; purse[me] -= paid; push(inbox[1 - me], paid); }}
                when len(inbox[me]) > 0 {{ var got = pop(inbox[me]); purse[me] += got; trades++; {rule} }}
            }} }} }} }}
            property few: G trades < 2;"
        )
    };
    let verdict = |rule: &str| {
        decide_within(
            Some(3_000_000),
            &trade(rule),
            Engine::Automata,
            &[&PROVERS[..], &["unrolling", "drift"]].concat(),
        )
    };
    assert_eq!(verdict(""), Verdict::Violated);
    assert_ne!(verdict("assume trades < 3;"), Verdict::Violated);
}

#[test]
fn simulation_holds_one_thread_up_while_another_runs_on() {
    let stalled = "program p { cell turn, last: int; cell stale: bool;
        par { loop { turn++; last := turn; } }
        and { loop { var seen = last; if turn > seen + 12 { stale := true; } } } }
        property fresh: G !stale;";
    assert_eq!(
        decide_within(Some(500_000), stalled, Engine::Automata, &[&PROVERS[..], &["unrolling"]].concat()),
        Verdict::Violated
    );
}

#[test]
fn what_is_said_of_a_drifting_round_is_true_of_a_variable_that_is_dead_there() {
    let text = "program p { cell x, t, o: int; loop { t := 2; while t > 0 { t--; observe; } t := 7; observe;
        while * { o := x; x := * where x > o; observe; } o := x; x := * where x > o; } } property p: F x < 0;";
    let specification = htsl_syntax::parse(text).expect("a valid file");
    let mut options = Options::default();
    (options.engine, options.jobs) = (Engine::Automata, NonZeroUsize::MIN);
    options.without = ["simulation", "unrolling"].map(str::to_owned).into();
    let traces = check(&specification, &specification.properties[0], &options)
        .expect("no alternation")
        .traces
        .expect("a run");
    let Continuation::Recurs { round_start, round_length, condition, .. } = traces.continuation else {
        panic!("x rises for ever")
    };
    let trace = &traces.traces[0];
    let slot = |var: htsl_syntax::Var| {
        trace.variables().iter().position(|own| *own == var.without_trace()).expect("a variable")
    };
    assert!(
        condition.evaluate(&|var| trace.value(round_start + round_length - 1, slot(var)).clone()).is_true()
    );
}

#[test]
fn threads_that_interleave_within_a_step_are_related_across_traces() {
    let meter = "program meter { input now reading, secret: int; cell total, scratch: int;
        loop { par socket in 1..2 { if secret > 4 { scratch := socket; } atomic { total += socket * reading; } } observe; } }
        property discreet: forall A, B. G same(A, B: reading) -> G same(A, B: total);";
    proves("clauses", meter, ["scratch := socket", "total := socket"]);
}

#[test]
fn an_equation_counts_what_a_thread_holds_in_some_places() {
    let pipe = "param size: int where size > 0;
        program pipe { cell free: int = size; cell full: int;
        par { loop { var part: int; atomic { part := * in 0..free; free -= part; } full += part; } }
        and { loop { atomic { free += full; full := 0; } } } }
        property bounded: G free <= size;";
    proves("templates", pipe, ["free -= part;", "free -= part / 2;"]);
}

#[test]
fn a_word_that_never_wraps_is_bounded_like_an_integer() {
    let sum = "program sum { cell length: bv8 = *; cell taken, byte: bv8; cell total: bv32;
        while taken < length { byte := *; total += to_bv32(byte); taken++; } }
        property fits: G total <= 65025;";
    proves("spacer", sum, ["65025", "300"]);
}

/// The verdict on the last property by the opening alone, with a little work.
fn at_once(text: &str) -> Verdict {
    let specification = htsl_syntax::parse(text).expect("a valid file");
    let mut options = Options::default();
    (options.engine, options.jobs, options.review) = (Engine::Automata, NonZeroUsize::MIN, false);
    options.without = PROVERS.into_iter().chain(REFUTERS).chain(["advice"]).map(str::to_owned).collect();
    check(&specification, specification.properties.last().expect("a property"), &options)
        .expect("no refusal")
        .verdict
}

#[test]
fn an_offered_rank_is_tried_and_not_believed() {
    let ends = |rank: &str, step: &str| {
        at_once(&format!(
            "program p {{ cell x: int = *; while x != 0 {{ {rank} if x > 0 {{ x := 1 - x; }} else {{ {step} }} }} }} property q: F done;"
        ))
    };
    assert_ne!(ends("", "x := -1 - x;"), Verdict::Holds);
    assert_eq!(ends("decreases max(x, -x);", "x := -1 - x;"), Verdict::Holds);
    assert_ne!(ends("decreases max(x, -x);", "x := 1 - x;"), Verdict::Holds);
}

#[test]
fn a_lemma_serves_each_trace_of_a_later_property() {
    let later = |lemma: &str| {
        at_once(&format!(
            "program p {{ cell n, square: int; loop {{ observe; if * {{ square += 2 * n + 1; n++; }} }} }} {lemma}
            property q: forall A, B. G (n[A] = n[B] -> square[A] = square[B]);"
        ))
    };
    assert_ne!(later(""), Verdict::Holds);
    assert_eq!(later("lemma l: G square = n * n;"), Verdict::Holds);
}

#[test]
fn a_partner_swaps_the_roles_that_the_program_treats_alike() {
    let desks = "program desks { input now left_asks, right_asks: bool; cell left, right, left_debt, right_debt: int; loop {
        if left_asks { left++; } if right_asks { right++; }
        choose { when left > 0 && left_debt <= right_debt { left--; left_debt := left_debt / 2 + 3; }
            when right > 0 && right_debt <= left_debt { right--; right_debt := right_debt / 2 + 3; } else { skip; } }
        observe; } }
        property even: forall A. exists B. G (left_asks[A] = right_asks[B] && right_asks[A] = left_asks[B] && left[A] = right[B] && right[A] = left[B]);";
    strategy_tells_apart(600_000, desks, &desks.replace("right_debt <= left_debt", "right_debt < left_debt"));
}
