use htsl_code::Claim::Safe;

use crate::expect;

const ALLOCATED: &str =
    "%p = call ptr @malloc(i64 8);; %there = icmp ne ptr %p, null;; call void @htsl_assume(i1 %there);;";

#[test]
fn an_allocation_may_fail_and_ends_once() {
    expect(Safe, "a null pointer", "%p = call ptr @malloc(i64 8);; store i8 0, ptr %p;; ret i32 0");
    expect(Safe, "holds", &format!("{ALLOCATED} store i8 0, ptr %p;; call void @free(ptr %p);; ret i32 0"));
    expect(
        Safe,
        "an object is accessed after",
        &format!("{ALLOCATED} call void @free(ptr %p);; store i8 0, ptr %p;; ret i32 0"),
    );
    expect(
        Safe,
        "what is freed",
        &format!("{ALLOCATED} call void @free(ptr %p);; call void @free(ptr %p);; ret i32 0"),
    );
}

#[test]
fn an_object_that_one_path_frees_dangles_after_the_paths_meet() {
    let body = "%rare = icmp eq i32 %n, 70000;; br i1 %rare, label %a, label %b
                a:;; call void @free(ptr %p);; br label %b;; b:;; store i8 0, ptr %p;; ret i32 0";
    expect(Safe, "an object is accessed after", &format!("{ALLOCATED} {body}"));
}

#[test]
fn the_last_byte_of_an_access_counts() {
    let body = "%a = alloca [4003 x i8];; %i = urem i32 %n, 4000;; %at = getelementptr i8, ptr %a, i32 %i;;
                store i32 %n, ptr %at;; %back = load i32, ptr %at;; %same = icmp eq i32 %back, %n;; call void @assert(i1 %same);; ret i32 0";
    expect(Safe, "holds", body);
    expect(Safe, "an access is out of bounds: 4 bytes at offset 3999", &body.replace("4003", "4002"));
}

#[test]
fn unwritten_bytes_are_any() {
    for size in [4, 400] {
        let body = format!(
            "%a = alloca [{size} x i8];; %v = load i32, ptr %a;; %other = icmp ne i32 %v, 1234567;; call void @assert(i1 %other);; ret i32 0"
        );
        expect(Safe, "`reach_error`", &body);
    }
}

#[test]
fn a_fill_of_unknown_length_reaches_as_far_as_it_says() {
    let body = "%a = alloca [9 x i8];; %last = getelementptr i8, ptr %a, i64 8;; store i8 1, ptr %last;;
                %wide = zext i32 %n to i64;; %short = icmp ult i64 %wide, 9;; call void @htsl_assume(i1 %short);;
                call ptr @memset(ptr %a, i32 0, i64 %wide);; %v = load i1, ptr %last;; call void @assert(i1 %v);; ret i32 0";
    expect(Safe, "holds", body);
    expect(Safe, "`reach_error`", &body.replace("%wide, 9", "%wide, 10"));
}

#[test]
fn either_of_two_objects_may_come_first() {
    for order in ["ult", "ugt"] {
        let body = format!(
            "%a = alloca i8;; %b = alloca i8;; %c = icmp {order} ptr %a, %b;; call void @assert(i1 %c);; ret i32 0"
        );
        expect(Safe, "`reach_error`", &body);
    }
}

#[test]
fn lanes_are_little_endian() {
    let body = "%v = bitcast i32 %n to <4 x i8>;; %w = shufflevector <4 x i8> %v, <4 x i8> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>;;
                %m = bitcast <4 x i8> %w to i32;; %s = call i32 @llvm.bswap.i32(i32 %n);; %same = icmp eq i32 %m, %s;; call void @assert(i1 %same);;
                %low = extractelement <4 x i8> %v, i32 0;; %cut = trunc i32 %n to i8;; %too = icmp eq i8 %low, %cut;; call void @assert(i1 %too);; ret i32 0";
    expect(Safe, "holds", body);
}

#[test]
fn an_address_may_be_high() {
    let body = "%a = alloca i8;; %bits = ptrtoint ptr %a to i64;; %positive = icmp sgt i64 %bits, 0;; call void @assert(i1 %positive);; ret i32 0";
    expect(Safe, "`reach_error`", body);
}

#[test]
fn restoring_the_stack_ends_what_lies_above() {
    let body = "%below = alloca i8;; %top = call ptr @llvm.stacksave();; %above = alloca i8, i32 9;;
                call void @llvm.stackrestore(ptr %top);; store i8 0, ptr %below;; ret i32 0";
    expect(Safe, "holds", body);
    expect(Safe, "an object is accessed after", &body.replace("ptr %below", "ptr %above"));
}

#[test]
fn a_format_that_writes_is_not_ignored() {
    let body = r#"%format = alloca [6 x i8];; store [6 x i8] c"%%n%s\00", ptr %format;;
                  call i32 (ptr, ...) @printf(ptr %format, ptr %format);; ret i32 0"#;
    expect(Safe, "holds", body);
    expect(Safe, "unknown: a run may get to a format", &body.replace("%%n%s", "a%hhn"));
}
