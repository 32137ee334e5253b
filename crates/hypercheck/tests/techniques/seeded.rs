//! The rewritings that a proof rests on, against enumeration on random problems. `HTSL_FUZZ_CASES` says how many.

use hypercheck::{Engine, Verdict};

use super::{PROVERS, REFUTERS, decide, decide_within, guessing};

/// Holds a prover against enumeration. That it proves no false claim says little if it merely runs out of work. So
/// it must also prove most true claims of the same kind, with half the work that it gets for a false one.
struct Trial<'a> {
    engine: Engine,
    without: &'a [&'a str],
    work: u64,
    false_claims: u64,
    true_claims: u64,
    proved: u64,
}

impl<'a> Trial<'a> {
    fn new(engine: Engine, without: &'a [&'a str], work: u64) -> Trial<'a> {
        Trial { engine, without, work, false_claims: 0, true_claims: 0, proved: 0 }
    }

    fn judge(&mut self, text: &str, holds: bool) {
        let work = if holds { self.work } else { 2 * self.work };
        let verdict = decide_within(Some(work), text, self.engine, self.without);
        assert_ne!(verdict, if holds { Verdict::Violated } else { Verdict::Holds }, "{text}");
        self.false_claims += u64::from(!holds);
        self.true_claims += u64::from(holds);
        self.proved += u64::from(verdict == Verdict::Holds);
    }

    fn finish(self) {
        let Trial { false_claims, true_claims, proved, .. } = self;
        let tally = format!("{false_claims} false claims, and {proved} of {true_claims} true ones proved");
        println!("{tally}");
        assert!(false_claims > 0 && 2 * proved > true_claims, "{tally}");
    }
}

fn holds_by_enumeration(text: &str) -> bool {
    match decide(text, Engine::Finite, &[]) {
        Verdict::Unknown(reason) => panic!("{reason} in {text}"),
        verdict => verdict == Verdict::Holds,
    }
}

fn cases(usual: u64) -> u64 {
    std::env::var("HTSL_FUZZ_CASES").map_or(usual, |text| text.parse().expect("a number"))
}

#[test]
fn no_prophecy_hides_a_violation_that_enumeration_finds() {
    let mut trial = Trial::new(Engine::Strategy, &[], 300_000);
    for seed in 0..cases(8) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let start = random.i8(0..3);
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let round = pick(&["(x + 1) % 4", "min(x + 1, 3)", "3 - x", "(x + 2) % 4"]);
        let picks = pick(&["x = 0 || x = 2", "x >= 1 && x <= 3", "x >= 0 && x <= 2", "x >= 0 && x <= 3"]);
        let claim = pick(&["x[A] = x[B]", "x[A] < x[B]", "x[A] + x[B] = 3", "X x[A] = x[B] + 1"]);
        // A partner that may pick anything makes a true twin of many a false claim.
        for (picks, range) in [(picks, "0..3"), ("true", "-1..4")] {
            let text =
                guessing(start, round, picks, claim).replace("x := *;", &format!("x := * in {range};"));
            trial.judge(&text, holds_by_enumeration(&text));
        }
    }
    trial.finish();
}

/// A statement on the variables `a`, `b` and `c`, which stay within 0..2.
fn statement(random: &mut fastrand::Rng, depth: usize) -> String {
    let [x, y] = [(); 2].map(|()| ["a", "b", "c"][random.usize(..3)]);
    let number = random.u8(..3);
    match random.u8(..if depth == 0 { 6 } else { 9 }) {
        0 => format!("{x} := {number};"),
        1 => format!("{x} := ({y} + {number}) % 3;"),
        2 => format!("{x} := * in 0..{number};"),
        3 => format!("assume {x} != {number};"),
        4 => format!("await {x} >= {y};"),
        5 => format!("atomic {{ assume {x} > 0; {x}--; if {y} < 2 {{ {y}++; }} }}"),
        6 => format!("if {x} = {y} {{ {} }}", statement(random, depth - 1)),
        7 => format!("while * {{ {} {} }}", statement(random, depth - 1), statement(random, 0)),
        _ => format!("while {x} < 2 {{ {} {x} := min({x} + 1, 2); }}", statement(random, 0)),
    }
}

/// With no refuter, only a proof ends the search: a reduction that lost a state would prove what is false.
#[test]
fn no_reduction_or_invariant_hides_a_state_that_enumeration_reaches() {
    let without = [&REFUTERS[..], &["templates", "splits", "spacer", "advice"]].concat();
    let mut trial = Trial::new(Engine::Automata, &without, 150_000);
    for seed in 0..cases(12) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let threads: Vec<String> = (0..random.u8(2..=3))
            .map(|_| format!("{{ {} {} }}", statement(random, 1), statement(random, 1)))
            .collect();
        let mut targets: Vec<u8> = (0..27).collect();
        random.shuffle(&mut targets);
        let program = format!("program p {{ cell a, b, c: int; par {} }}", threads.join(" and "));
        // How many more false and true claims are wanted of this program.
        let mut wanted = [2, 1];
        for target in targets {
            let text = format!("{program} property p: G !(done && 9 * a + 3 * b + c = {target});");
            let holds = holds_by_enumeration(&text);
            if wanted[usize::from(holds)] > 0 {
                wanted[usize::from(holds)] -= 1;
                trial.judge(&text, holds);
            }
        }
    }
    trial.finish();
}

/// Likewise where a thread waits busily, and where threads use elements of one array.
#[test]
fn no_wait_that_is_left_out_and_no_order_of_elements_hides_a_state_that_enumeration_reaches() {
    let without = rivals_of("clauses");
    let mut trial = Trial::new(Engine::Automata, &without, 300_000);
    for seed in 0..cases(8) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let test = pick(&["j < i", "j <= i", "t[j] != 0", "i = 2"]);
        let otherwise = pick(&["", "", "else { s := min(s + 1, 2); }", "else { idle: { skip; } }"]);
        let writes = pick(&["t[i] := 1; i++;", "i++; t[i - 1] := 1;", "atomic { t[i] := j + 1; i++; }"]);
        let program = format!(
            "program p {{ cell i, j, s: int; cell t: [int]int; par {{ while i < 2 {{ {writes} }} }}
            and {{ while j < 2 {{ asks: {{ if {test} {{ atomic {{ s := (s + t[j]) % 4; j++; }} }} {otherwise} }} }} }} }}"
        );
        let claims = (0..4)
            .flat_map(|k| [format!("G !(done && s = {k})"), format!("G !(at(asks) && s = {k} && i = 1)")]);
        judge_both_kinds(&mut trial, &program, claims.collect(), random);
    }
    trial.finish();
}

/// Likewise for arrays of any size and for the premises that are tested at the start.
#[test]
fn no_generalisation_of_an_array_hides_a_violation_that_enumeration_finds() {
    let without = [&REFUTERS[..], &["templates", "splits", "spacer", "advice", "closed-forms"]].concat();
    let mut trial = Trial::new(Engine::Automata, &without, 700_000);
    for seed in 0..cases(12) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [start, end, low, high] = [0, 14, 0, 13].map(|least| least + random.i8(0..3));
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let value = pick(&["k", "k + c", "c", "ite(k = 13, 0, k)", "ite(k < 15, k, c)"]);
        let claim = pick(&["a[i] >= i", "a[i] <= a[i + 1]", "a[i] = i || a[i] = c", "a[i] != 14"]);
        let (premise, quantifier) = (pick(&["c = 0", "c > 0", "true"]), pick(&["all", "all", "!all"]));
        let text = format!(
            "program p {{ cell c: int = * in 0..1; cell a: [int]int; cell k: int = {start};
            while k < {end} {{ a[k] := {value}; k++; }} observe; }}
            property p: {premise} -> G {quantifier}(i in {low}..{high}: {claim});"
        );
        trial.judge(&text, holds_by_enumeration(&text));
    }
    trial.finish();
}

/// All but `prover` of the searches that have a verdict of their own.
fn rivals_of(prover: &str) -> Vec<&'static str> {
    PROVERS.into_iter().chain(REFUTERS).chain(["advice"]).filter(|name| *name != prover).collect()
}

/// Judges `program` with each of `claims`, in a random order, until it has had a false and a true one.
fn judge_both_kinds(trial: &mut Trial, program: &str, mut claims: Vec<String>, random: &mut fastrand::Rng) {
    random.shuffle(&mut claims);
    let mut is_wanted = [true, true];
    for claim in claims {
        let text = format!("{program} property p: {claim};");
        let holds = holds_by_enumeration(&text);
        if std::mem::take(&mut is_wanted[usize::from(holds)]) {
            trial.judge(&text, holds);
        }
    }
}

#[test]
fn no_order_of_the_threads_in_two_traces_hides_a_violation_that_enumeration_finds() {
    let without = rivals_of("clauses");
    let mut trial = Trial::new(Engine::Automata, &without, 300_000);
    for seed in 0..cases(6) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [one, other] = [(); 2].map(|()| format!("{} {}", statement(random, 1), statement(random, 0)));
        let program = format!(
            "program p {{ cell a, b, c: int; loop {{ par {{ {one} }} and {{ {other} }} observe; }} }}"
        );
        let claims = ["a", "b", "c"].into_iter().flat_map(|x| {
            [
                format!("{x}[A] = {x}[B]"),
                format!("{x}[A] + {x}[B] < 4"),
                format!("{x}[A] != 1 || {x}[B] != 2"),
            ]
        });
        judge_both_kinds(
            &mut trial,
            &program,
            claims.map(|claim| format!("forall A, B. G ({claim})")).collect(),
            random,
        );
    }
    trial.finish();
}

/// The traces may go at their own pace here, and a premise about inputs is tested before the loop of its step.
#[test]
fn no_pace_and_no_early_premise_hides_a_violation_that_enumeration_finds() {
    let without = rivals_of("clauses");
    let mut trial = Trial::new(Engine::Automata, &without, 300_000);
    for seed in 0..cases(10) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [one, other] = [1, 0].map(|depth| statement(random, depth).replace("await", "assume"));
        let program = format!(
            "program p {{ input now i: int in 0..2; cell k: int = * in 0..1; cell a, b, c: int;
            loop {{ {one} while c < i {{ c++; a := (a + k) % 3; }} {other} observe; }} }}"
        );
        for premise in ["k[A] = 0", "G same(A, B: k)", "G same(A, B: i)", "G (i[A] < i[B] && c[A] != 1)"] {
            let claims = [
                "a[A] = a[B]",
                "a[A] + b[B] < 4",
                "c[A] <= c[B]",
                "a[A] != 1 || c[B] != 0",
                "b[A] * k[B] = 0",
            ];
            let claims = claims.map(|claim| format!("forall A, B. {premise} -> G ({claim})"));
            judge_both_kinds(&mut trial, &program, claims.to_vec(), random);
        }
    }
    trial.finish();
}

/// A step is a relation here, which defines its results case by case, and some helpers for both of its states.
#[test]
fn no_solved_relation_hides_a_violation_that_enumeration_finds() {
    let without = rivals_of("clauses");
    let mut trial = Trial::new(Engine::Automata, &without, 150_000);
    for seed in 0..cases(24) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut pick = |texts: &[&'static str]| texts[random.usize(..texts.len())];
        let test = pick(&["f", "a < b", "f && a > 0", "y = 1 || !f"]);
        let opposite = pick(&["!(TEST)", "!(TEST)", "!(TEST)", "!f", "a >= b"]).replace("TEST", test);
        let [one, other] = [(); 2].map(|()| pick(&["a + 1", "b", "y", "0", "h"]));
        let second = pick(&["(f || y = x) && (!f || y = a)", "(g || y = b) && (!g || y = 2)", "y != x"]);
        let (helper, old_helper) = (pick(&["z = x", "z = x", "z >= x"]), pick(&["h = a", "h = a", "h = b"]));
        let program = format!(
            "automaton p {{ cell a, b, h, x, y, z: int; cell f, g: bool; initial q;
            q -> q {{ x := * in 0..3; y := * in 0..3; z := * in 0..3; f := *; g := *;
            assume ({test}) || x = {one}; assume ({opposite}) || x = {other}; assume {second}; assume g = (a + x > 1);
            assume {helper}; assume {old_helper}; a, b, h := x, y, z; observe; }} }}"
        );
        let claims = (0..16).map(|k| format!("G 4 * a + b != {k}"));
        judge_both_kinds(&mut trial, &program, claims.collect(), random);
    }
    trial.finish();
}

#[test]
fn no_split_induction_or_scalar_hides_a_violation_that_enumeration_finds() {
    for prover in ["splits", "induction", "clauses"] {
        let without = rivals_of(prover);
        let mut trial = Trial::new(Engine::Automata, &without, 150_000);
        for seed in 0..cases(8) {
            let random = &mut fastrand::Rng::with_seed(seed);
            let [first, second, third] = [(); 3].map(|()| statement(random, 0).replace("await", "assume"));
            // An index beyond the first few is used only late, so that random walks may miss it.
            let index = ["a", "b + c", "ite(n = 12, 9, a)"][random.usize(..3)];
            let program = format!(
                "program p {{ cell a, b, c, n: int; cell t: [int]int; loop {{ observe;
                if * {{ {first} {second} n := min(n + 1, 12); }} else {{ t[{index}] := c; b := t[(a + 1) % 3]; {third} n := 0; }} }} }}"
            );
            let claims = (0..9).flat_map(|k| {
                [format!("G 3 * a + b != {k}"), format!("G (t[{}] < 1 || a != {})", k + 1, k % 3)]
            });
            judge_both_kinds(&mut trial, &program, claims.collect(), random);
        }
        trial.finish();
    }
}

#[test]
fn no_integer_in_place_of_a_word_hides_a_violation_that_enumeration_finds() {
    let without = rivals_of("spacer");
    let mut trial = Trial::new(Engine::Automata, &without, 400_000);
    for seed in 0..cases(12) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let values = [
            "x + 3",
            "x - y",
            "2 * y + 1",
            "x / 3 + y",
            "bvxor(x, y)",
            "bvshl(x, 1) + 2",
            "y * y",
            "t[x] + 1",
            "x % 5",
        ];
        let [one, other] = [(); 2].map(|()| values[random.usize(..values.len())]);
        let bound = random.u8(1..16);
        let program = format!(
            "program p {{ cell x, y: bv4; cell t: [bv4]bv4 = fill(2); while x < {bound} {{ observe; x := {one}; if * {{ y := {other}; }} }} }}"
        );
        let claims = (1..16).step_by(2).flat_map(|k| [format!("G x + y != {k}"), format!("G y <= {k}")]);
        judge_both_kinds(&mut trial, &program, claims.chain(["F done".to_owned()]).collect(), random);
    }
    trial.finish();
}

#[test]
fn no_range_in_place_of_a_table_hides_a_violation_that_enumeration_finds() {
    let without = rivals_of("templates");
    let mut trial = Trial::new(Engine::Automata, &without, 150_000);
    for seed in 0..cases(6) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let least = random.i8(-2..3);
        let entries: Vec<String> = (0..90).map(|_| random.i8(least..least + 4).to_string()).collect();
        let program = format!(
            "program p {{ input now i: int in 0..95; cell t: [int]int = [{}]; cell x: int = 1; loop {{ x := t[i]; observe; }} }}",
            entries.join(", ")
        );
        for claim in [
            format!("x > {}", least.min(0)),
            format!("x >= {}", least.min(0)),
            format!("x < {}", least + 3),
            format!("x <= {}", least + 3),
        ] {
            let text = format!("{program} property p: G {claim};");
            trial.judge(&text, holds_by_enumeration(&text));
        }
    }
    trial.finish();
}
