use htsl_code::Claim::Safe;

use crate::expect;

#[test]
fn poison_is_only_a_fault_where_it_is_used() {
    let sum = "%sum = add nsw i32 %n, 7;; %small = icmp slt i32 %n, 100;;";
    expect(Safe, "holds", &format!("{sum} %r = select i1 %small, i32 %sum, i32 0;; ret i32 %r"));
    expect(Safe, "a value is used", &format!("{sum} %r = select i1 %small, i32 0, i32 %sum;; ret i32 %r"));
}

#[test]
fn a_run_goes_on_after_poison_that_it_does_not_use() {
    let body = "%sum = add nsw i32 %n, 1;; %other = icmp ne i32 %n, 2147483647;; call void @assert(i1 %other);; ret i32 0";
    expect(Safe, "`reach_error`", body);
}

#[test]
fn frozen_poison_is_any_value() {
    let body = "%wide = shl i32 0, %n;; %any = freeze i32 %wide;; %other = icmp ne i32 %any, 77;;
                call void @assert(i1 %other);; ret i32 0";
    expect(Safe, "`reach_error`", body);
}

#[test]
fn poison_stays_in_its_own_bytes() {
    let body = "%pair = alloca i16;; store i16 0, ptr %pair;; %odd = trunc i32 %n to i1;; br i1 %odd, label %a, label %b
                a:;; store i8 poison, ptr %pair;; br label %b
                b:;; %high = getelementptr i8, ptr %pair, i64 1;; %byte = load i8, ptr %high;; %r = zext i8 %byte to i32;; ret i32 %r";
    expect(Safe, "holds", body);
    expect(Safe, "a value is used", &body.replace("i64 1", "i64 0"));
}

#[test]
fn division_has_two_faults() {
    expect(Safe, "a number is divided by zero", "%d = sub i32 %n, 99999;; %q = udiv i32 1, %d;; ret i32 %q");
    expect(Safe, "signed arithmetic overflows", "%q = sdiv i32 %n, -1;; ret i32 %q");
}

#[test]
fn what_has_no_meaning_only_matters_if_a_run_gets_there() {
    let body = "%odd = or i32 %n, 1;; %rare = icmp eq i32 %odd, 12345;; br i1 %rare, label %a, label %b
                a:;; %sum = fadd double 1.0, 2.0;; br label %b;; b:;; ret i32 0";
    expect(Safe, "unknown: a run may get to floating-point arithmetic at test.ll:", body);
    expect(Safe, "holds", &body.replace("12345", "12344"));
    expect(Safe, "unknown: a run may get to a call of `elsewhere`", "call void @elsewhere();; ret i32 0");
    expect(Safe, "unknown: a run may get to inline assembly", r#"call void asm "nop", ""();; ret i32 0"#);
    expect(
        Safe,
        "holds",
        r#"%m = call i32 asm "", "=r,0"(i32 %n);; %same = icmp eq i32 %m, %n;; call void @assert(i1 %same);; ret i32 0"#,
    );
}
