//! A system with further conditions on its accepted runs.

use std::convert::Infallible;

use htsl_core::{Op, Sort, Term, Var, VarKind};
use htsl_solve::atoms::{atoms, constant_ranges};
use progaut::symbolic::{Link, System, Transition, is_choice};

const HOISTED: &str = "some runs are left out as soon as they have values which a later test will rule out";

/// Does `system` accept a run that meets every [`Fairness`] condition?
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// It must keep every variable that the conditions read.
    pub system: System,
    /// Their cost grows linearly with their number.
    pub fairness: Vec<Fairness>,
    /// Boolean terms that may be invariants, or parts of some. They are never trusted.
    pub hints: Vec<Term>,
    /// Integers that may be ranking functions, the most significant first. They are never trusted.
    pub ranks: Vec<Term>,
    /// Whether a proof is likely to need invariants alone. It only shares out the time.
    pub is_safety: bool,
    /// Which runs of the programs the system has, as a sentence for each way in which they differ. A proof starts with them.
    pub scope: Vec<String>,
    /// The threads of the programs. They only steer the provers.
    #[doc(hidden)]
    pub threads: Vec<ThreadVariables>,
    /// The tests that the property makes of a state. They only steer the provers.
    #[doc(hidden)]
    pub tests: Vec<Term>,
    /// Whether some step [is a relation](has_relation). It only shares out the time.
    #[doc(hidden)]
    pub is_relational: bool,
    /// The way back from the passes so far: the variables that they have made, the earliest first, each with its meaning.
    pub(crate) meanings: Vec<(Var, Term)>,
    /// What the solver has shown unsatisfiable for the splits so far.
    pub(crate) covers: Vec<Term>,
}

/// The variables that only one thread writes.
#[derive(Clone, Debug)]
pub struct ThreadVariables {
    /// The first holds its place.
    pub variables: Vec<Var>,
    /// That of the first thread that does the same with its own variables.
    pub original: Var,
}

/// What an answer is likely to turn on. It only shares out the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Is a state reached? Invariants prove that it is not, and any run that goes on from it will do.
    Safety,
    /// Does a run go round for ever? A proof needs ranks, and a run needs the right loop.
    FairRun,
}

/// A condition on the states that follow the links of a run: `goal` is true in infinitely many of them, or
/// `premise` in finitely many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fairness {
    /// `true` for a goal that is always due.
    pub premise: Term,
    /// `false` for a premise that must die out.
    pub goal: Term,
}

/// Whether some guard ties a number that its link chooses to the state. One among a few constants is easy to hit, and
/// so is an index.
#[doc(hidden)]
pub fn has_relation(system: &System) -> bool {
    const NARROW: u8 = 32;
    system.links().iter().any(|link| {
        let guard = link.transition.guard();
        let mut easy: Vec<Var> = Vec::new();
        for (choice, range) in constant_ranges(guard) {
            easy.extend(
                matches!(range, (Some(low), Some(high)) if &high - &low < NARROW.into()).then_some(choice),
            );
        }
        Term::walk([guard], |part| {
            easy.extend(
                part.arguments()
                    .get(1)
                    .filter(|_| part.op() == Some(Op::Select))
                    .and_then(|index| index.as_var()),
            );
            true
        });
        let is_wide = |var: &Var| is_choice(*var) && var.sort().is_number() && !easy.contains(var);
        let mut tested = atoms([guard]).into_iter().map(Term::variables);
        tested.any(|variables| variables.iter().any(is_wide) && !variables.into_iter().all(is_choice))
    })
}

impl From<System> for Question {
    fn from(system: System) -> Question {
        let (fairness, hints, ranks, is_safety, scope, threads, tests, meanings, covers) = Default::default();
        let is_relational = has_relation(&system);
        Question {
            system,
            fairness,
            hints,
            ranks,
            is_safety,
            scope,
            threads,
            tests,
            is_relational,
            meanings,
            covers,
        }
    }
}

impl Question {
    /// The same conditions and hints about another system.
    pub fn about(&self, system: System) -> Question {
        Question {
            system,
            fairness: self.fairness.clone(),
            hints: self.hints.clone(),
            ranks: self.ranks.clone(),
            scope: self.scope.clone(),
            threads: self.threads.clone(),
            tests: self.tests.clone(),
            meanings: self.meanings.clone(),
            covers: self.covers.clone(),
            ..*self
        }
    }

    #[doc(hidden)]
    pub fn task(&self) -> Task {
        if self.is_safety && self.fairness.is_empty() { Task::Safety } else { Task::FairRun }
    }

    pub(crate) fn has_arrays(&self) -> bool {
        self.system.variables().iter().any(|var| matches!(var.sort(), Sort::Array(_)))
    }

    /// `term` without the variables that passes have made.
    pub(crate) fn spelled_out(&self, term: Term) -> Term {
        self.meanings.iter().rev().fold(term, |term, (var, meaning)| term.substitute(*var, *meaning))
    }

    /// The question about `system`, which has new variables with these `meanings`. `translate` says a term in its words,
    /// with a choice for what it cannot say. Such a hint is dropped, and for such a condition there is no question.
    pub(crate) fn translated(
        &self,
        system: System,
        meanings: impl IntoIterator<Item = (Var, Term)>,
        translate: impl Fn(Term) -> Term,
    ) -> Option<Question> {
        let exactly =
            |term: Term| Some(translate(term)).filter(|new| !new.variables().into_iter().any(is_choice));
        let mut result = self.about(system);
        result.meanings.extend(meanings);
        result.hints = self.hints.iter().filter_map(|hint| exactly(*hint)).collect();
        result.tests = self.tests.iter().filter_map(|test| exactly(*test)).collect();
        result.ranks = self.ranks.iter().filter_map(|rank| exactly(*rank)).collect();
        for condition in &mut result.fairness {
            *condition = Fairness { premise: exactly(condition.premise)?, goal: exactly(condition.goal)? };
        }
        Some(result)
    }

    /// The terms of the fairness conditions.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = Term> + '_ {
        self.fairness.iter().flat_map(|each| [each.premise, each.goal])
    }

    /// The variables that the conditions and the ranks read after each link.
    pub(crate) fn observed(&self) -> Vec<Var> {
        Term::variables_of(self.conditions().chain(self.ranks.iter().copied()))
    }

    /// The same accepted runs, in a smaller system. The conditions and the ranks read every link, so those are not merged.
    pub fn reduced(&self) -> Question {
        let reduced = |system: &System| {
            if self.fairness.is_empty() && self.ranks.is_empty() {
                system.reduced()
            } else {
                system.trimmed()
            }
        };
        let hoisted = self.system.trimmed().with_conditions_hoisted();
        let mut system = reduced(hoisted.as_ref().unwrap_or(&self.system));
        if self.is_relational
            && let Some(leaner) = system.without_repeated_tests(&self.observed())
        {
            system = reduced(&leaner);
        }
        let again = system.with_conditions_hoisted();
        let mut question = self.about(again.as_ref().unwrap_or(&system).with_equations_solved());
        question.is_relational &= self.task() == Task::FairRun || has_relation(&question.system);
        if (hoisted.is_some() || again.is_some()) && !question.scope.iter().any(|known| known == HOISTED) {
            question.scope.push(HOISTED.to_owned());
        }
        question
    }

    /// For each location, the variables whose value there can reach a guard, a condition, a rank or one of `others`.
    pub(crate) fn live_variables(&self, others: &[Var]) -> Vec<Vec<Var>> {
        if self.fairness.is_empty() && self.ranks.is_empty() {
            return self.system.live_variables(others);
        }
        self.system.live_variables_throughout(&[&self.observed()[..], others].concat())
    }

    /// A system that accepts exactly the fair runs, with two flags a condition.
    ///
    /// From some point on, a fair run falls into stretches that each meet the goal of every premise that they
    /// meet. A marked link stays marked only where it ends such a stretch.
    pub(crate) fn with_flags(&self) -> System {
        if self.fairness.is_empty() {
            return self.system.clone();
        }
        let (mut noted, mut settled) = (Vec::new(), Vec::new());
        for (number, Fairness { premise, goal }) in self.fairness.iter().enumerate() {
            let [asked, met] = ["#asked", "#met"]
                .map(|name| Var::of_kind(VarKind::Ghost, name, Sort::Bool).with_copy(number as u32));
            noted.push((met, met.term() | *goal));
            noted.extend((!premise.is_true()).then(|| (asked, asked.term() | *premise)));
            settled.push(if premise.is_true() { met.term() } else { asked.term().implies(met.term()) });
        }
        let clear = Transition::new(true.into(), noted.iter().map(|(flag, _)| (*flag, false.into())));
        let (note, settled) = (Transition::new(true.into(), noted), Term::and(settled));
        // No stretch that meets one of these premises ever ends.
        let hopeless = self.fairness.iter().filter(|condition| condition.goal.is_false());
        let note = note.restricted(!Term::or(hopeless.map(|condition| condition.premise)));
        let has_premise = self.fairness.iter().any(|condition| !condition.premise.is_true());
        // A key says whether the stretches have begun.
        let successors = |&(at, begun): &(usize, bool)| {
            let mut links = Vec::new();
            for Link { target, transition, marked, .. } in self.system.links_from(at) {
                if !begun {
                    links.push((transition.then(&clear), false, (*target, true)));
                    links.extend(has_premise.then(|| (transition.clone(), false, (*target, false))));
                    continue;
                }
                let noting = transition.then(&note);
                let ends = if *marked { noting.after(settled) } else { false.into() };
                links.push((noting.restricted(ends).then(&clear), true, (*target, true)));
                links.push((noting.restricted(!ends), false, (*target, true)));
            }
            Ok::<_, Infallible>(links)
        };
        let Ok(system) =
            System::explore((System::ENTRY, false), |(at, _)| self.system.name(*at).to_owned(), successors);
        system.reduced()
    }
}
