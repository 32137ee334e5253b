//! Claims about whole runs, which take ranks or a run that goes on for ever.

use hypercheck::Verdict;

use crate::{by, proves};

#[test]
fn a_flag_settles_under_a_test_that_has_settled() {
    let sweep = "param last: int where last >= 1; param wanted: int where 0 <= wanted && wanted <= last;
        program disk { input now busy: bool; cell head: int; cell inward: bool; fair !busy;
        loop { if !busy { if head = last { inward := true; } if head = 0 { inward := false; } head += ite(inward, -1, 1); } observe; } }
        property visited: G F head = wanted;";
    proves("templates", sweep, ["if head = last {", "if head >= last - 1 {"]);
}

#[test]
fn a_distance_counts_only_in_one_phase() {
    let search = "param length: int where length >= 0; param shared: int where 0 <= shared && shared <= length;
        program mirror { input now lost: bool; cell at: int = length; cell good: int = shared; fair !lost;
        loop { if !lost { if at <= good { at := min(at + 1, length); good := max(good, at); } else { at--; } } observe; } }
        property copied: F G good = length;";
    proves("templates", search, ["if at <= good {", "if at < good {"]);
}

#[test]
fn two_traces_settle_one_after_the_other() {
    let follower = "program follower { input now goal: int; cell at: int = *; cell rest: int;
        loop { if rest > 0 { rest--; } else if at < goal { at++; rest := 1; } else if at > goal { at--; rest := 2; } observe; } }
        property meet: forall A, B. (G same(A, B: goal) && F G goal[A] = prev(goal[A])) -> F G same(A, B: at);";
    proves("templates", follower, ["at > goal", "at > goal + 1"]);
}

const COUNTS_AT_ITS_OWN_PACE: &str = "program p { cell pace: int = * in 0..2; cell out: int; observe;
    loop { for i in 1..pace { observe; } out++; observe; } }
    property q: forall A, B per change(out). G out[A] = out[B];";

#[test]
fn a_wrong_guess_that_the_last_change_has_come_is_no_run() {
    assert_eq!(by(&["templates", "splits"], COUNTS_AT_ITS_OWN_PACE), Verdict::Holds);
}

#[test]
fn a_walk_backs_out_of_wrong_guesses() {
    let stops = COUNTS_AT_ITS_OWN_PACE.replace("out++;", "if pace != 2 || out < 6 { out++; }");
    assert_eq!(by(&["simulation"], &stops), Verdict::Violated);
}
