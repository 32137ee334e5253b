//! The ways to violate a body, with the fairness in each taken out of the formula.
//!
//! A formula's automaton can be exponential in the number of premises like `G F p`. As conditions on the runs
//! of a system they cost a flag each. The cases together have exactly the runs of the negated body.

use feasibility::{Budget, Fairness, Question, Stop};
use htsl_core::{Sort, Term, Var, VarKind, with_stack};
use htsl_solve::atoms::atoms;
use ltl2ba::Ltl;
use progaut::symbolic::{System, Transition};

use crate::Problem;
use crate::monitor::Monitor;

const MOST_CASES: usize = 16;
const MOST_CLAIMS: usize = 24;
/// Up to this many of `F p` and `G (p -> F q)` stay in the formula, whose states help the provers.
const MOST_TRANSLATED: usize = 3;

/// A conjunction of a formula and of conditions on the positions.
#[derive(Clone)]
pub struct Case {
    /// `None` for the whole of the negated body.
    formula: Option<Ltl>,
    fairness: Vec<Fairness>,
    /// Flags that start false, each with its value at a position.
    ghosts: Vec<(Var, Term)>,
}

impl Problem {
    /// The cases of the negated body.
    pub fn cases(&self) -> Vec<Case> {
        let (mut cases, mut plain) = (Vec::new(), Vec::new());
        for parts in disjuncts(self.normal_form(&self.goal(), false), &|part| self.is_indivisible(part)) {
            match self.with_conditions(&parts).filter(|_| cases.len() < MOST_CASES) {
                Some(case) => cases.push(case),
                None => plain.push(Ltl::And(parts)),
            }
        }
        let formula = (!cases.is_empty()).then(|| Ltl::Or(plain.clone()));
        let rest = (formula.is_none() || !plain.is_empty()).then(|| Case { formula, ..Case::whole() });
        rest.into_iter().chain(cases).collect()
    }

    /// Whether the automaton of the whole body is likely to be huge, where those of the cases are not.
    pub fn has_many_premises(&self) -> bool {
        self.cases().iter().any(|case| case.fairness.len() > 2 * MOST_TRANSLATED)
    }

    /// `formula` or its negation, with negations pushed inwards through all but `<->`, `U`, `W` and `R`.
    pub(super) fn normal_form(&self, formula: &Ltl, positive: bool) -> Ltl {
        let inner = |inner: &Ltl| Box::new(with_stack(|| self.normal_form(inner, positive)));
        match (formula, positive) {
            (Ltl::Not(negated), _) => with_stack(|| self.normal_form(negated, !positive)),
            (Ltl::And(parts), true) | (Ltl::Or(parts), false) => {
                Ltl::And(parts.iter().map(|part| *inner(part)).collect())
            }
            (Ltl::And(parts), false) | (Ltl::Or(parts), true) => {
                Ltl::Or(parts.iter().map(|part| *inner(part)).collect())
            }
            (Ltl::Globally(part), true) | (Ltl::Finally(part), false) => Ltl::Globally(inner(part)),
            (Ltl::Globally(part), false) | (Ltl::Finally(part), true) => Ltl::Finally(inner(part)),
            (_, true) => formula.clone(),
            (_, false) => Ltl::Not(Box::new(formula.clone())),
        }
    }

    fn is_indivisible(&self, formula: &Ltl) -> bool {
        self.predicate(formula).is_some() || self.condition(formula).is_some()
    }

    /// The formula as a term, if it has no temporal operator.
    pub fn predicate(&self, formula: &Ltl) -> Option<Term> {
        let all =
            |parts: &[Ltl]| parts.iter().map(|part| self.predicate(part)).collect::<Option<Vec<Term>>>();
        with_stack(|| match formula {
            Ltl::True | Ltl::False => Some((*formula == Ltl::True).into()),
            Ltl::Atom(atom) => Some(self.conditions[*atom]),
            Ltl::Not(inner) => Some(!self.predicate(inner)?),
            Ltl::And(parts) => Some(Term::and(all(parts)?)),
            Ltl::Or(parts) => Some(Term::or(all(parts)?)),
            Ltl::Iff(left, right) => Some(self.predicate(left)?.equals(self.predicate(right)?)),
            _ => None,
        })
    }

    /// `G F q`, `F G !p` and their disjunction as one condition.
    fn condition(&self, formula: &Ltl) -> Option<Fairness> {
        let parts = if let Ltl::Or(parts) = formula { &parts[..] } else { std::slice::from_ref(formula) };
        let (mut premise, mut goal) = (None, Term::from(false));
        for part in parts {
            match part {
                Ltl::Globally(inner) => goal = goal | self.eventuality(inner)?,
                Ltl::Finally(inner) if premise.is_none() => {
                    let Ltl::Globally(lasting) = &**inner else { return None };
                    premise = Some(!self.predicate(lasting)?);
                }
                _ => return None,
            }
        }
        Some(Fairness { premise: premise.unwrap_or(true.into()), goal })
    }

    /// `p` of `F p`.
    pub(crate) fn eventuality(&self, formula: &Ltl) -> Option<Term> {
        if let Ltl::Finally(inner) = formula { self.predicate(inner) } else { None }
    }

    /// `p` and `q` of `G (p -> F q)`.
    pub(crate) fn response(&self, formula: &Ltl) -> Option<(Term, Term)> {
        let Ltl::Globally(inner) = formula else { return None };
        let Ltl::Or(parts) = &**inner else { return None };
        let (mut request, mut grant) = (Term::from(true), None);
        for part in parts {
            match self.predicate(part) {
                Some(excuse) => request = request & !excuse,
                None => grant = Some(grant.unwrap_or(Term::from(false)) | self.eventuality(part)?),
            }
        }
        Some((request, grant?))
    }

    /// The conjunction of `parts` as a case, if enough of them are conditions.
    fn with_conditions(&self, parts: &[Ltl]) -> Option<Case> {
        let needs_ghost = |part: &&Ltl| self.eventuality(part).is_some() || self.response(part).is_some();
        let with_ghosts = parts.iter().filter(needs_ghost).count() > MOST_TRANSLATED;
        let (mut case, mut rest) = (Case::whole(), Vec::new());
        for part in parts {
            let flag = Var::of_kind(VarKind::Ghost, "#owed", Sort::Bool).with_copy(case.ghosts.len() as u32);
            let (value, goal) = match (self.condition(part), self.eventuality(part), self.response(part)) {
                (Some(condition), ..) => {
                    case.fairness.push(condition);
                    continue;
                }
                (_, Some(event), _) if with_ghosts => (flag.term() | event, flag.term()),
                (.., Some((request, grant))) if with_ghosts => {
                    ((flag.term() | request) & !grant, !flag.term())
                }
                _ => {
                    rest.push(part.clone());
                    continue;
                }
            };
            case.ghosts.push((flag, value));
            case.fairness.push(Fairness { premise: true.into(), goal });
        }
        let goals = case.fairness.iter().filter(|condition| !condition.goal.is_false());
        let weight: usize = goals.map(|condition| if condition.premise.is_true() { 1 } else { 2 }).sum();
        (weight > 1).then_some(Case { formula: Some(Ltl::And(rest)), ..case })
    }

    /// Has `steps`, whose marked links end the steps, a run that is fair for the universal programs and that
    /// `monitor` accepts?
    pub fn question(
        &self,
        steps: &System,
        monitor: Option<&Monitor>,
        budget: &Budget,
    ) -> Result<Question, Stop> {
        Case::whole().question(self, steps, monitor, budget)
    }
}

impl Case {
    fn whole() -> Case {
        Case { formula: None, fairness: Vec::new(), ghosts: Vec::new() }
    }

    /// The automaton of the formula.
    pub fn monitor(&self, problem: &Problem) -> Result<Monitor, Stop> {
        self.formula
            .as_ref()
            .map_or_else(|| problem.violating().cloned(), |formula| Monitor::new(problem, formula))
    }

    /// Like [`Problem::question`], for the runs that also meet this case's conditions.
    pub fn question(
        &self,
        problem: &Problem,
        steps: &System,
        monitor: Option<&Monitor>,
        budget: &Budget,
    ) -> Result<Question, Stop> {
        let of_programs = problem.universal().iter().flat_map(|trace| &trace.fairness);
        let conditions: Vec<Fairness> = of_programs.chain(&self.fairness).copied().collect();
        // The conditions are read after every link, so a flag tells which of those states are positions.
        let position = Var::of_kind(VarKind::Position, "#position", Sort::Bool);
        let start = Transition::new(true.into(), self.ghosts.iter().map(|(flag, _)| (*flag, false.into())));
        let flagged = || {
            steps.map_links(|_, link| {
                let ghosts = self.ghosts.iter().copied().filter(|_| link.marked);
                let end = Transition::new(true.into(), ghosts.chain([(position, link.marked.into())]));
                let start = (link.source == System::ENTRY).then_some(&start);
                Some(link.with(Transition::sequence(start.into_iter().chain([&link.transition, &end]))))
            })
        };
        let system = if conditions.is_empty() { steps.clone() } else { flagged() };
        let mut question = Question::from(match monitor {
            Some(monitor) => monitor.watching(&system, budget)?,
            None => system,
        });
        let at_positions = |Fairness { premise, goal }| Fairness {
            premise: if premise.is_true() { premise } else { position.term() & premise },
            goal: position.term() & goal,
        };
        question.fairness = conditions.into_iter().map(at_positions).collect();
        let claims = monitor.map(|monitor| match problem.invariance() {
            Some(invariance) => (invariance.claim.conjuncts(), true),
            None => (monitor.claims(), monitor.has_bad_prefixes_only()),
        });
        let (claims, is_safety) = claims.unwrap_or_default();
        question.hints = problem.hints.iter().copied().chain(claims.into_iter().take(MOST_CLAIMS)).collect();
        question.ranks.clone_from(&problem.ranks);
        question.threads = problem.traces.iter().flat_map(|trace| trace.threads.clone()).collect();
        question.is_safety = is_safety;
        question.tests = atoms(problem.conditions.iter().copied());
        question.is_relational = feasibility::has_relation(steps);
        Ok(question)
    }
}

/// Conjunctions whose disjunction is `formula`. What is `indivisible` stays whole, and so does a disjunction
/// that would make too many.
fn disjuncts(formula: Ltl, indivisible: &impl Fn(&Ltl) -> bool) -> Vec<Vec<Ltl>> {
    with_stack(|| match formula {
        _ if indivisible(&formula) => vec![vec![formula]],
        Ltl::Or(parts) => parts.into_iter().flat_map(|part| disjuncts(part, indivisible)).collect(),
        Ltl::Globally(inner) => match *inner {
            Ltl::And(parts) => vec![parts.into_iter().map(|part| Ltl::Globally(Box::new(part))).collect()],
            inner => vec![vec![Ltl::Globally(Box::new(inner))]],
        },
        Ltl::And(parts) => parts.into_iter().fold(vec![Vec::new()], |mut cases: Vec<Vec<Ltl>>, part| {
            let mut ways = disjuncts(part, indivisible);
            if ways.len() > 1 && cases.len() * ways.len() > MOST_CASES {
                ways = vec![vec![Ltl::Or(ways.into_iter().map(Ltl::And).collect())]];
            }
            if let [only] = &ways[..] {
                cases.iter_mut().for_each(|case| case.extend_from_slice(only));
                return cases;
            }
            cases.iter().flat_map(|case| ways.iter().map(move |way| [&case[..], way].concat())).collect()
        }),
        other => vec![vec![other]],
    })
}
