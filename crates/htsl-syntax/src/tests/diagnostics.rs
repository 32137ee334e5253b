//! What refused texts are told. In each case `«…»` marks what the diagnostic must underline.

use super::{claim, program};
use crate::parse;

/// `words` must occur in the message or the advice.
#[track_caller]
pub fn assert_all_told(wrap: fn(&str) -> String, cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (case, words) in cases {
        let text = wrap(case).replace(['«', '»'], "");
        let Err(mut errors) = parse(&text) else {
            failures.push(format!("{case}\n  accepted"));
            continue;
        };
        let error = errors.remove(0);
        let span = error.span.unwrap();
        let marked = format!("{}«{}»{}", &text[..span.start], &text[span.start..span.end], &text[span.end..]);
        let told = format!("{error}; {}", error.help.as_deref().unwrap_or_default());
        if marked != wrap(case) || !told.contains(words) {
            failures.push(format!("{case}\n  underlined `{}`\n  told {told}", &text[span.start..span.end]));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn syntax_errors_in_a_program() {
    let cases = [
        ("x «=» y + 1;", "write `x := y + 1;`"),
        ("a[0] «=» 1;", "written with `:=`"),
        ("x «<-» 1;", "write `x := 1;`"),
        ("x «*»= 2;", "write `x := x * …;`"),
        ("x := «1»\n y := 2;", "missing `;`"),
        ("x := «y» observe;", "missing `;`"),
        ("«observe»", "missing `;`"),
        ("x-«-» skip;", "missing `;`"),
        ("cell v: «int»\n cell w: int;", "missing `;`"),
        ("x := (1 + 2«;»", "missing `)`"),
        ("cell «F»: int;", "`F` is a reserved word"),
        ("cell v, «done»: bool;", "`done` is a reserved word"),
        ("cell «input»: int;", "`input` is a reserved word"),
        ("«X» := 1;", "`X` is a reserved word"),
        ("«loop» := 1;", "`loop` is a reserved word"),
        ("x := «input» + 1;", "`input` is a reserved word"),
        ("«done» := true;", "built in"),
        ("«whlie» x > 0 { }", "did you mean `while`?"),
        ("«observ»;", "did you mean `observe`?"),
        ("«asume»(p);", "did you mean `assume`?"),
        ("«let» v: int;", "`cell x: int;`"),
        ("«int» v;", "`cell x: int;`"),
        ("skip; «cell» v: int;", "declarations come first"),
        ("cell v: int «in» 0..1;", "only an input"),
        ("cell v: int «:=» 1;", "write `=` here"),
        ("if («*») { }", "`if * { … }`"),
        ("if p «x» := 1;", "expected `{` or an operator"),
        ("if p { }«;»", "no `;` follows"),
        ("if x «:=» 1 { }", "write `=` here"),
        ("assume 0 < x «<» 9;", "do not chain"),
        ("assume p «and» q;", "`&&`"),
        ("x := «2y»;", "not a number"),
        ("x := «0x»;", "not a number"),
        ("x := «;»", "expected an expression, found `;`"),
        ("«#» note", "`//`"),
        ("«/*» note", "never closed"),
        ("skip; «\u{1b}»", "unexpected character U+001B"),
    ];
    assert_all_told(program, &cases);
}

#[test]
fn type_errors_in_a_program() {
    let cases = [
        ("«cuont»++;", "did you mean `count`?"),
        ("p := «True»;", "did you mean `true`?"),
        ("assert «x»;", "expected `bool`"),
        ("«i» := 1;", "is an input"),
        ("«i»++;", "is an input"),
        ("«p»++;", "expected a number"),
        ("«x»[0] := 1;", "expected an array"),
        ("if p { «break;» }", "outside any loop"),
        ("loop { } «continue;»", "outside any loop"),
        ("cell «x»: bool;", "declared twice"),
        ("cell v: «integer»;", "the types are"),
        ("cell v: «Int»;", "did you mean `int`?"),
        ("cell v: «bv0»;", "1 to 512"),
        ("cell v: [«bv513»]int;", "1 to 512"),
        ("cell v: int = «x» + 1;", "expected a constant"),
        ("cell v: [int]int = «0»;", "expected `[int]int`, found `int`"),
        ("input v: int in «3..2»;", "is empty"),
        ("input v: int in 1..6 = «0»;", "0 lies outside"),
        ("input v: int in 1..6 = * in «2..7»;", "7 lies outside"),
        ("input v: bool in «0..1»;", "numbers and bit-vectors"),
        ("a := * in «0..1»;", "numbers and bit-vectors"),
        ("b := «256»;", "too large for `bv8`"),
        ("b := -«256»;", "too large for `bv8`"),
        ("r := m[ite(p, 1, «0x100»)];", "too large for `bv8`"),
        ("r := «x»;", "`to_real"),
        ("x := «0.5»;", "`to_int"),
        ("x := x + «r»;", "expected `int`, found `real`"),
        ("x := «b»;", "expected `int`, found `bv8`"),
        ("r := «7 % 2»;", "`real` has no `%`"),
        ("r := to_real(«r»);", "expected `int`"),
        ("x := bvand(«x», 1);", "expected a bit-vector"),
        ("b := «b» & b;", "`bvand`"),
        ("while «1» { }", "expected `bool`"),
        ("assume «p» < q;", "expected a number"),
        ("x := «mni»(x, y);", "did you mean `min`?"),
        ("x := «abs»(x, y);", "takes 1 argument, not 2"),
        ("assume «G p»;", "only in a property"),
        ("requires «[x <- 1]»;", "only in a property"),
    ];
    assert_all_told(program, &cases);
}

#[test]
fn errors_in_a_property() {
    let cases = [
        ("forall A, B. «x_B» = 0", "write `x[B]`"),
        ("forall π. «countπ» = 0", "write `count[π]`"),
        ("forall A. «x» = 0", "write `x[A]`"),
        ("forall A. F «done»", "write `done[A]`"),
        ("forall A. «a»[0] = 0", "write `a[A]`"),
        ("forall A. a[«x»] = 0", "`a[A][x[A]]`"),
        ("forall A. «cuont»[A] = 0", "did you mean `count`?"),
        ("forall A. «cuont» = 0", "did you mean `count[A]`?"),
        ("forall A. x[«B»] = 0", "the property binds `A`"),
        ("forall A, B. «A» = B", "is a trace"),
        ("x[«A»] = 0", "`forall A.`"),
        ("forall A. exists «A». true", "bound twice"),
        ("forall «x». true", "named like a variable"),
        ("forall A in «mian». true", "did you mean `main`?"),
        ("forall A, «F». true", "reserved word"),
        ("forall A: «true»", "expected a type"),
        ("forall A. G «exists» B. true", "at the start of a property"),
        ("foral «A». true", "did you mean `forall`?"),
        ("«GF» p", "`G F`"),
        ("«FG»(p)", "`F G`"),
        ("x = «X» x", "not to a value"),
        ("«(G p)» = q", "`<->`"),
        ("ite(«F p», q, s)", "only under Boolean connectives"),
        ("[p <- «X q»]", "only under Boolean connectives"),
        ("[«i» <- 1]", "needs a cell"),
        ("[«abs(x)» <- 1]", "must be a cell"),
        ("[x <- «p»]", "expected `int`"),
        ("G «x»", "expected `bool`"),
    ];
    assert_all_told(claim, &cases);
}

#[test]
fn errors_in_a_file() {
    let cases = [
        ("«progam» p { }", "did you mean `program`?"),
        ("program p { } program «p» { }", "declared twice"),
        ("program p { } property q: true; property «q»: true;", "declared twice"),
        ("property «q»: true;", "no program"),
        ("program p { } program o { } property «q»: true;", "needs quantifiers"),
        ("program p { } program o { } property q: «forall A». true;", "one of `p`, `o`"),
        ("program p { } property q: «true»", "missing `;`"),
        ("program p { loop { skip; } «property» q: true;", "missing `}`"),
        ("program p { skip;«»\n", "missing `}` before the end"),
        ("automaton p { «q» -> q { } }", "`initial q;`"),
        ("automaton p { initial q; q -> q { «if» * { } } }", "simple statements only"),
    ];
    assert_all_told(str::to_owned, &cases);
}

#[test]
fn independent_errors_are_all_reported_in_order_up_to_a_limit() {
    let errors =
        parse(&format!("property early: nope; {}", program("x := p; if x { y := q; }"))).unwrap_err();
    assert_eq!(errors.len(), 4);
    assert!(errors.is_sorted_by_key(|error| error.span.unwrap().start));
    assert_eq!(parse(&program(&"nope++;".repeat(500))).unwrap_err().len(), 20);
}

#[test]
fn a_bad_type_has_no_echoes() {
    assert_eq!(parse("program p { cell v: nat; v++; } property q: v > 0;").unwrap_err().len(), 1);
}
