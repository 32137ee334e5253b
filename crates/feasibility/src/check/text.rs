//! How a proof reads.

use htsl_core::{Term, Var, VarKind};

use super::indices::is_index;
use super::proof::{Progress, Proof};

/// A longer conjunction goes on in further lines.
const WIDTH: usize = 120;

const RANKS: &str = "ranking functions, in order; once the earlier ones have settled, each rises only while it stays \
                     below 0, so it falls from 0 or above only finitely often:";

impl Proof {
    /// A name for each location of [`system`](Proof::system), and no two the same.
    pub fn location_names(&self) -> Vec<String> {
        let mut counts = rustc_hash::FxHashMap::<&str, usize>::default();
        let name = |at: usize| {
            let name = self.system().name(at);
            match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
                1 => name.to_owned(),
                count => format!("{name} (case {count})"),
            }
        };
        (0..self.system().location_count()).map(name).collect()
    }

    /// The proof for people, a line an entry; details are indented by two spaces.
    pub fn lines(&self) -> Vec<String> {
        self.lines_with(&|term| term.to_string())
    }

    /// Like [`lines`](Proof::lines), with each term written by `show`.
    pub fn lines_with(&self, show: &dyn Fn(Term) -> String) -> Vec<String> {
        let (names, show) = (self.location_names(), &|term| show(self.spelled_out(term)));
        let mut lines = Vec::new();
        let stated =
            names.iter().zip(self.invariants()).filter(|(_, invariant)| invariant.as_value().is_none());
        for (count, (name, invariant)) in stated.enumerate() {
            if count == 0 {
                lines.push("invariants:".to_owned());
            }
            lines.extend(conjunction(&format!("  at {name}:"), *invariant, show));
        }
        let unreached = names.iter().zip(self.invariants()).filter(|(_, invariant)| invariant.is_false());
        for (count, (name, _)) in unreached.enumerate() {
            if count == 0 {
                lines.push("never reached:".to_owned());
            }
            lines.push(format!("  {name}"));
        }
        for (number, step) in (1..).zip(self.progress()) {
            if number == 1 {
                lines.push(RANKS.to_owned());
            }
            match step {
                Progress::Rank(ranks) => {
                    lines.extend(
                        ranks
                            .iter()
                            .map(|(at, rank)| format!("  {number}. at {}: {}", names[*at], show(*rank))),
                    );
                }
                Progress::Unfair(fairness, regions) => {
                    let goal = show(without_hidden(fairness.goal));
                    lines.push(format!("  {number}. fairness: `{goal}` never comes again once a run is"));
                    let entered = regions.iter().filter(|(_, region)| !region.is_false());
                    lines.extend(entered.flat_map(|(at, region)| {
                        conjunction(&format!("    at {}:", names[*at]), *region, show)
                    }));
                }
            }
        }
        if lines.is_empty() {
            lines.push(
                "no invariant or ranking function is needed: the guards alone rule out every such run"
                    .to_owned(),
            );
        }
        self.scope().iter().cloned().chain(lines).collect()
    }
}

/// `goal` without the flags that only say where it is read.
fn without_hidden(goal: Term) -> Term {
    let is_flag = |part: &Term| part.as_var().is_some_and(|var| var.kind() == VarKind::Position);
    Term::and(goal.conjuncts().into_iter().filter(|part| !is_flag(part)))
}

/// `head` and then `formula`, whose conjuncts get a line each where they are many.
pub fn conjunction(head: &str, formula: Term, show: &dyn Fn(Term) -> String) -> Vec<String> {
    // An index is named by no word that the text has already, be it a variable or a constant.
    let text = show(formula);
    let is_free = |name: &String| {
        text.split(|each: char| !each.is_alphanumeric() && each != '_').all(|word| word != name)
    };
    let part = |part: Term| {
        let names = (0..).map(|primes| format!("k{}", "_".repeat(primes))).filter(is_free);
        let indices: Vec<(Var, String)> =
            part.variables().into_iter().filter(|var| is_index(*var)).zip(names).collect();
        let named = indices
            .iter()
            .fold(part, |part, (index, name)| part.substitute(*index, Var::new(name, index.sort()).term()));
        let names: Vec<&str> = indices.iter().map(|(_, name)| name.as_str()).collect();
        if names.is_empty() { show(part) } else { format!("for all {}: {}", names.join(", "), show(named)) }
    };
    let whole = format!("{head} {}", part(formula));
    if whole.chars().count() <= WIDTH {
        return vec![whole];
    }
    let indent = " ".repeat(head.len() - head.trim_start().len() + 2);
    [head.to_owned()]
        .into_iter()
        .chain(formula.conjuncts().into_iter().map(|each| format!("{indent}{}", part(each))))
        .collect()
}

#[test]
fn each_index_gets_a_name_that_the_text_does_not_have() {
    use htsl_core::{Op, Sort};
    let read = |name: &str, sort: Sort| {
        let array = Var::new(name, Sort::array(sort, Sort::Int));
        Term::simplified(Op::Select, &[array.term(), super::indices::index_variable(sort).term()])
    };
    let formula =
        read("a", Sort::Int).at_most(Term::int(7)) | read("b", Sort::BitVec(8)).at_most(Term::int(0));
    let lines = conjunction("here:", formula, &|term| term.to_string().replace('7', "k"));
    assert!(lines[0].starts_with("here: for all k_, k__: ") && !lines[0].contains('#'), "{lines:?}");
}
