//! What the second release adds to `feasibility`.

use feasibility::{Budget, Claim, Fairness, Feasibility, Obligation, Progress, Proof, Question, Stop};
use htsl_syntax::{Sort, Term, Var};
use progaut::symbolic::{System, Transition};

fn free_items() {
    let _: fn(Sort) -> Var = feasibility::index_variable;
}

fn claim_type() {
    let _: Claim = Claim::DoesNotRaise;
    let _: Claim = Claim::Impossible;
    let _: Claim = Claim::Preserves;
    let _: Claim = Claim::Starves;
}

fn fairness_type() {
    let _: fn(Fairness) -> Term = |it| it.goal;
    let _: fn(Fairness) -> Term = |it| it.premise;
}

fn obligation_type() {
    let _: fn(Obligation) -> Claim = |it| it.claim;
    let _: fn(Obligation) -> Term = |it| it.condition;
    let _: fn(Obligation) -> Vec<(Var, Term)> = |it| it.instances;
    let _: fn(Obligation) -> usize = |it| it.link;
    let _: fn(Obligation) -> usize = |it| it.source;
    let _: fn(Obligation) -> usize = |it| it.target;
    let _: fn(Obligation) -> Transition = |it| it.transition;
    let _: fn(&Obligation, &[Term]) -> Term = Obligation::formula;
}

fn progress_type() {
    let _: fn(Vec<(usize, Term)>) -> Progress = Progress::Rank;
    let _: fn(Fairness, Vec<(usize, Term)>) -> Progress = Progress::Unfair;
}

fn proof_type() {
    let _: fn(&Proof) -> &[Term] = Proof::invariants;
    let _: fn(&Proof, &dyn Fn(Term) -> String) -> Vec<String> = Proof::lines_with;
    let _: fn(&Proof) -> Vec<String> = Proof::location_names;
    let _: fn(&Proof, u64, &Budget) -> Result<Proof, Stop> = Proof::minimised;
    let _: fn(&Proof) -> Option<Vec<Obligation>> = Proof::obligations;
    let _: fn(&Proof) -> Vec<Progress> = Proof::progress;
    let _: fn(&Proof, &[Term], &[Progress], &Budget) -> Result<Option<Proof>, Stop> = Proof::revised;
    let _: fn(&Proof) -> &[String] = Proof::scope;
    let _: fn(&Proof) -> &System = Proof::system;
}

fn question_type() {
    let _: fn(Question) -> Vec<Fairness> = |it| it.fairness;
    let _: fn(Question) -> Vec<Term> = |it| it.hints;
    let _: fn(Question) -> bool = |it| it.is_safety;
    let _: fn(Question) -> Vec<String> = |it| it.scope;
    let _: fn(Question) -> System = |it| it.system;
    let _: fn(&Question, System) -> Question = Question::about;
    let _: fn(&Question, &Budget) -> Result<Feasibility, Stop> = Question::check;
    let _: fn(&Question, &Budget) -> Result<Proof, Stop> = Question::prove;
    let _: fn(&Question) -> Question = Question::reduced;
}
