//! What each misuse of a construct that is expanded is told. `«…»` marks what the diagnostic must underline.

use super::diagnostics::assert_all_told;
use super::{claim, program};
use crate::{Loader, SourceFile, parse};

#[test]
fn statements_and_locals() {
    let cases = [
        ("var «t»;", "write one, as in `var t: int;`"),
        ("var «t» = *;", "`var t: int = *;`"),
        ("if p { var t = 1; } x := «t»;", "visible only from its `var`"),
        ("var t, «t»: int;", "declared twice"),
        ("x, y := «1»;", "1 value for 2 variables"),
        ("x := «1, 2»;", "2 values for 1 variable"),
        ("x := 1 where «x > 0»;", "`where` restricts a `*`"),
        ("«p» += 1;", "expected a number"),
        ("«a»[0][1] := 1;", "expected an array"),
        ("for k in 0..3 { «k»++; }", "`var mine = k;`"),
        ("for k in «3» { }", "`low..high`"),
        ("for k in 0..«b» { }", "`to_int"),
        ("for k «:=» 0..3 { }", "`for i in low..high"),
        ("choose { «x» := 1; }", "`choose { when p"),
        ("«when» p { }", "`choose { when p"),
        ("here: «skip»;", "a label names a block"),
        ("«goto» here;", "only names a block"),
        ("assume «deadlocked»;", "only in a property"),
        ("fair «deadlocked»;", "only in a property"),
        ("here: { } assume «at»(here);", "only in a property or a `fair`"),
        ("x := «prev»(x);", "only in a property"),
        ("fair «F p»;", "only in a property"),
        ("skip; «fair» p;", "declarations come first"),
        ("«const» N = 1;", "top level"),
        ("input now v: int; «v» := 1;", "is an input"),
        ("input v: bv8 in «-1..1»;", "bit-vectors are unsigned"),
        ("def d = x; «d» := 1;", "is a `def`"),
        ("def unused = «nope»;", "not declared"),
        ("def «x» = 1;", "declared twice"),
        ("a := «{»1, 2};", "`[1, 2, 3]`"),
        ("assume x in «{»1, 2};", "`x = 1 || x = 2`"),
        ("cell v: «{»on, off};", "`enum Name { a, b }`"),
        ("cell v: «0»..3;", "a range is no type"),
        ("cell v: «[]»int;", "`[index]element`"),
        ("assume x «<>» 1;", "`!=`"),
        ("a := [x, «p»];", "expected `int`"),
        ("b := to_bv8(«r»);", "expected `int` or a bit-vector"),
        ("b := «to_bv0»(x);", "1 to 512"),
        ("x := to_signed(«x»);", "`to_bv8"),
        ("x := «sum»(x, y);", "`sum(i in low..high: e)`"),
        ("x := «max»(k in 0..1: k);", "only `all`, `any`, `count` and `sum`"),
        ("x := sum(k in 1..0: «p»);", "expected a number"),
    ];
    assert_all_told(program, &cases);
}

#[test]
fn procedures() {
    let cases = [
        ("proc f() { «f»(); }", "recursive: f → f"),
        ("proc f() { g(); } proc g() { «f»(); } f();", "recursive: f → g → f"),
        ("proc f(): int { } x := 1 + «f()»;", "`var result = f(…);`"),
        ("proc f(): int { } x += «f()»;", "inside an expression"),
        ("proc f() { } x := «f»();", "has no result"),
        ("proc f(): bool { } x := «f»();", "expected `int`, found `bool`"),
        ("proc f(n: int) { } «f»();", "takes 1 argument, not 0"),
        ("proc f(n: int) { } f(«p»);", "expected `int`"),
        ("proc f(n, «n»: int) { }", "declared twice"),
        ("proc f() { return «1»; }", "has no result"),
        ("proc f(): int { «return;» }", "`return e;`"),
        ("return «1»;", "a program has no result"),
        ("proc f() { «break;» } loop { f(); }", "outside any loop"),
        ("proc f() { x := «t»; } var t = 1; f();", "visible only from its `var`"),
        ("proc never() { x := «p»; }", "expected `int`"),
        ("proc f(n: int) { par k in 0..«n» { } } f(1);", "expected a constant"),
        ("proc release() { } «relaese»();", "did you mean `release`?"),
        ("def d(n: int) = n; «d»(1);", "`x := d(…);`"),
        ("«procedure» f() { }", "`proc name(a: int)"),
    ];
    assert_all_told(program, &cases);
}

#[test]
fn threads() {
    let cases = [
        ("par k in 0..«x» { }", "expected a constant"),
        ("par k in 0..1 { «k» := 1; }", "cannot be assigned"),
        ("par k in 1..0 { x := «p»; }", "expected `int`"),
        ("loop { par { «break;» } }", "cannot leave a thread"),
        ("loop { par { «continue;» } }", "cannot leave a thread"),
        ("par { «return;» } and { }", "cannot leave a thread"),
        ("proc f() { par { «return;» } }", "cannot leave a thread"),
        ("atomic { «observe;» }", "cannot hold an `observe`"),
        ("atomic { «par { }» }", "cannot hold a `par`"),
        ("atomic { «here»: { } }", "cannot hold a label"),
        ("atomic { skip; «await p;» }", "put the `await` first"),
        ("atomic { if p { «await p;» } }", "put the `await` first"),
        ("proc f() { «await p;» } atomic { f(); }", "nor call a procedure"),
        ("proc f() { «observe;» } atomic { f(); }", "nor call a procedure"),
        ("skip; if p { } «and» { }", "`par { … } and { … }`"),
        ("«process» a { }", "`par i in 0..2"),
    ];
    assert_all_told(program, &cases);
}

#[test]
fn properties() {
    let cases = [
        ("«AG» x < 3", "write `G`"),
        ("«AG»(p)", "write `G`"),
        ("«EF» p", "`exists A.`"),
        ("G «EF» !p", "`exists A.`"),
        ("p «\\/» q", "`||`"),
        ("p «/\\» q", "`&&`"),
        ("forall k. G a[k] = «0»", "`forall k: int.`"),
        ("forall k. G a[k][«k»] = 0", "`forall k: int.`"),
        ("forall k. «k» > 0", "`forall k: int.`"),
        ("forall k in «0»..3. p", "`all(i in 0..9: p)`"),
        ("forall k: int. exists «k»: bool. p", "bound twice"),
        ("forall k: «trace». p", "`forall A.`"),
        ("all(k in 0..x: «F p»)", "`forall k: int.`"),
        ("count(k in 0..1: «F p») = 1", "only under Boolean connectives"),
        ("all(k in 0..x: once(«a[k] = 0»))", "only `prev` can"),
        ("once(«F p»)", "cannot have a future operator"),
        ("prev(«[x <- 1]»)", "cannot have a future operator"),
        ("«old»(x) = 0", "`prev(e)`"),
        ("p using «G q»", "without the `G`"),
        ("p using «x»", "expected `bool`"),
        ("forall A. same(«A»: x)", "two or more"),
        ("forall A, B. same(A, «x»: x)", "expected a trace"),
        ("forall A, B. same(A, B: «a[0]»)", "the name of a variable"),
        ("forall A, B. «same»(A, B)", "`same(A, B: x, y)`"),
        ("forall A. «deadlocked»", "`deadlocked[A]`"),
        ("forall A. «at»(here)", "`at[A](…)`"),
        ("at(«here»)", "`here: { … }`"),
    ];
    assert_all_told(claim, &cases);
}

#[test]
fn the_top_level() {
    let cases = [
        ("const A = «A»;", "recursive"),
        ("const A = 1; const «A» = 2;", "declared twice"),
        ("enum E { a, b } enum D { «b» }", "declared twice"),
        ("param n: int; const A = «n»;", "no constant expression"),
        ("param n: int; program p { input i: int in 0..«n»; }", "no constant expression"),
        ("param n: int where «x» > 0; program p { cell x: int; }", "not declared"),
        ("param n: int; program p { «n» := 1; }", "cannot be assigned"),
        ("param n: int; program p { } property q: forall A. «n»[A] = 0;", "same on every trace"),
        ("const B = 256; program p { cell b: bv8 = «B»; }", "too large for `bv8`"),
        ("const B: int = 1; program p { cell b: bv8 = «B»; }", "`to_bv8"),
        ("function f(int): int; program p { assume «f»(1, 2) = 0; }", "takes 1 argument"),
        ("function f(int): int; program p { assume «f» = 0; }", "takes arguments"),
        ("def d(n: int) = «d»(n);", "recursive"),
        ("def d(n: int): bool = «n»;", "expected `bool`"),
        ("def d = «x»; program p { cell x: int; x := d; }", "declare the `def` or the `proc` in the program"),
        ("def d = «G true»; program p { assume d; }", "only in a property"),
        ("def d(A: trace) = true; program p { } property q: d(«1»);", "expected a trace"),
        ("program p { def d(n: int) = n; } property q: forall A. «d»(1) = 1;", "`d[A](…)`"),
        ("program p { var t = 0; } property q: «t» = 0;", "a property cannot read"),
        ("program p { here: { } } property q: at(here, «0»);", "no `par i`"),
        ("program p { here: { } } property q: «here»;", "`at(here)`"),
        ("enum E { a, b } program p { cell e: E; assume «e» < b; }", "only `=` and `!=`"),
        ("enum E { a, b } program p { cell e: E = «0»; }", "`a`, `b`"),
        ("enum E { a } enum D { b } program p { assume a = «b»; }", "expected `E`, found `D`"),
        ("enum E { a } program p { cell n: int = «a»; }", "an enum is no number"),
        ("enum E { a } program p { cell v: [«[E]int»]int; }", "cannot be an index"),
        ("enum E { a } program p { } property q: forall e in «E». true;", "`forall e: E.`"),
        ("enum Phase { a } program p { cell e: «Phaes»; }", "did you mean `Phase`?"),
        ("automaton p { proc «f»() { } initial a; }", "cannot have a procedure"),
        ("automaton p { initial a; a -> a { «await» true; } }", "simple statements only"),
        ("automaton p { initial a; a -> a { «f»(); } }", "cannot hold a call"),
        ("«cell» x: int;", "inside a `program`"),
    ];
    assert_all_told(str::to_owned, &cases);
}

#[test]
fn an_error_in_text_that_is_written_out_often_is_told_once() {
    let text = program("proc f() { x := p; } par k in 0..9 { f(); f(); }");
    assert_eq!(parse(&text).unwrap_err().len(), 1);
}

#[test]
fn a_definition_from_outside_replaces_a_constant_or_is_refused() {
    let files =
        [SourceFile::new("file", "const N = 3; const TWICE = 2 * N; program p { cell x: int = TWICE; }")];
    let load = |name: &str, value: &str| Loader::default().define(name, value).load(&files, None);
    let first_value = load("N", "2 + 3").unwrap().programs[0].declarations[0].initial;
    assert_eq!(first_value, crate::Source::Term(crate::Term::int(10)));
    for (name, value, words) in [
        ("M", "1", "in `-D M=1`: the files declare no `const M`"),
        ("N", "1 +", "in `-D N=1 +`: expected an expression"),
        ("N", "nope", "in `-D N=nope`: `nope` is not declared"),
        ("N", "", "`-D N=` is empty"),
    ] {
        let error = load(name, value).unwrap_err().remove(0);
        assert!(error.span.is_none() && error.message.contains(words), "{error:?}");
    }
}
