use htsl_code::Claim::ConstantTime;
use htsl_code::{CautionKind, Giver, Verdict};

use crate::{check, code, expect};

const BRANCH: &str = "br i1 %c, label %a, label %b;; a:;; br label %b;; b:;; ret i32 0";

#[test]
fn a_leak_behind_one_value_of_each_input_is_found() {
    let body = format!(
        "%s = call i32 @secret();; %x = icmp eq i32 %s, 987654;; %y = icmp eq i32 %n, 456789;; %c = and i1 %x, %y;; {BRANCH}"
    );
    let Verdict::Violated(found) = check(&code(&body), ConstantTime).verdict else { panic!("no leak") };
    let given = |run: usize, giver| {
        found.runs[run].inputs.iter().find(|input| input.giver == giver).unwrap().bytes.clone()
    };
    assert_eq!([given(0, Giver::Argument), given(1, Giver::Argument)], [456_789_u32.to_le_bytes(); 2]);
    assert_eq!(
        [0, 1].into_iter().filter(|run| given(*run, Giver::Secret) == 987_654_u32.to_le_bytes()).count(),
        1
    );
}

#[test]
fn addresses_divisions_and_the_library_leak() {
    let secret = "%s = call i32 @secret();; %t = alloca [4 x i8];;";
    expect(
        ConstantTime,
        "an address",
        &format!(
            "{secret} %i = and i32 %s, 3;; %at = getelementptr i8, ptr %t, i32 %i;; store i8 0, ptr %at;; ret i32 0"
        ),
    );
    expect(ConstantTime, "an operand of a division", &format!("{secret} %q = udiv i32 %s, 3;; ret i32 %q"));
    let compare =
        "%u = alloca i32;; store i32 %s, ptr %u;; %r = call i32 @memcmp(ptr %t, ptr %u, i64 4);; ret i32 %r";
    expect(ConstantTime, "a branch in `memcmp`", &format!("{secret} {compare}"));
}

#[test]
fn a_secret_that_cancels_is_none() {
    let body = "%s = call i32 @secret();; %m = xor i32 %n, %s;; %back = xor i32 %m, %s;; %c = icmp eq i32 %back, 5;;";
    expect(ConstantTime, "holds", &format!("{body} {BRANCH}"));
}

#[test]
fn only_what_has_been_declassified_may_show() {
    let release = "%s = call i32 @secret();; %low = and i32 %s, 1;; %p = alloca i32;; store i32 %low, ptr %p;; call void @htsl_declassify(ptr %p, i64 4);;";
    expect(ConstantTime, "holds", &format!("{release} %c = trunc i32 %s to i1;; {BRANCH}"));
    expect(ConstantTime, "a branch", &format!("{release} %c = icmp eq i32 %s, 1000001;; {BRANCH}"));
}

#[test]
fn a_select_on_a_secret_is_a_caution() {
    let finding = check(
        &code(
            "%s = call i32 @secret();; %c = icmp eq i32 %s, 0;; %r = select i1 %c, i32 1, i32 %n;; ret i32 %r",
        ),
        ConstantTime,
    );
    assert_eq!(finding.verdict, Verdict::Holds);
    assert_eq!(
        finding.cautions.iter().map(|caution| caution.kind).collect::<Vec<_>>(),
        [CautionKind::Select]
    );
}

#[test]
fn a_secret_that_takes_rounds_to_reach_a_branch_is_followed() {
    let body = "%s = call i32 @secret();; br label %head
        head:;; %i = phi i32 [ 0, %start ], [ %next, %head ];; %mix = phi i32 [ 0, %start ], [ %sum, %head ];;
        %late = icmp eq i32 %i, 40;; %part = select i1 %late, i32 %s, i32 1;; %sum = add i32 %mix, %part;; %next = add i32 %i, 1;;
        %more = icmp ult i32 %next, %n;; br i1 %more, label %head, label %out
        out:;; %c = icmp eq i32 %mix, 77777;;";
    expect(ConstantTime, "a branch", &format!("{body} {BRANCH}"));
    expect(ConstantTime, "holds", &format!("{} {BRANCH}", body.replace("%mix, 77777", "%i, 77777")));
}

#[test]
fn a_mark_on_an_object_that_a_secret_chooses_hides_no_leak() {
    let body = "%s = call i32 @secret();; %c = icmp eq i32 %s, 777777;; %x = alloca i8;; %y = alloca i8;;
        %p = select i1 %c, ptr %x, ptr %y;; call void @htsl_output(ptr %p, i64 1);;";
    expect(ConstantTime, "unknown: a run may get to a mark", &format!("{body} {BRANCH}"));
}
