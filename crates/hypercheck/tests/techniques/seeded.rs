//! The rewritings that a proof rests on, against enumeration on random problems. `HTSL_FUZZ_CASES` says how many.

use hypercheck::{Engine, Verdict};

use super::{REFUTERS, decide, decide_within, guessing};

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
    let mut trial = Trial::new(Engine::Strategy, &[], 150_000);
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
    let without = [&REFUTERS[..], &["phases", "splits", "spacer", "advice"]].concat();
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

/// Likewise for arrays of any size and for the premises that are tested at the start.
#[test]
fn no_generalisation_of_an_array_hides_a_violation_that_enumeration_finds() {
    let without = [&REFUTERS[..], &["phases", "splits", "spacer", "advice", "counted-loops"]].concat();
    let mut trial = Trial::new(Engine::Automata, &without, 150_000);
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
