//! Failures and cautions quote the user's own text, and places are named after it.

use crate::support::{Finished, htsl_reading};

const PROGRAM: &str = "enum Side { left, right }
def below(x: int, limit: int) = x < limit && limit > 0;
program p {
  cell n: int; cell on: [int]bool; cell seen: [Side]bool;
  def full = n >= 2;
  loop { observe; n := min(n + 1, 2); on[n] := true; seen[left] := true; }
}";

const MODEL: &str = "MODULE main VAR n : 0..2; a.b : boolean;
DEFINE fine := n < 2 & n >= 0;
ASSIGN init(n) := 0; next(n) := min(n + 1, 2); a.b := n > 0;\n";

fn failing(finished: &Finished) -> String {
    finished.json()["results"][0]["failure"]["subformula"].as_str().unwrap_or(&finished.stdout).to_owned()
}

fn check(formula: &str, text: &str) -> Finished {
    htsl_reading(&format!("check - --json --timeout 600 --formula '{formula}'"), text)
}

#[test]
fn a_failing_part_of_a_property_is_quoted() {
    for (formula, quote) in [
        ("G (n >= 0 && (2 > n /* why */ + 0 || !on[1]))", "2 > n + 0 || !on[1]"),
        ("G (n > 0 -> prev(n) = 0)", "n > 0 -> prev(n) = 0"),
        ("n = 1 ~> n + 1 = 1", "F (n + 1 = 1)"),
        (
            "G all(i in 0..2: all(j in 0..2: i != j -> !(on[i] && on[j])))",
            "i != j -> !(on[i] && on[j]) for i = 1, j = 2",
        ),
        ("all(s in Side: F seen[s])", "F seen[s] for s = right"),
        ("G all(k in 2..3: below(n, k))", "x < limit in below(n, k) for k = 2"),
        ("forall A. G !full[A]", "!full[A]"),
        ("forall A, B. G (same(A, B: n) && X once(n[A] > 1))", "once(n[A] > 1)"),
    ] {
        assert_eq!(failing(&check(formula, PROGRAM)), quote);
    }
}

#[test]
fn a_failing_part_of_a_specification_or_a_formula_is_quoted() {
    for (specification, quote) in [
        ("INVARSPEC n >= 0 & (a.b -> -- why\n n in {0, 1})", "a.b -> n in {0, 1}"),
        ("LTLSPEC G fine", "fine"),
        ("LTLSPEC G (a.b -> Y (n mod 2 = 0))", "a.b -> Y (n mod 2 = 0)"),
        ("LTLSPEC F [1, 2] n = 0", "F [0, 1] n = 0"),
    ] {
        assert_eq!(
            failing(&htsl_reading("check - --json --timeout 600", format!("{MODEL}{specification}"))),
            quote
        );
    }
    assert_eq!(failing(&check(r#"forall A. G ({"n"_A < 9} & {2 > "n"_A})"#, MODEL)), r#"{2 > "n"_A}"#);
    assert_eq!(failing(&check("Forall A . G (a.b[A] -> (1 = n[A]))", MODEL)), "a.b[A] -> (1 = n[A])");
}

#[test]
fn a_premise_that_is_never_met_is_quoted() {
    let finished = check("G (3 < n + 0 -> F on[0])", PROGRAM);
    assert!(finished.stdout.contains("`3 < n + 0` is never true"), "{finished:?}");
    let finished =
        htsl_reading("check - --json --timeout 600", format!("{MODEL}LTLSPEC G (n mod 4 = 3 -> a.b)"));
    assert!(finished.stdout.contains("`n mod 4 = 3` is never true"), "{finished:?}");
}

#[test]
fn a_place_in_a_procedure_is_named_with_its_calls() {
    let text = "program p { cell n: int;
      proc inner() { n++; }
      proc outer() { inner(); }
      outer();
      inner();
    }";
    let graph = htsl_reading("graph -", text).stdout;
    for place in [
        "line 2 (in inner, called at line 3 in outer, called at line 4)",
        "line 2 (in inner, called at line 5)",
    ] {
        assert!(graph.contains(place), "{graph}");
    }
}
