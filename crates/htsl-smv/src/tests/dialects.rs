use htsl_core::Formula;

use super::{MODEL, error, read};

/// The body, and the number of warnings.
fn body(formula: &str) -> (Formula, usize) {
    let mut translation = read(MODEL, Some(formula)).unwrap_or_else(|errors| panic!("{formula}: {errors:?}"));
    (translation.specification.properties.remove(0).body, translation.warnings.len())
}

/// Each case is a text, the same with all brackets in AutoHyper 1's dialect, and whether it draws a warning.
fn assert_groups(prefix: &str, cases: &[(&str, &str, bool)]) {
    for (text, bracketed, warns) in cases {
        let ((found, warnings), (expected, _)) =
            (body(&format!("{prefix} {text}")), body(&format!("forall A. exists B. {bracketed}")));
        assert_eq!((found, warnings > 0), (expected, *warns), "{text}");
    }
}

#[test]
fn autohyper_groups_to_the_left() {
    assert_groups(
        "forall A. exists B.",
        &[
            (r#"G "p"_A & "q"_B"#, "(G {p}_A) & {q}_B", false),
            (r#""p"_A -> F "q"_A -> "r"_B"#, "({p}_A -> (F {q}_A)) -> {r}_B", true),
            (r#""p"_A U "q"_A U "r"_B"#, "({p}_A U {q}_A) U {r}_B", true),
            (r#""p"_A & "q"_A U "r"_B | 0"#, "({p}_A & ({q}_A U {r}_B)) | false", false),
            (r#"F!"p"_A xor X"q"_B"#, "!((F (!{p}_A)) <-> (X {q}_B))", false),
            (r#""p"_A M "q"_B"#, "!((!{p}_A) W (!{q}_B))", false),
            (r#"{"x"_A - "y"_A + 1 = 2}"#, "{x - (y + 1) = 2}_A", true),
            (r#"{"x"_A + "y"_A * 2 - 1 < 2}"#, "{x + y * 2 - 1 < 2}_A", false),
            (r#"{!"x"_A = 1 & "unit.FAIL"_A}"#, "{!(x = 1) & unit.FAIL}_A", false),
            (r#"{"PIN[2]"_A = "PIN[0]"_B}"#, "{PIN[2]}_A = {PIN[0]}_B", false),
            (r#"{"mode"_A = busy}"#, "{mode = busy}_A", false),
        ],
    );
}

#[test]
fn hyperqb_2_has_the_loosest_equality() {
    assert_groups(
        "Forall A . Exists B .",
        &[
            ("p[A] -> F q[A] -> r[B]", "{p}_A -> ((F {q}_A) -> {r}_B)", false),
            ("p[A] & q[A] = r[B]", "({p}_A & {q}_A) <-> {r}_B", true),
            ("G p[A] = q[B]", "(G {p}_A) <-> {q}_B", true),
            ("F(p[A]) = F(p[B])", "(F {p}_A) <-> (F {p}_B)", false),
            ("p[A] R q[A] U r[B]", "({p}_A R {q}_A) U {r}_B", true),
            ("F~(x[A] = 3) | FALSE", "(F (!{x = 3}_A)) | 0", false),
            ("Gp[A]", "G {p}_A", false),
            ("(w[A] = #b101) & (w[B] = 5)", "{w = 0ub3_101}_A & {w = 0ub3_101}_B", false),
        ],
    );
}

#[test]
fn hyperqb_1_has_the_loosest_conjunction() {
    assert_groups(
        "forall A. exists B.",
        &[
            (r"p[A] /\ q[A] -> r[B]", "{p}_A & ({q}_A -> {r}_B)", true),
            (r"p[A] /\ q[A] \/ r[B]", "{p}_A & ({q}_A | {r}_B)", true),
            (r"G p[A] /\ F~(q[B])", "(G {p}_A) & (F (!{q}_B))", false),
            ("~p[A] U q[B]", "!({p}_A U {q}_B)", true),
            ("GOAL[A] U *PIN[2][A] = PIN[1][B]*", "{GOAL}_A U {PIN[2]}_A = {PIN[1]}_B", false),
            ("unit-FAIL[A] <-> p1-TOKEN[B]", "{unit.FAIL}_A <-> {p1-TOKEN}_B", false),
            ("\n# a \"remark\"\np[A]", "{p}_A", false),
            ("\nq[A] /\\ # a remark\np[A]", "{p}_A", true),
        ],
    );
}

#[test]
fn what_is_no_hyperltl_is_refused_by_name() {
    for (formula, expected) in [
        ("Forall A . Exists B . E t . G p[A][t]", "(A-HLTL)"),
        ("Forall A . G p[A][t]", "(A-HLTL)"),
        (r#"forall A. E q. G "p"_A"#, "quantified propositions"),
        ("Forall A . F(GOAL[A])", "reads the `G` of `GOAL` as an operator"),
        ("Forall A . p[B]", "no quantifier binds the trace `B` @ B"),
        ("forall A. exists A. p[A]", "bound twice"),
        ("Forall A . p[A] & x[A] = 1", "expected a Boolean, found an integer @ x[A]"),
        ("Forall A . x[A] != 1", "dialect of HyperQB 2.0"),
        ("forall A. {next(p)}_A", "`next` cannot be used here"),
        ("G p[A]", "expected a quantifier"),
    ] {
        let found = error(MODEL, Some(formula));
        assert!(found.contains(expected), "{formula}: {found}");
    }
}

#[test]
fn a_trace_may_be_called_e() {
    assert!(matches!(body("Exists E . G p[E]"), (Formula::Globally(_), 0)));
}
