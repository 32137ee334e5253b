//! On random models, `htsl` and NuSMV give the same verdicts. It runs only on request:
//!
//! `NUSMV=path/to/NuSMV HTSL_FUZZ_CASES=500 cargo test -p htsl-cli nusmv_peer -- --ignored --nocapture`

use std::process::Command;

use fastrand::Rng;

use crate::support::htsl;

#[test]
#[ignore = "needs NuSMV"]
fn random_models_get_the_verdicts_of_nusmv() {
    compare(Generator::model);
}

#[test]
#[ignore = "needs NuSMV"]
fn random_ctl_gets_the_verdicts_of_nusmv() {
    compare(Generator::branching_model);
}

fn compare(model: fn(&mut Generator) -> String) {
    let nusmv = std::env::var("NUSMV").expect("NUSMV names the executable");
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(100, |text| text.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random.smv");
    let (mut models, mut tallies) = (0, [0; 2]);
    for seed in 0..cases {
        let text = model(&mut Generator { random: Rng::with_seed(seed), reach: Reach::State, unset: &ORDER });
        // NuSMV gives its verdicts in an order of its own, so it is asked for one at a time.
        let (claims, rest): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.contains("SPEC"));
        let verdict = |claim: &str| {
            std::fs::write(&path, format!("{}\n{claim}\n", rest.join("\n"))).unwrap();
            let report = Command::new(&nusmv).arg("-dcx").arg(&path).output().unwrap().stdout;
            let report = String::from_utf8_lossy(&report);
            [false, true].into_iter().find(|holds| report.contains(&format!(" is {holds}\n")))
        };
        // It refuses an error even where that is not reached.
        let Some(expected) = claims.into_iter().map(verdict).collect::<Option<Vec<bool>>>() else { continue };
        std::fs::write(&path, &text).unwrap();
        let finished = htsl(&format!("check --json --timeout 600 {}", path.display()));
        let found: Vec<String> = finished.each("verdict");
        let words: Vec<&str> =
            expected.iter().map(|holds| if *holds { "holds" } else { "violated" }).collect();
        assert_eq!(found, words, "seed {seed}: {}\n{text}", finished.stderr);
        assert!(!finished.stdout.contains("internal error"), "seed {seed}: {}", finished.stdout);
        models += 1;
        expected.iter().for_each(|holds| tallies[usize::from(*holds)] += 1);
    }
    println!("{models} models: {} specifications are violated and {} hold", tallies[0], tallies[1]);
    assert!(models >= cases / 3);
}

/// What an expression may read.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Initial,
    State,
    Input,
    Step,
}

struct Generator {
    random: Rng,
    reach: Reach,
    /// What has no value yet in the state that is being made.
    unset: &'static [&'static str],
}

/// Each of these depends only on those before it.
const ORDER: [&str; 10] = ["p", "q", "a[0]", "n", "k", "m", "u", "signed(u)", "d", "a[1]"];

/// In a form, `$` and a letter stand for a Boolean, an integer, a symbol, an unsigned or a signed word, or a formula
/// of LTL or CTL.
const FORMS: [(char, &[&str], &[&str]); 7] = [
    (
        'B',
        &["p", "q", "c.on", "a[0]", "a[1]", "d", "z = 1"],
        &[
            "!$B",
            "$B & $B",
            "$B | $B",
            "$B -> $B",
            "$B <-> $B",
            "$B xor $B",
            "$B & $B | $B xnor $B -> $B",
            "$I = $I",
            "$I < $I",
            "$I >= $I",
            "$I in {$I, 1} union 2..3",
            "$M = $M",
            "m != $I",
            "$U < $U",
            "$U = $U",
            "$S <= $S",
            "$S > $S",
            "bool($U[1:1])",
            "a[$B ? 0 : 1]",
            "case $B : $B; $B : $B; TRUE : $B; esac",
            "{$I, 0} in {0, $I, 2}",
        ],
    ),
    (
        'I',
        &["n", "k", "z", "0", "1", "-2", "3"],
        &[
            "$I + $I",
            "$I - $I - $I",
            "$I * $I",
            "$I / 2",
            "$I mod 3",
            "$I / -2",
            "$I mod (abs($I) + 1)",
            "- $I",
            "min($I, $I)",
            "max($I, $I)",
            "count($B, $B)",
            "toint($B)",
            "$B ? $I : $I",
        ],
    ),
    ('M', &["m", "m", "idle", "busy"], &["$B ? $M : 2", "case $B : $M; TRUE : $M; esac"]),
    (
        'U',
        &["u", "0ud3_1", "0ub3_110"],
        &[
            "$U + $U",
            "$U - $U",
            "$U * $U",
            "$U / 0ud3_3",
            "$U mod 0ud3_3",
            "!$U",
            "$U & $U",
            "$U xor $U",
            "$U -> $U",
            "$U << 1",
            "$U >> $U[1:0]",
            "unsigned($S)",
            "$U[0:0] :: $S[2:1]",
            "resize(resize($U, 2), 3)",
            "extend(word1($B), 2)",
        ],
    ),
    (
        'S',
        &["signed(u)", "0sd3_1", "-0sd3_3"],
        &[
            "$S + $S",
            "$S * $S",
            "- $S",
            "$S / 0sd3_2",
            "$S / -0sd3_3",
            "$S mod 0sd3_3",
            "$S >> 1",
            "$S << 2",
            "signed($U)",
            "resize(resize($S, 2), 3)",
            "resize(extend($S, 2) + 0sd5_7, 3)",
        ],
    ),
    (
        'C',
        &["($B)"],
        &[
            "AG $C",
            "AG ($C -> AF $C)",
            "AG EF $C",
            "AF $C",
            "AX $C",
            "EG $C",
            "EF $C",
            "EX $C",
            "A [$C U $C]",
            "E [$C & $C U $C]",
            "! $C",
            "$C & $C",
            "EX $C | AX $C",
            "!EF $C -> $C",
            "$C <-> $C",
            "$C xor $C",
            "ABF 1..3 $C",
            "EBF 0..2 $C",
            "ABG 2..3 $C",
            "EBG 1..2 $C",
            "A [$C BU 1..2 $C]",
            "E [$C BU 0..3 $C]",
        ],
    ),
    (
        'F',
        &["($B)"],
        &[
            "G $F",
            "F $F",
            "X $F",
            "G F $F",
            "G ($F -> F $F)",
            "$F U $F",
            "$F V $F",
            "! $F",
            "$F & $F",
            "$F | $F",
            "$F <-> $F",
            "Y $F",
            "Z $F",
            "O $F",
            "H $F",
            "G ($F S $F)",
            "F ($F T $F)",
            "G [1, 2] $F",
            "F [0, 2] $F",
            "X O [1, 2] $F",
            "X H [0, 1] $F",
            "$F U [1, 2] $F",
            "F ($F S [0, 2] $F)",
            "X X ($F S [1, 3] $F)",
            "$F U $F U $F & $F",
        ],
    ),
];

impl Generator {
    fn model(&mut self) -> String {
        let mut text = self.behaviour();
        for (reach, depth, form) in [
            (Reach::State, 2, "LTLSPEC $F\nLTLSPEC G ($B -> $F)"),
            (Reach::Step, 2, "LTLSPEC $F | $F"),
            (Reach::State, 2, "INVARSPEC $B | $B"),
            (Reach::Step, 1, "INVARSPEC $B | $B"),
        ] {
            text += &self.section(1.0, reach, depth, form);
        }
        text
    }

    /// Half of them have processes, which share a variable with each other and with `main`.
    fn branching_model(&mut self) -> String {
        let mut text = self.behaviour();
        if self.random.bool() {
            text.insert_str(
                0,
                "MODULE user(shared, test) VAR own : cell(test); ASSIGN next(shared) := own.on xor shared;\n",
            );
            text += &self.section(
                1.0,
                Reach::State,
                1,
                "VAR one : process user(q, $B); two : process user(q, $B);",
            );
            for form in [
                "FAIRNESS one.running",
                "FAIRNESS two.running & $B",
                "FAIRNESS running",
                "TRANS one.running -> $B",
            ] {
                text += &self.section(0.4, Reach::State, 0, form);
            }
        }
        for depth in [1, 1, 2, 2, 2, 2, 3, 3, 3, 3] {
            text += &self.section(1.0, Reach::State, depth, "CTLSPEC $C");
        }
        text
    }

    fn behaviour(&mut self) -> String {
        let mut text =
            "MODULE cell(set) VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := set union on;
            MODULE main IVAR i : boolean; FROZENVAR z : 0..1; DEFINE d := p != (n > 0);
            VAR p : boolean; q : boolean; n : -2..2; k : {0, 1, 4}; m : {idle, 2, busy}; u : unsigned word[3];
                a : array 0..1 of boolean; c : cell(q & i);\n"
                .to_owned();
        for (variable, values) in [
            ("p", &["$B", "{$B, $B}"][..]),
            ("q", &["$B"]),
            ("a[0]", &["$B", "$B ? {TRUE, FALSE} : q"]),
            ("n", &["$I mod 3", "case $B : -1..1; z < 2 : z + 1; TRUE : {-2, $I mod 2}; esac"]),
            ("k", &["$B ? {0, 4} : toint($B)"]),
            ("m", &["$M", "$M union $M"]),
            ("u", &["$U"]),
        ] {
            let form = self.random.choice(values).unwrap();
            text += &self.section(0.7, Reach::Initial, 0, &format!("ASSIGN init({variable}) := {form};"));
            let reach = if self.random.u8(..6) == 0 { Reach::Step } else { Reach::Input };
            text += &self.section(0.9, reach, 2, &format!("ASSIGN next({variable}) := {form};"));
            self.unset = &self.unset[1..];
        }
        self.unset = &[];
        for (chance, reach, depth, form) in [
            (0.5, Reach::State, 1, "ASSIGN a[1] := $I < $I;"),
            (0.3, Reach::State, 1, "INIT $B | $B"),
            (0.2, Reach::State, 1, "INVAR $B | $B | $B"),
            (0.3, Reach::Step, 1, "TRANS $B | $B | $B"),
            (0.3, Reach::Input, 1, "FAIRNESS $B"),
            (0.2, Reach::Input, 1, "COMPASSION ($B, $B)"),
        ] {
            text += &self.section(chance, reach, depth, form);
        }
        text
    }

    fn section(&mut self, chance: f64, reach: Reach, depth: u8, form: &str) -> String {
        self.reach = reach;
        if self.random.f64() < chance { self.filled(form, depth) + "\n" } else { String::new() }
    }

    fn filled(&mut self, form: &str, depth: u8) -> String {
        let mut pieces = form.split('$');
        let start = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(start, |text, piece| {
            text + &self.expression(piece.chars().next().unwrap(), depth) + &piece[1..]
        })
    }

    fn expression(&mut self, kind: char, depth: u8) -> String {
        let (_, leaves, forms) = FORMS.iter().find(|(each, ..)| *each == kind).unwrap();
        if depth > 0 && self.random.u8(..5) > 0 {
            let form = self.random.choice(*forms).unwrap();
            return format!("({})", self.filled(form, depth - 1));
        }
        let leaf = self.random.choice(*leaves).unwrap();
        let is_variable = ORDER.contains(leaf);
        let is_set = !self.unset.contains(leaf);
        match (kind, self.random.u8(..8)) {
            _ if self.reach == Reach::Initial && !is_set => self.expression(kind, 0),
            ('F' | 'C', _) => self.filled(leaf, 1),
            ('B', 0) if self.reach >= Reach::Input => "i".to_owned(),
            (_, 1) if self.reach == Reach::Step && is_set && is_variable => format!("next({leaf})"),
            _ => format!("({leaf})"),
        }
    }
}
