//! One claim about a random NuSMV model gets one verdict, as an `LTLSPEC`, as an `.hq` formula and as an `.htsl` property.

use fastrand::Rng;

use crate::support::{htsl, htsl_reading};

/// A formula in NuSMV's syntax, in that of AutoHyper 1 and in `.htsl`. AutoHyper has no past.
#[derive(Clone)]
struct Claim {
    nusmv: String,
    hq: Option<String>,
    htsl: String,
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// Few of its variables start at the least value of their types, and its symbols mix with integers.
fn model(random: &mut Rng) -> String {
    format!(
        "MODULE main
        VAR n : 0..4; done : boolean; m : {{0, 2, idle, G-1}}; w : signed word[3];
        DEFINE d := done ? idle : n;
        ASSIGN init(n) := {}; next(n) := {}; init(done) := {}; next(done) := {};
               init(m) := {}; next(m) := {}; init(w) := {}; next(w) := {};\n",
        pick(random, &["3", "4", "{2, 3}"]),
        pick(random, &["n", "(n + 1) mod 5", "min(n + 1, 4)"]),
        pick(random, &["TRUE", "FALSE"]),
        pick(random, &["done", "!done", "n = 4"]),
        pick(random, &["2", "idle", "G-1"]),
        pick(random, &["m", "done ? 2 : idle", "{m, 0}"]),
        pick(random, &["-0sd3_3", "-0sd3_1", "0sd3_2"]),
        pick(random, &["w", "w + 0sd3_1", "-w", "w / 0sd3_2"]),
    )
}

fn atom(random: &mut Rng) -> Claim {
    let (number, small) = (random.u8(..7), random.i8(-3..4));
    let word = format!("{}0sd3_{}", if small < 0 { "-" } else { "" }, small.abs());
    let (equality, order) = (pick(random, &["=", "!="]), pick(random, &["<", "<=", ">", ">=", "="]));
    let alike = |text: String| (text.clone(), text);
    let (nusmv, htsl) = match random.u8(..13) {
        0 => alike("done".to_owned()),
        1 | 2 => alike(format!("d {equality} {number}")),
        3 => alike(format!("{number} {equality} m")),
        4 => {
            alike(format!("{} {equality} {}", pick(random, &["n", "n + 1", "m"]), pick(random, &["d", "m"])))
        }
        5 => alike(format!("d {equality} idle")),
        6 => (format!("m {equality} G-1"), format!("m {equality} G_1")),
        7 => (format!("w {order} {word}"), format!("w {order} {small}")),
        8 => (
            format!("toint(w) {order} {small}"),
            format!("{}(w) {order} {small}", pick(random, &["to_int", "to_signed"])),
        ),
        9 => (format!("w / -0sd3_2 {order} w mod 0sd3_2"), format!("w / -2 {order} w % 2")),
        10 => (format!("abs(w) {order} max(w, {word})"), format!("abs(w) {order} max(w, {small})")),
        11 => (
            format!("unsigned(extend(w >> 1, 2)) {order} 0ud5_30"),
            format!("to_bv5(bvashr(w, 1)) {order} 30"),
        ),
        _ => alike(format!("n {order} {number}")),
    };
    Claim { hq: Some(format!("{{{nusmv}}}_A")), nusmv, htsl }
}

/// A claim without a future operator. Before position 0, a model is as it is there.
fn present(random: &mut Rng) -> Claim {
    let Claim { nusmv: p, hq, htsl: q } = atom(random);
    let before = |p: &str| format!("((Z FALSE) & ({p}) | Y ({p}))");
    let (nusmv, htsl) = match random.u8(..9) {
        0 => (before(&p), format!("prev({q})")),
        1 => (before(&before(&p)), format!("prev(prev({q}))")),
        2 => (format!("Y O ({p})"), format!("prev(once({q}))")),
        3 => (format!("H {}", before(&p)), format!("historically(prev({q}))")),
        4 => (format!("done <-> {}", before(&p)), format!("[done <- {q}]")),
        _ => return Claim { nusmv: p, hq, htsl: q },
    };
    Claim { nusmv, hq: None, htsl }
}

fn claim(random: &mut Rng, depth: u8) -> Claim {
    if depth == 0 {
        return present(random);
    }
    let (a, b) = (claim(random, depth - 1), claim(random, depth - 1));
    if random.bool() {
        let operator = pick(random, &["G", "G", "F", "X", "!"]);
        let under = |text: String| format!("{operator} ({text})");
        return Claim { nusmv: under(a.nusmv), hq: a.hq.map(under), htsl: under(a.htsl) };
    }
    let operator = pick(random, &["&", "|", "->", "U"]);
    let both = |a: String, b: String| format!("({a}) {operator} ({b})");
    Claim {
        nusmv: both(a.nusmv, b.nusmv),
        hq: a.hq.zip(b.hq).map(|(a, b)| both(a, b)),
        htsl: both(a.htsl, b.htsl),
    }
}

#[test]
fn three_languages_give_one_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.smv");
    let check = format!("check --json --jobs 1 --timeout 600 --engine finite {}", path.display());
    let (mut holding, mut violated, mut in_all_three) = (0, 0, 0);
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let claims: Vec<Claim> = (0..15).map(|number| claim(random, number % 3)).collect();
        let text =
            claims.iter().fold(model(random), |text, claim| format!("{text}LTLSPEC {}\n", claim.nusmv));
        std::fs::write(&path, &text).unwrap();
        let expected = htsl(&check).each("verdict");
        let property = |(number, claim): (usize, &Claim)| format!("property p{number}: {};\n", claim.htsl);
        let properties: String = claims.iter().enumerate().map(property).collect();
        let found = htsl_reading(&format!("{check} -"), &properties);
        assert_eq!(
            (expected.len(), found.each("verdict")),
            (claims.len(), expected.clone()),
            "{text}{properties}{}",
            found.stderr
        );
        for (claim, verdict) in claims.iter().zip(&expected) {
            holding += usize::from(verdict == "holds");
            violated += usize::from(verdict == "violated");
            if let Some(formula) = &claim.hq {
                let found = htsl_reading(&format!("{check} -"), format!("forall A. {formula}"));
                assert_eq!(found.each("verdict").concat(), *verdict, "{text}{formula}\n{}", found.stderr);
                in_all_three += 1;
            }
        }
    }
    assert!(holding > 30 && violated > 30 && in_all_three > 30, "{holding}, {violated}, {in_all_three}");
    assert_eq!(holding + violated, 150);
}
