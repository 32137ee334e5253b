//! Damaged models and formulas are read or refused, never with a panic, and always with sound places.
//!
//! `HTSL_FUZZ_CASES` sets the number of cases.

use fastrand::Rng;

use super::{MODEL, read};

const MODELS: [&str; 3] = [
    include_str!("../../../../fixtures/nusmv/language.smv"),
    include_str!("../../../../fixtures/nusmv/words.smv"),
    include_str!("../../../../fixtures/nusmv/past.smv"),
];

const FORMULAS: [&str; 4] = [
    r#"forall A. exists B. G ( "p"_A -> { "x"_A + 1 = "y"_B * 2 & "mode"_A != idle } ) W ! "q"_B xor 1"#,
    "forall A. exists B. F { PIN [ x mod 3 ] in { 0 , 1 } }_A U { w [ 1 : 0 ] }_A = { w [ 2 : 1 ] }_B",
    "Forall A . Exists B . G ( ~ p[A] | ( x[A] = y[B] ) ) -> F ( w[A] = #b101 ) R TRUE",
    "forall A. exists B. \n # remark \n G ( ~ unit-FAIL[A] \\/ * PIN[2][A] = 1 * ) /\\ ( p[A] <-> GOAL[B] )",
];

const ODD: [&str; 12] = [
    "é",
    "\u{2028}",
    "\"",
    "0ub_",
    "0sd0_0",
    "1e99999",
    "f'1/0",
    "99999999999999999999",
    "-",
    "self",
    "/--",
    "#",
];

#[test]
fn damaged_models() {
    fuzz(&MODELS, |text| (text, None));
}

#[test]
fn damaged_formulas() {
    fuzz(&FORMULAS, |text| (MODEL, Some(text)));
}

fn fuzz(seeds: &[&str], files: fn(&str) -> (&str, Option<&str>)) {
    let cases = std::env::var("HTSL_FUZZ_CASES").map_or(1500, |text| text.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let text = damaged(random.choice(seeds).unwrap(), random);
        let (model, formula) = files(&text);
        let result =
            std::panic::catch_unwind(|| read(model, formula).map(|translation| translation.warnings));
        let result = result.unwrap_or_else(|_| panic!("seed {seed}:\n{text}"));
        accepted += u64::from(result.is_ok());
        for diagnostic in result.unwrap_or_else(|errors| errors) {
            for span in diagnostic.span.iter().chain(diagnostic.related.iter().map(|(span, _)| span)) {
                let file = [model, formula.unwrap_or_default()][span.file];
                assert!(file.get(span.start..span.end).is_some(), "seed {seed}: {diagnostic:?}");
            }
        }
    }
    assert!((cases / 50..cases * 9 / 10).contains(&accepted), "{accepted} of {cases} were read");
}

fn damaged(text: &str, random: &mut Rng) -> String {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut pieces: Vec<&str> = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = if is_word(first) {
            rest.find(|each| !is_word(each)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        pieces.push(piece);
    }
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..pieces.len()), pieces[random.usize(..pieces.len())]);
        // A piece of the same kind mostly keeps the syntax, and so reaches the later stages.
        let kind = |piece: &str| {
            (piece.starts_with(is_word), piece.starts_with(char::is_numeric), piece.trim().is_empty())
        };
        let alike: Vec<&str> =
            pieces.iter().copied().filter(|piece| kind(piece) == kind(pieces[at])).collect();
        match random.u8(..10) {
            0 => pieces[at] = "",
            1 => pieces.insert(at, other),
            2 => pieces[at] = random.choice(ODD).unwrap(),
            3 if random.bool() => pieces.truncate(at + 1),
            _ => pieces[at] = random.choice(alike).unwrap(),
        }
    }
    pieces.concat()
}
