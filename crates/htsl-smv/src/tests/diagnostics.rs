use htsl_core::{MAX_NESTING, SourceFile};

use super::{error, read};
use crate::{Claims, Format, load};

#[test]
fn each_mistake_is_named_and_placed() {
    for (text, expected) in [
        (
            "VAR u : process m; SPEC AF u.running MODULE m",
            "CTL cannot read the input `_process_selector_` @ u.running",
        ),
        (
            "VAR u : process m; MODULE m VAR v : boolean; ASSIGN next(v) := v; next(v) := v;",
            "`u.v` is assigned twice @ v",
        ),
        ("VAR u : process m; LTLSPEC u + 1 = 2 MODULE m", "found a process @ u"),
        ("SPEC A [TRUE & TRUE]", "expected `U`, found `]` @ ]"),
        ("SPEC AG TRUE FALSE", "expected the end of the formula, found `FALSE` @ FALSE"),
        ("SPEC EBF 3..2 TRUE", "expected a bound from 3 to 100000, found `2` @ 2"),
        ("LTLSPEC b U [2, 1] b", "expected a bound from 2 to 499, found `1` @ 1"),
        ("LTLSPEC AG (TRUE)", "there is no function `AG` @ AG @ an operator of CTL"),
        ("INIT count1 = 0", "`count1` is not declared @ count1 @ did you mean `count`?"),
        ("INIT count-1 = 0", "put blanks around it"),
        ("INIT b->b", "put a blank before `->`"),
        ("INIT count", "expected a Boolean, found an integer @ count"),
        ("ASSIGN init(b) := 0;", "expected a Boolean for `b`, found an integer @ 0"),
        ("ASSIGN init(b) := TRUE; b := FALSE;", "`b` is assigned twice"),
        ("ASSIGN next(b) := next(count) = 0; next(count) := toint(next(b));", "depends on itself"),
        ("DEFINE d := e; e := !d; INIT d", "is defined in terms of itself"),
        ("DEFINE a[0] := a; INIT a[count]", "nested too deeply"),
        ("VAR u : m; MODULE m VAR v : m;", "the module `m` contains itself"),
        ("VAR u : m(b); MODULE m", "`m` takes 0 arguments, and this gives it 1"),
        ("VAR u : bolean;", "did you mean `boolean`?"),
        ("VAR b : 0..1;", "`b` is declared twice"),
        ("VAR u : 3..1;", "the range 3..1 is empty"),
        ("VAR u : 0..count;", "expected a constant @ count"),
        ("VAR u : array 0..9999999 of boolean;", "too large"),
        ("IVAR i : boolean; INIT i", "the input `i` cannot be read here"),
        ("IVAR i : boolean; TRANS next(i)", "the input `i` cannot be read here"),
        ("IVAR i : boolean; LTLSPEC next(i)", "has no `next` value"),
        ("FROZENVAR f : boolean; ASSIGN next(f) := f;", "`f` is frozen"),
        ("INVAR next(b)", "`next` cannot be used here"),
        ("TRANS next(next(b))", "`next` cannot be used here @ next(b)"),
        ("INIT count = {1, 2}", "expected one value, found a set"),
        ("VAR s : {on, 1}; INIT s < 1", "found a symbol @ s"),
        ("VAR w : word[4]; INIT w = 3", "expected an unsigned word[4], found an integer @ 3"),
        ("VAR w : word[4]; INIT w = 0sb4_0", "found a signed word[4]"),
        ("INIT 0ub2_100 = 0ub2_0", "does not fit in 2 bits"),
        ("LTLSPEC toint(G b) = 1", "temporal operators may stand only under"),
        ("INIT case b : TRUE; LTLSPEC b", "expected `esac`, found `LTLSPEC`"),
        ("/-- open", "this comment never ends"),
        ("INIT b @", "unexpected character `@`"),
    ] {
        let found = error(&format!("MODULE main VAR b : boolean; count : 0..3; {text}"), None);
        assert!(found.contains(expected), "{text}: {found}");
    }
    assert!(error("MODULE other", None).contains("no `MODULE main`"));
    assert!(error("-- nothing", None).contains("has no module"));
}

#[test]
fn a_chain_is_one_level_and_nesting_is_limited() {
    let model = |condition: String| format!("MODULE main VAR b : boolean; n : 0..1; INVARSPEC {condition}");
    let many = 3 * MAX_NESTING;
    assert!(read(&model("b & ".repeat(many) + "b"), None).is_ok());
    assert!(read(&model("n - ".repeat(many) + "n < 0"), None).is_ok());
    assert!(
        read(&model(format!("case {} TRUE : b; esac", "n = 1 : !b; b : n = 0;".repeat(many / 4))), None)
            .is_ok()
    );
    assert!(read(&model("!".repeat(MAX_NESTING - 1) + "b"), None).is_ok());
    for deep in ["!".repeat(many) + "b", "(".repeat(many), "b -> ".repeat(many) + "b"] {
        assert!(error(&model(deep), None).contains("nested too deeply"));
    }
    let formula = format!("forall A. {}b[A]", "X ".repeat(2000));
    assert!(error(&model("b".to_owned()), Some(&formula)).contains("the limit is 1000"));
}

#[test]
fn definitions_that_double_are_shared() {
    let doubling: String =
        (0..200).map(|level| format!("d{} := d{level} xor (d{level} & 1 / n = 1);", level + 1)).collect();
    let translation =
        read(&format!("MODULE main VAR d0 : boolean; n : 0..1; DEFINE {doubling} INVARSPEC d200"), None);
    assert_eq!(translation.unwrap().fault_checks.len(), 1);
}

#[test]
fn errors_that_the_text_rules_out_need_no_check() {
    let checks = |next: &str| {
        let declarations = "n : 0..9; m : 0..9; s : {a, c, 7}; t : {a, b, c}; v : array 0..3 of 0..9;";
        read(&format!("MODULE main VAR {declarations} ASSIGN {next};"), None).unwrap().fault_checks.len()
    };
    for safe in [
        "next(n) := case n = 9 : 0; TRUE : n + 1; esac",
        "next(n) := m <= n ? n - m : (n + m) mod 10",
        "next(n) := case s = a : 0; s = c : 1; s = 7 : 2; esac",
        "next(n) := m > 0 ? n / m : v[n mod 4]",
        "next(s) := t = b ? s : t",
        "next(n) := toint(v[n] = 0 & m = 1 & n < 4)",
        "next(n) := toint(n / m = 1 | m = 0)",
        "next(n) := toint(v[n] = 0 -> n > 3) + toint(n < 4 -> v[n] = 0)",
    ] {
        assert_eq!(checks(safe), 0, "{safe}");
    }
    for doubtful in [
        "next(n) := n + 1",
        "next(n) := case s = a : 0; s = 7 : 2; esac",
        "next(n) := n / m",
        "next(n) := v[n]",
        "next(s) := t",
        "next(n) := toint(v[n] = 0 & n < 5)",
        "next(n) := toint(v[n] = 0 & v[n] != 0)",
        "next(n) := toint(v[n] = 0 -> n < 4)",
        "next(n) := toint(v[n] = 0 xor n < 4)",
    ] {
        assert_eq!(checks(doubtful), 1, "{doubtful}");
    }
}

#[test]
fn other_logics_do_not_hinder_a_formula_from_elsewhere() {
    let text = "MODULE main VAR b : boolean; SPEC A [ b U @ PSLSPEC always {b[*2]} |=> b@; LTLSPEC b COMPUTE MIN [b, b]";
    assert!(read(text, Some("forall A. b[A]")).unwrap().warnings.is_empty());
    assert_eq!(error(text, None), "unexpected character `@` @ @ @ ");
}

#[test]
fn there_is_one_model_or_one_for_each_quantifier() {
    let model = |name: &str| SourceFile::new(name, "MODULE main VAR b : boolean;");
    let files =
        [model("x/m.smv"), model("y/m.smv"), SourceFile::new("f", "forall A. exists B. exists C. b[A]")];
    let specification = load(&files, &[1, 0, 1], Claims::Formula(2)).unwrap().specification;
    let file = |binding: &htsl_core::Binding| specification.programs[binding.program].file;
    assert_eq!(specification.properties[0].prefix.iter().map(file).collect::<Vec<_>>(), [1, 0, 1]);
    assert_ne!(specification.programs[0].name, specification.programs[1].name);
    assert_eq!(
        load(&files, &[0, 1], Claims::Formula(2)).unwrap_err()[0].message,
        "there are 2 models for 3 quantifiers"
    );
}

#[test]
fn a_file_is_known_by_its_first_word_or_its_extension() {
    let format = |name: &str, text: &str| Format::of(&SourceFile::new(name, text));
    assert_eq!(format("<stdin>", "-- remark\nMODULE main"), Some(Format::Model));
    assert_eq!(format("f.txt", "Forall A . p[A]"), Some(Format::Formula));
    assert_eq!([format("M.SMV", "VAR"), format("f.hq", "")], [Some(Format::Model), Some(Format::Formula)]);
    assert_eq!([format("p.htsl", "MODULE"), format("p.smv", "program p {}"), format("p", "")], [None; 3]);
}
