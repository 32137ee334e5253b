use htsl_code::Claim::{Safe, Terminates};
use htsl_code::{Claim, Code, Integers};
use htsl_ir::Module;

use crate::{PRELUDE, answer};

/// The answer about `body`, which gets the signed input `%n`.
fn exactly(claim: Claim, body: &str) -> String {
    let (prelude, body) = (PRELUDE.replace(") {", ") #0 {"), body.replace(";;", "\n"));
    let text = format!(
        "{prelude}declare i32 @__VERIFIER_nondet_int()\nattributes #0 = {{ optnone }}\n\
         define i32 @f() #0 {{\nstart:\n%n = call i32 @__VERIFIER_nondet_int()\n{body}\n}}\n"
    );
    answer(&Code::link_with(&[Module::new("test.ll", text)], "f", Integers::Exact).unwrap(), claim)
}

#[test]
fn nothing_signed_overflows_and_inputs_have_any_size() {
    let grows =
        "%m = add nsw i32 %n, 1;; %more = icmp sgt i32 %m, %n;; call void @assert(i1 %more);; ret i32 0";
    assert_eq!(exactly(Safe, grows), "holds");
    let fits = "%fits = icmp sle i32 %n, 2147483647;; call void @assert(i1 %fits);; ret i32 0";
    assert_eq!(exactly(Safe, fits), "`reach_error` is called");
}

#[test]
fn a_number_may_double_for_ever() {
    let body =
        "br label %head;; head:;; %i = phi i32 [ %n, %start ], [ %next, %head ];; %next = mul nsw i32 %i, 2;;
        %more = icmp sgt i32 %next, 0;; br i1 %more, label %head, label %out;; out:;; ret i32 0";
    assert_eq!(exactly(Terminates, body), "this loop never ends");
    assert_eq!(exactly(Terminates, &body.replace("mul nsw", "sdiv")), "holds");
}

#[test]
fn only_a_number_that_fits_has_bits() {
    let small = "%low = icmp sge i32 %n, 0;; %high = icmp slt i32 %n, 9;; call void @htsl_assume(i1 %low);; call void @htsl_assume(i1 %high);;";
    let by_bytes = "%p = alloca i32;; store i32 %n, ptr %p;; %b = load i8, ptr %p;; ret i32 0";
    for body in ["%b = and i32 %n, 1;; ret i32 0", "%b = add i32 %n, 1;; ret i32 0", by_bytes] {
        assert!(
            exactly(Safe, body).starts_with("unknown: a run may get to the bits of an unbounded"),
            "{body}"
        );
        assert_eq!(exactly(Safe, &format!("{small} {body}")), "holds");
    }
}

#[test]
fn optimised_code_is_refused() {
    let modules = [Module::new("a.ll", "define void @f() {\nret void\n}")];
    assert!(Code::link_with(&modules, "f", Integers::Exact).err().unwrap().contains("not optimised"));
}
