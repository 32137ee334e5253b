//! What `ltl2ba` 0.1 offers.

use ltl2ba::{Buchi, Edge, Label, Literal, Ltl, TranslationError};

fn free_items() {
    let _: fn(&Ltl) -> Result<Buchi, TranslationError> = ltl2ba::translate;
    let _: fn() -> String = ltl2ba::translator_name;
}

fn buchi_type() {
    let _: fn(&Buchi) -> usize = Buchi::state_count;
    let _: fn(&Buchi) -> usize = Buchi::initial;
    let _: fn(&Buchi, usize) -> bool = Buchi::is_accepting;
    let _: fn(&Buchi, usize) -> &[Edge] = Buchi::edges;
    let _: fn(&Buchi, &[String]) -> String = Buchi::to_hoa;
}

fn edge_type() {
    let _: fn(Edge) -> Label = |it| it.label;
    let _: fn(Edge) -> usize = |it| it.target;
}

fn label_type() {
    let _: fn(&Label) -> &[Vec<Literal>] = Label::cubes;
}

fn label_holds(it: &Label, atom: impl Fn(usize) -> bool) -> bool {
    Label::holds(it, atom)
}

fn literal_type() {
    let _: fn(Literal) -> usize = |it| it.atom;
    let _: fn(Literal) -> bool = |it| it.positive;
}

fn ltl_type() {
    let _: fn(usize) -> Ltl = Ltl::Atom;
    let _: fn(Box<Ltl>) -> Ltl = Ltl::Not;
    let _: fn(Vec<Ltl>) -> Ltl = Ltl::And;
    let _: fn(Vec<Ltl>) -> Ltl = Ltl::Or;
    let _: fn(Box<Ltl>, Box<Ltl>) -> Ltl = Ltl::Iff;
    let _: fn(Box<Ltl>) -> Ltl = Ltl::Next;
    let _: fn(Box<Ltl>) -> Ltl = Ltl::Finally;
    let _: fn(Box<Ltl>) -> Ltl = Ltl::Globally;
    let _: fn(Box<Ltl>, Box<Ltl>) -> Ltl = Ltl::Until;
    let _: fn(Box<Ltl>, Box<Ltl>) -> Ltl = Ltl::WeakUntil;
    let _: fn(Box<Ltl>, Box<Ltl>) -> Ltl = Ltl::Release;
    let _: &[Ltl] = &[Ltl::True, Ltl::False];
    let _: fn(&Ltl) -> bool = Ltl::uses_next;
}

fn ltl_holds_on_lasso(
    it: &Ltl,
    length: usize,
    loop_start: usize,
    atom: impl Fn(usize, usize) -> bool,
) -> bool {
    Ltl::holds_on_lasso(it, length, loop_start, atom)
}

fn translation_error_type() {
    let _: fn(String) -> TranslationError = TranslationError::Spot;
    let _: &[TranslationError] = &[TranslationError::TooLarge];
}
