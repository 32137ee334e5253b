//! Code on the command line. It is given as IR, so that no compiler is needed.

use tempfile::TempDir;

use crate::support::{Finished, htsl};

/// The globals `int8_t level = -2`, `_Bool done` and `struct { uint8_t last[2]; _Bool on; } log`. The entry `f` has
/// `body`, in which `;;` ends a line, and the public byte `%any`.
fn device(body: &str) -> String {
    let body = body.replace(";;", "\n");
    format!(
        r#"@level = global i8 -2, !dbg !0
@done = global i8 0, !dbg !1
@log = global [3 x i8] zeroinitializer, !dbg !2
declare void @htsl_observe()
declare void @elsewhere()
declare i8 @__VERIFIER_nondet_uchar()
define void @f() {{
start:
store i8 1, ptr @done
store i8 0, ptr @log
br label %head
head:
%any = call i8 @__VERIFIER_nondet_uchar()
%level = load i8, ptr @level
{body}
}}
!0 = !DIGlobalVariable(name: "level", type: !3)
!1 = !DIGlobalVariable(name: "done", type: !4)
!2 = !DIGlobalVariable(name: "log", type: !5)
!3 = !DIBasicType(name: "char", size: 8, encoding: DW_ATE_signed_char)
!4 = !DIBasicType(name: "_Bool", size: 8, encoding: DW_ATE_boolean)
!5 = !DICompositeType(tag: DW_TAG_structure_type, size: 24, elements: !6)
!6 = !{{!7, !8}}
!7 = !DIDerivedType(tag: DW_TAG_member, name: "last", baseType: !9, size: 16)
!8 = !DIDerivedType(tag: DW_TAG_member, name: "on", baseType: !4, size: 8, offset: 16)
!9 = !DICompositeType(tag: DW_TAG_array_type, baseType: !10, size: 16, elements: !11)
!10 = !DIBasicType(name: "unsigned char", size: 8, encoding: DW_ATE_unsigned_char)
!11 = !{{!12}}
!12 = !DISubrange(count: 2)
"#
    )
}

const AGAIN: &str = "call void @htsl_observe();; br label %head";

/// A folder with `device.ll`, and with `claims.htsl`, which has `text`.
fn folder(body: &str, text: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("device.ll"), device(body)).unwrap();
    std::fs::write(folder.path().join("claims.htsl"), text).unwrap();
    folder
}

fn check(body: &str, formulas: &[&str]) -> Finished {
    let properties: String = formulas
        .iter()
        .enumerate()
        .map(|(index, formula)| format!("property p{index}: {formula};\n"))
        .collect();
    let folder = folder(body, &format!("program device from \"device.ll\" entry f;\n{properties}"));
    htsl(&format!("check {}/claims.htsl --json --timeout 600", folder.path().display()))
}

#[test]
fn a_global_is_the_int_of_its_value_and_wraps() {
    let counts = format!("%next = add i8 %level, 1;; store i8 %next, ptr @level;; {AGAIN}");
    let formulas = [
        "level = -1 && X level = 0",
        "G (level = 127 -> X level = -128)",
        "G level > -100",
        "G (done_ && !done)",
    ];
    assert_eq!(check(&counts, &formulas).each("verdict"), ["holds", "holds", "violated", "holds"]);
}

#[test]
fn fields_and_elements_are_read_and_returning_sets_done() {
    let body = "%second = getelementptr i8, ptr @log, i64 1;; store i8 200, ptr %second;; call void @htsl_observe();;
                %on = getelementptr i8, ptr @log, i64 2;; store i8 1, ptr %on;; ret void";
    let formulas =
        ["log.last[0] = 0 && log.last[1] = 200 && !log.on && !done", "X G (done && log.on)", "G !done"];
    assert_eq!(check(body, &formulas).each("verdict"), ["holds", "holds", "violated"]);
}

#[test]
fn a_partner_has_exactly_the_runs_of_the_code() {
    let formulas = ["exists A. G level[A] = 6", "exists A. F level[A] = 7"];
    for even in ["shl i8 %any, 1", "and i8 %any, 166"] {
        let body = format!("%even = {even};; store i8 %even, ptr @level;; {AGAIN}");
        assert_eq!(check(&body, &formulas).each("verdict"), ["holds", "violated"], "{even}");
    }
}

#[test]
fn no_property_sees_the_middle_of_a_step_that_has_a_fault() {
    let body = format!(
        "store i8 5, ptr @level;; %again = icmp eq i8 %any, 9;; br i1 %again, label %head, label %on
         on:;; %quotient = udiv i8 1, %any;; store i8 -2, ptr @level;; {AGAIN}"
    );
    let finished = check(&body, &["G level = -2", "G !faulted"]);
    assert_eq!(finished.each("verdict"), ["holds", "violated"]);
    assert!(finished.stdout.contains("a number is divided by zero"), "{}", finished.stdout);
}

#[test]
fn what_has_no_meaning_only_matters_if_a_run_gets_there() {
    let body = format!(
        "%odd = or i8 %any, 1;; %rare = icmp eq i8 %odd, 77;; br i1 %rare, label %away, label %on
         away:;; call void @elsewhere();; br label %on;; on:;; {AGAIN}"
    );
    assert!(check(&body, &["G level = -2"]).each("reason")[0].contains("a call of `elsewhere`"));
    assert_eq!(check(&body.replace("77", "78"), &["G level = -2"]).each("verdict"), ["holds"]);
}

#[test]
fn bad_code_is_an_error_at_its_program() {
    for (source, message) in [
        (r#""device.ll""#, "there is no function `main`"),
        (r#""missing.c""#, "cannot read"),
        (r#""device.ll", "device.ll" entry f"#, "is defined both"),
        ("device", "a file's name in double quotes"),
    ] {
        let folder = folder(AGAIN, &format!("program device from {source};\nproperty p: G true;\n"));
        let finished = htsl(&format!("check {}/claims.htsl", folder.path().display()));
        assert_eq!(finished.status, 2);
        assert!(
            finished.stderr.contains(message) && finished.stderr.contains("claims.htsl:1:"),
            "{}",
            finished.stderr
        );
    }
}

#[test]
fn the_formatter_keeps_a_program_from_code() {
    let text = "program from from \"a.c\", \"b.c\" entry entry;\n\nproperty p: G from = entry;\n";
    let folder = folder(AGAIN, text);
    assert_eq!(htsl(&format!("fmt --check {}/claims.htsl", folder.path().display())).status, 0);
}

#[test]
fn the_page_shows_the_line_and_the_inputs_as_text() {
    let folder = folder("%quotient = udiv i8 1, %any ; <b>\nret void", "");
    let finished = htsl(&format!("check {}/device.ll --entry f --html -", folder.path().display()));
    assert_eq!(finished.status, 1);
    for part in
        ["<div class=\"line current\"><i>15</i>%quotient = udiv i8 1, %any ; &lt;b&gt;</div>", "<td>0</td>"]
    {
        assert!(finished.stdout.contains(part), "{}", finished.stdout);
    }
}
