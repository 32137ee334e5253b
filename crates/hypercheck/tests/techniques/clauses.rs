//! The kinds of invariant that are learnt as clauses.

use super::proves;

#[test]
fn clauses_prove_a_lock_whose_control_lives_in_data() {
    let lock = "program lock { cell p, q, a, b, next, serving: int; loop {
        if * { if p = 0 { a := next; next++; p := 1; } else if p = 1 { if a = serving { p := 2; } } else { serving++; p := 0; } }
        else { if q = 0 { b := next; next++; q := 1; } else if q = 1 { if b = serving { q := 2; } } else { serving++; q := 0; } }
        observe; } }
        property exclusive: G !(p = 2 && q = 2);";
    proves("clauses", lock, ["b := next; next++;", "b := next;"]);
}

#[test]
fn clauses_speak_of_all_indices() {
    let store = "program store { cell used: [int]bool; cell value: [int]int; cell key, out: int; loop {
        key := *;
        if * { used[key] := true; value[key] := *; assume value[key] > 0; } else if used[key] { out := value[key] - 1; }
        observe; } }
        property natural: G out >= 0;";
    proves("clauses", store, ["> 0", ">= 0"]);
}

#[test]
fn clauses_compare_two_arrays_at_a_distance() {
    let queue = "program queue { cell start: int = *; cell slot, log: [int]int; cell first, free, written, read, out: int;
        first, free := start, start;
        loop { if * { slot[free] := *; log[written] := slot[free]; written++; free++; }
            else { assume read < written; out := slot[first] - log[read]; read++; first++; }
            observe; } }
        property in_order: G out = 0;";
    proves("clauses", queue, ["written++; free++;", "written++; free += 2;"]);
}

#[test]
fn clauses_find_the_pieces_of_a_distance_around_a_ring() {
    let ring = "program ring { cell size: int = *; cell first, free, written, read: int;
        requires size > 1;
        loop { if * { assume written - read < size - 1; written++; free++; if free = size { free := 0; } }
            else { assume read < written; read++; first++; if first = size { first := 0; } }
            observe; } }
        property empty: G (first = free -> read = written);";
    proves("clauses", ring, ["read < size - 1", "read < size"]);
}

#[test]
fn clauses_follow_a_log_around_a_ring() {
    let ring = "program ring { cell size: int = *; cell slot, log: [int]int; cell first, free, held, written, read, out: int;
        requires size > 1;
        loop { if * { assume held < size; slot[free] := *; log[written] := slot[free]; written++; held++;
                free := ite(free + 1 = size, 0, free + 1); }
            else { assume held > 0; out := slot[first] - log[read]; read++; held--; first := ite(first + 1 = size, 0, first + 1); }
            observe; } }
        property in_order: G out = 0;";
    proves("clauses", ring, ["held < size", "held <= size"]);
}

#[test]
fn clauses_count_the_flags_at_an_index() {
    let store = "program store { cell mine, yours, kept: [int]bool; cell users: [int]int; cell key: int; cell lost: bool; loop {
        key := *;
        choose {
            when !mine[key] { mine[key] := true; users[key]++; kept[key] := true; }
            when !yours[key] { yours[key] := true; users[key]++; kept[key] := true; }
            when mine[key] { lost := !kept[key]; mine[key] := false; users[key]--; }
            when yours[key] { yours[key] := false; users[key]--; }
        }
        if users[key] = 0 { kept[key] := false; }
        observe; } }
        property safe: G !lost;";
    proves("clauses", store, ["yours[key] := true; users[key]++;", "yours[key] := true;"]);
}

#[test]
fn clauses_prove_a_lock_for_any_number_of_threads() {
    let lock = "param n: int where n >= 1;
        program gate { cell taken: bool; par me in 1..n { loop { atomic { await !taken; taken := true; } inside: { taken := false; } } } }
        property alone: forall i, j: int. G (at(inside, i) && at(inside, j) -> i = j);";
    proves("clauses", lock, ["atomic { await !taken; taken := true; }", "await !taken; taken := true;"]);
}

#[test]
fn clauses_use_an_equation_that_all_samples_meet() {
    let transfer = "param supply: int where supply >= 0;
        program bank { cell a: int = supply; cell b, c, held, phase: int; loop {
        if phase = 0 { held := * in 0..a; a -= held; phase := 1; }
        else if phase = 1 { if * { b += held; } else { c += held; } held := 0; phase := 2; }
        else { a += b; b := c; c := 0; phase := 0; }
        observe; } }
        property covered: G a + c <= supply;";
    proves("clauses", transfer, ["b := c; c := 0;", "b := c;"]);
}

#[test]
fn clauses_tell_a_payload_from_a_number_and_try_each_node_for_the_others() {
    let owners = "program p { input now node: int in 0..2; cell copy: [int]int; cell valid: [int]bool; cell latest: int;
        loop { choose {
            when !valid[node] { copy[node], valid[node] := latest, true; }
            when valid[node] { valid := fill(false); latest := *; copy[node], valid[node] := latest, true; }
        } observe; } }
        property coherent: G (valid[0] && valid[2] -> copy[0] = copy[2]);";
    proves("clauses", owners, ["valid := fill(false);", ""]);
}

#[test]
fn a_clause_about_two_copies_of_a_thread_serves_all() {
    let lock = "program lock { cell next, serving: int; par i in 0..4 { loop { var ticket: int;
        atomic { ticket := next; next++; } await serving = ticket; critical: { skip; } serving++; } } }
        property exclusive: G count(i in 0..4: at(critical, i)) <= 1;";
    proves("clauses", lock, ["atomic { ticket := next; next++; }", "ticket := next; next++;"]);
}
