use htsl_code::Claim::{Equivalent, NoLeak};

use crate::{answer, code, expect};

#[test]
fn an_output_counts_unless_a_release_before_it_differs() {
    let start =
        "%s = call i32 @secret();; %c = icmp eq i32 %s, 555555;; %p = alloca i8;; store i1 %c, ptr %p;;";
    let (release, output) =
        ("call void @htsl_declassify(ptr %p, i64 1);;", "call void @htsl_output(ptr %p, i64 1);;");
    expect(NoLeak, "holds", &format!("{start} {release} {output} ret i32 %n"));
    expect(NoLeak, "output 1 differs", &format!("{start} {output} {release} ret i32 %n"));
    expect(NoLeak, "the results differ", &format!("{start} {release} ret i32 %s"));
}

#[test]
fn a_release_that_only_one_run_reaches_releases_nothing() {
    let body = "%s = call i32 @secret();; %c = icmp eq i32 %s, 555555;; %p = alloca i32;; store i32 %s, ptr %p;; br i1 %c, label %a, label %b
                a:;; call void @htsl_declassify(ptr %p, i64 4);; ret i32 1;; b:;; ret i32 0";
    expect(NoLeak, "the results differ", body);
}

fn compare(old: &str, new: &str) -> String {
    answer(&code(old).compared_with(code(new)).unwrap(), Equivalent)
}

#[test]
fn only_the_new_code_answers_for_its_faults() {
    let (wrapping, strict) = ("%r = add i32 %n, 1;; ret i32 %r", "%r = add nsw i32 %n, 1;; ret i32 %r");
    assert_eq!(compare(strict, wrapping), "holds");
    assert!(compare(wrapping, strict).starts_with("the first ends, but in the second"));
    let rare = "%c = icmp eq i32 %n, 424242;; %r = select i1 %c, i32 0, i32 %n;; ret i32 %r";
    assert_eq!(compare("ret i32 %n", rare), "the results differ");
}
