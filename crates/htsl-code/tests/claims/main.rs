//! Small programs in IR, each with a verdict that one mistake in the meaning would turn.

mod bad_input;
mod integers;
mod loops;
mod memory;
mod pairs;
mod poison;
mod timing;

use std::time::Duration;

use htsl_code::{Claim, Code, Finding, Verdict};
use htsl_ir::Module;

const PRELUDE: &str = "
declare void @htsl_public(ptr, i64)
declare void @htsl_secret(ptr, i64)
declare void @htsl_output(ptr, i64)
declare void @htsl_declassify(ptr, i64)
declare void @htsl_assume(i1)
declare void @reach_error()
declare ptr @malloc(i64)
declare void @free(ptr)
declare i32 @memcmp(ptr, ptr, i64)
declare ptr @memset(ptr, i32, i64)
declare i32 @printf(ptr, ...)
declare ptr @llvm.stacksave()
declare void @llvm.stackrestore(ptr)
declare void @elsewhere()

define void @assert(i1 %holds) {
  br i1 %holds, label %good, label %bad
bad:
  call void @reach_error()
  unreachable
good:
  ret void
}

define i32 @secret() {
  %place = alloca i32
  call void @htsl_secret(ptr %place, i64 4)
  %value = load i32, ptr %place
  ret i32 %value
}
";

/// The function `i32 @f(i32 %n)` with this body, in which `;;` ends a line.
fn code(body: &str) -> Code {
    let text = format!("{PRELUDE}\ndefine i32 @f(i32 %n) {{\nstart:\n{}\n}}\n", body.replace(";;", "\n"));
    Code::link(&[Module::new("test.ll", text)], "f").unwrap()
}

fn check(code: &Code, claim: Claim) -> Finding {
    let mut options = hypercheck::Options::default();
    options.timeout = Duration::from_secs(300);
    htsl_code::check(code, claim, &options, &mut |_| {})
}

/// `holds`, or what goes wrong, or `unknown` and the reason.
fn answer(code: &Code, claim: Claim) -> String {
    match check(code, claim).verdict {
        Verdict::Holds => "holds".to_owned(),
        Verdict::Violated(found) => found.message,
        Verdict::Unknown(reason) => format!("unknown: {reason}"),
    }
}

#[track_caller]
fn expect(claim: Claim, start: &str, body: &str) {
    let answer = answer(&code(body), claim);
    assert!(answer.starts_with(start), "expected `{start}`, got `{answer}`");
}
