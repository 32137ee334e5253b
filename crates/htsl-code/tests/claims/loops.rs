use htsl_code::Claim::{Safe, Terminates};

use crate::expect;

/// Counts in a byte up to `%n`.
const COUNTER: &str = "br label %head
    head:;; %i = phi i8 [ 0, %start ], [ %next, %head ];; %next = add i8 %i, 1;; %wide = zext i8 %i to i32;;
    %more = icmp ult i32 %wide, %n;; br i1 %more, label %head, label %out;; out:;; ret i32 0";

#[test]
fn a_counter_that_wraps_never_gets_there() {
    expect(Terminates, "this loop never ends", COUNTER);
    expect(
        Terminates,
        "holds",
        &format!("%small = icmp ult i32 %n, 20;; call void @htsl_assume(i1 %small);; {COUNTER}"),
    );
}

#[test]
fn a_byte_written_above_an_array_is_kept_at_a_cut() {
    let body = "%a = alloca [5000 x i8];; call ptr @memset(ptr %a, i32 0, i64 1);; br label %head
        head:;; %i = phi i32 [ 0, %start ], [ %next, %head ];; %v = load i8, ptr %a;; %zero = icmp eq i8 %v, 0;; call void @assert(i1 %zero);;
        %slot = urem i32 %i, 5000;; %at = getelementptr i8, ptr %a, i32 %slot;; store i8 1, ptr %at;; store i8 0, ptr %a;;
        %next = add i32 %i, 1;; %more = icmp ult i32 %i, %n;; br i1 %more, label %head, label %out;; out:;; ret i32 0";
    expect(Safe, "holds", body);
}

#[test]
fn a_loop_that_only_a_fault_ends_draws_a_caution() {
    let body = "br label %head
        head:;; %i = phi i32 [ %n, %start ], [ %next, %head ];; %next = add nsw i32 %i, 1073741824;;
        %more = icmp sgt i32 %next, 0;; br i1 %more, label %head, label %out;; out:;; ret i32 0";
    let finding = crate::check(&crate::code(body), Terminates);
    assert_eq!(finding.verdict, htsl_code::Verdict::Holds);
    assert_eq!(finding.cautions[0].kind, htsl_code::CautionKind::Fault);
}

#[test]
fn cells_change_at_once() {
    let body = "br label %head
        head:;; %a = phi i32 [ 1, %start ], [ %b, %head ];; %b = phi i32 [ 2, %start ], [ %a, %head ];; %i = phi i32 [ %n, %start ], [ %next, %head ];;
        %differ = icmp ne i32 %a, %b;; call void @assert(i1 %differ);;
        %next = add i32 %i, -1;; %more = icmp ne i32 %i, 0;; br i1 %more, label %head, label %out;; out:;; ret i32 0";
    expect(Safe, "holds", body);
}

#[test]
fn a_loop_with_two_ways_in_is_followed_from_both() {
    let body = "%p = alloca i32;; store i32 0, ptr %p;; %rare = icmp eq i32 %n, 31337;; br i1 %rare, label %b, label %a
        a:;; %x = load i32, ptr %p;; %y = add i32 %x, 1;; store i32 %y, ptr %p;; br label %b
        b:;; %v = load i32, ptr %p;; %w = add i32 %v, 1;; store i32 %w, ptr %p;; %more = icmp ult i32 %w, 6;; br i1 %more, label %a, label %out
        out:;; %good = icmp ule i32 %w, 7;; call void @assert(i1 %good);; ret i32 0";
    expect(Safe, "holds", body);
    expect(Safe, "`reach_error`", &body.replace("%w, 7", "%w, 6"));
}

/// A loop that `%n` ends, with one allocation before it and one in each round. `%p` is that of the round before.
fn rounds_with_allocations(before_free: &str, in_round_20: &str) -> String {
    format!(
        "br label %head
        head:;; %i = phi i32 [ 0, %start ], [ %next, %on ];; %p = phi ptr [ null, %start ], [ %q, %on ];;
        %is_late = icmp eq i32 %i, 20;; %more = icmp ult i32 %i, %n;; br i1 %more, label %body, label %out
        body:;; {before_free};; call void @free(ptr %p);;
        %q = call ptr @malloc(i64 40);; %there = icmp ne ptr %q, null;; call void @htsl_assume(i1 %there);;
        %is_rare = icmp eq i32 %n, 54321;; %both = and i1 %is_late, %is_rare;; br i1 %both, label %late, label %on
        late:;; {in_round_20};; br label %on
        on:;; %next = add i32 %i, 1;; br label %head;; out:;; ret i32 0"
    )
}

#[test]
fn an_allocation_is_not_the_one_that_its_round_has_freed() {
    expect(Safe, "an object is accessed after", &rounds_with_allocations("", "store i8 1, ptr %p"));
    expect(Safe, "holds", &rounds_with_allocations("", "store i8 1, ptr %q"));
}

#[test]
fn unwritten_bytes_are_not_those_of_the_round_before() {
    let read = "%is_null = icmp eq ptr %p, null;; %from = select i1 %is_null, ptr %own, ptr %p;; %old = load i8, ptr %from";
    let body = rounds_with_allocations(
        read,
        "%new = load i8, ptr %q;; %same = icmp eq i8 %old, %new;; call void @assert(i1 %same)",
    );
    expect(Safe, "`reach_error`", &format!("%own = alloca i8;; {body}"));
}

#[test]
fn pointers_to_two_objects_that_have_ended_stay_apart() {
    let body = "%a = call ptr @malloc(i64 1);; %b = call ptr @malloc(i64 1);; %has_a = icmp ne ptr %a, null;; %has_b = icmp ne ptr %b, null;;
        call void @htsl_assume(i1 %has_a);; call void @htsl_assume(i1 %has_b);; call void @free(ptr %a);; call void @free(ptr %b);; br label %head
        head:;; %i = phi i32 [ 0, %start ], [ %next, %head ];; %next = add i32 %i, 1;; %more = icmp ult i32 %i, %n;; br i1 %more, label %head, label %out
        out:;; %same = icmp eq ptr %a, %b;; %other = icmp ne i32 %i, 20;; %good = or i1 %same, %other;; call void @assert(i1 %good);; ret i32 0";
    expect(Safe, "`reach_error`", body);
}
