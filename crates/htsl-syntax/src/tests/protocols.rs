//! Records, sequences, sets, references, families and hints: what is refused, what draws a warning, and what a property
//! carries. `«…»` marks what a diagnostic must underline.

use super::diagnostics::assert_all_told;
use super::{accepted, program};
use crate::{Loader, SourceFile, imports, load};

fn with_data(body: &str) -> String {
    let cells = "cell v: Vote; cell link: seq Vote; cell ids: set int;";
    format!(
        "param n: int; record Vote {{ term: int, granted: bool }} {}",
        program(&format!("{cells} {body}"))
    )
}

#[test]
fn misuses_of_data() {
    let cases = [
        ("x := v.«trem»;", "did you mean `term`?"),
        ("v := Vote(«round»: 1);", "`term`, `granted`"),
        ("v := Vote(term: 1, «term»: 2);", "declared twice"),
        ("v := Vote(«1», true);", "`Vote(term: …)`"),
        ("v := Vote(term: 1, granted: p, «q»);", "`Name(field: e"),
        ("v := «1»;", "`Vote(term: …)`"),
        ("x := «v» + 1;", "expected a number"),
        ("x := link.«length»;", "`len(q)`"),
        ("link.«push»(v);", "`push(q, e);`"),
        ("x := len(«ids»);", "no length"),
        ("x := 1 + «pop»(link);", "a statement of its own"),
        ("x := «pop»(link);", "expected `int`, found `Vote`"),
        ("push(«ids», 1);", "`insert`"),
        ("push(«ite(p, link, link)», v);", "must be a variable"),
        ("p := v in «link»;", "`any(i in 0..len(q)-1"),
        ("p := «ids»[0];", "`e in s`"),
        ("atomic { skip; «v := pop(link);» }", "put the `pop` first"),
        ("atomic { skip; «var t = pick(ids);» }", "put the `pick` first"),
        ("atomic { if p { «select { when q { } }» } }", "put the `select` first"),
        ("cell w: set «seq int»;", "cannot be a member"),
        ("proc f(ref k: int) { } f(«link[0].term»);", "element of a sequence"),
        ("proc f(ref k: int) { } f(«x + 1»);", "must be a variable"),
        ("proc f(ref k: int) { } f(«i»);", "is an input"),
        ("proc f(ref k: int) { } f(«done»);", "built in"),
        ("proc f(ref k, «l»: int) { }", "`ref` before each"),
        ("assume all(k in «int»: a[k] = 0);", "only in a `requires`"),
        ("requires «all(k in int: k * k >= 0)»;", "linearly"),
        ("requires count(k in «int»: a[k] = 0) = 1;", "give a range"),
        ("requires all(k in «bv32»: true);", "`forall k: bv32.`"),
        ("par j in 1..n { par k in «1..n» { } }", "constant ends"),
        ("for j in 0..x { par k in «0..j» { } }", "`param n: int;`"),
        ("fair k in 0..«n»: p;", "no constant expression"),
        ("loop { skip; «decreases x;» }", "first in the body of a loop"),
        ("loop { decreases «p»; }", "expected `int`"),
        ("skip; invariant «t» = 0; var t = 0;", "visible only from its `var`"),
    ];
    assert_all_told(with_data, &cases);
}

#[test]
fn other_languages_are_told_the_spelling_that_works() {
    let in_a_program = [
        ("«chan» c = [2] of { int };", "`cell link: seq int;`"),
        ("cell c: «chan» int;", "`cell link: seq int;`"),
        ("cell c: «Queue»;", "`cell link: seq int;`"),
        ("cell c: «seq»<int>;", "`seq int`"),
        ("cell c: «map»<int, int>;", "`[index]element`"),
        ("«link» ! 1;", "`push(link, e);`"),
        ("link «?» x;", "`x := pop(link);`"),
        ("x := p «?» 1 : 2;", "`ite(c, a, b)`"),
        ("«send»(link, v);", "`push(q, e);`"),
        ("x := «size»(link);", "`len(q)`"),
        ("ids := «{»};", "starts empty"),
        ("assume x «not» in ids;", "`!(e in s)`"),
        ("assume x in 1«..»9;", "`1 <= x && x <= 9`"),
        ("«d_step» { skip; }", "`atomic"),
        ("«record» Point { x: int }", "at the top level"),
    ];
    assert_all_told(with_data, &in_a_program);
    let at_the_top = [
        ("«struct» Point { x: int }", "`record Name"),
        ("«typedef» Point { int x }", "`record Name"),
        ("«type» Id = int;", "`enum Name { a, b }` and `record"),
        ("«mtype» = { a, b };", "`enum Kind"),
        ("«active» proctype p() { }", "`par {"),
        ("«ltl» safe { true }", "`property name:"),
        ("«#»define N 3", "`const N = 3;`"),
        ("«include» library;", "`import \"file.htsl\";`"),
        ("record Point { x: int«;» y: int }", "commas"),
        ("record Node { next: seq «Node» }", "contains itself"),
        ("proc f() { «x» := 1; } program p { cell x: int; f(); }", "does not see a program's variables"),
        (
            "program p { cell x: int; } property q: forall A per «step»(x). true;",
            "`forall A, B per change(out).`",
        ),
        ("import «\"other.htsl\"»;", "has not been read"),
    ];
    assert_all_told(str::to_owned, &at_the_top);
}

#[test]
fn what_is_probably_not_meant_draws_a_warning() {
    let cases = [
        ("proc f(k: int) { k++; }", Some("`ref k`")),
        ("proc f(l: seq Vote) { loop { push(l, v); } }", Some("`ref l`")),
        ("proc f(k: int) { k++; x := k; }", None),
        ("proc f(k: int) { while k > 0 { k--; } }", None),
        ("proc f(ref k: int) { k++; }", None),
        ("choose { when x > 0 { } when x < 0 { } }", Some("`select`")),
        ("choose { when x > 0 { } when x <= 0 { } }", None),
        ("input k: int in 1..2; choose { when k = 1 { } when k = 2 && p { } when !p { } }", None),
        ("select { when x > 0 { } }", None),
        ("invariant x < n;", Some("left out")),
        ("par { skip; invariant p; } and { skip; }", Some("left out")),
    ];
    for (body, words) in cases {
        let warnings = accepted(&(with_data(body) + "property claim: true;")).properties.remove(0).warnings;
        let told: Vec<String> = warnings
            .iter()
            .map(|each| format!("{each}; {}", each.help.clone().unwrap_or_default()))
            .collect();
        assert!(
            told.len() == words.iter().len() && words.is_none_or(|words| told[0].contains(words)),
            "{body}: {told:?}"
        );
    }
}

#[test]
fn no_new_word_is_reserved() {
    let words = "record, seq, set, select, invariant, decreases, lemma, axiom, import, per, change, ref, len, push, pop";
    for word in words.split(", ") {
        let text = format!(
            "enum {word} {{ one }} param k: {word} where k = one;
             program p {{ cell {word}: int; cell e: {word}; proc {word}(ref {word}: int) {{ {word}++; }} {word} := 1; {word}({word}); }}
             property q: forall v: {word}. {word} > 0 using {word} > 0 decreases {word};"
        );
        assert_eq!(accepted(&text).properties[0].hints.len(), 1, "{word}");
    }
}

#[test]
fn a_property_carries_the_hints_ranks_and_lemmas() {
    let text = "program p { cell x: int; invariant x >= 0;
          var t = 3; while t > 0 { decreases t, x; invariant (t <= 3); t--; assert t >= 0; } }
        lemma first: forall A. G x[A] = 0;
        lemma second: exists A. true;
        property assertions: forall A, B. F done[A] using x[A] = x[B] decreases x[A];";
    let properties = accepted(text).properties;
    let names: Vec<(&str, bool)> = properties.iter().map(|each| (&*each.name, each.is_lemma)).collect();
    assert_eq!(names, [("assertions'", false), ("first", true), ("second", true), ("assertions", false)]);
    let last = &properties[3];
    assert!(last.lemmas == [1] && last.prefix[1].ranges_like(&properties[1].prefix[0]));
    let hints: Vec<(String, bool)> =
        last.hints.iter().map(|hint| (hint.claim.to_string(), hint.station.is_some())).collect();
    let expected = [
        ("x[A] = x[B]", false),
        ("x[A] >= 0", false),
        ("t[A] <= 3", true),
        ("x[B] >= 0", false),
        ("t[B] <= 3", true),
    ];
    assert_eq!(hints, expected.map(|(claim, is_placed)| (claim.to_owned(), is_placed)));
    let ranks: Vec<_> =
        last.ranks.iter().map(|rank| (&*rank.text, rank.station.as_ref().map(|at| &*at.trace))).collect();
    assert_eq!(ranks, [("x[A]", None), ("t, x", Some("A")), ("t, x", Some("B"))]);
    assert_eq!((properties[0].hints.len(), properties[0].ranks.len()), (2, 1));
}

#[test]
fn the_properties_and_assertions_of_an_imported_file_are_left_out() {
    let files = [
        SourceFile::new("main", "import \"a b/library.htsl\"; property q: true; // import \"no\";"),
        SourceFile::new("library", "program p { assert false; } property q: nonsense;"),
    ];
    assert_eq!(imports(0, &files[0]).iter().map(|(path, _)| *path).collect::<Vec<_>>(), ["a b/library.htsl"]);
    assert_eq!(Loader::default().imported_from(1).load(&files, None).unwrap().properties.len(), 1);
    assert!(load(&files, None).is_err());
}

#[test]
fn a_record_cannot_double_without_end() {
    let levels: String = (1..60).map(|level| format!("record R{level} {{ a, b: R{} }}", level - 1)).collect();
    assert!(super::refused(&format!("{levels} record R0 {{ a: int }}")).message.contains("the limit is"));
}
