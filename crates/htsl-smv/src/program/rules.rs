//! What a model's assignments and constraints say, about its first state and about each later one.

use htsl_core::{Diagnostic, Fairness, SourceFile, Span, Term};
use rustc_hash::FxHashMap;

use crate::parse::tree::{Expr, Item, Moment, Role};
use crate::terms::and;
use crate::terms::set::Set;
use crate::translate::temporal::Monitor;
use crate::translate::{Checked, Fault, Frame, Instance, Processes, Scope, Site, before};

/// A longer list of errors helps nobody.
const MOST_ERRORS: usize = 10;

/// The rules for one new state, whose variables are in [`Frame::Now`].
#[derive(Default)]
pub struct Rules {
    pub assignments: Vec<Assignment>,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub struct Assignment {
    /// An index into [`Scope::variables`].
    pub variable: usize,
    pub values: Set,
    /// What can go wrong in working out the values.
    pub faults: Vec<Fault>,
    /// That the variable has got a value outside its type, where that cannot be ruled out.
    pub overflows: Vec<Fault>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Constraint {
    pub condition: Term,
    pub faults: Vec<Fault>,
    pub span: Span,
}

/// All that decides which runs a model has.
#[derive(Default)]
pub struct Behaviour {
    pub first: Rules,
    pub later: Rules,
    pub fairness: Vec<Fairness>,
    /// Where each variable is assigned, for the first state and for later ones.
    assigned: [FxHashMap<usize, Assigned>; 2],
}

/// Several processes may each assign a variable's next value.
struct Assigned {
    /// An index into [`Rules::assignments`].
    index: usize,
    /// Where, and in which process, unless it is in every step.
    places: Vec<(Span, Option<usize>)>,
}

impl Behaviour {
    pub fn of(
        scope: &mut Scope<'_>,
        monitor: &mut Monitor,
        source: &SourceFile,
    ) -> Result<Behaviour, Vec<Diagnostic>> {
        let (mut behaviour, mut errors) = (Behaviour::default(), Vec::new());
        for (instance, item) in scope.items.clone() {
            let mut at_positions = |expr| {
                let (term, faults) = scope.whole(|scope| scope.condition(expr, instance.at(Frame::Now)))?;
                monitor.state_faults.extend(faults);
                Ok(term)
            };
            let result = match item {
                Item::Assign(moment, target, value) => {
                    behaviour.assign(scope, instance, *moment, [target, value])
                }
                Item::Constraint(moment, expr) => behaviour.constrain(scope, instance, *moment, expr),
                Item::Justice(goal) => at_positions(goal).map(|term| {
                    behaviour.fairness.push(Fairness::new(None, term, source.line_of(goal.span.start)));
                }),
                Item::Compassion(premise, goal) => at_positions(premise).and_then(|premise| {
                    let line = source.line_of(goal.span.start);
                    at_positions(goal)
                        .map(|goal| behaviour.fairness.push(Fairness::new(Some(premise), goal, line)))
                }),
                _ => Ok(()),
            };
            errors.extend(result.err().filter(|error| !errors.contains(error)));
            if errors.len() == MOST_ERRORS {
                break;
            }
        }
        if errors.is_empty() { Ok(behaviour) } else { Err(errors) }
    }

    /// The rules that what is said of `moment` belongs to, each with its assigned variables.
    fn rules(
        &mut self,
        moment: Moment,
    ) -> impl Iterator<Item = (&mut Rules, &mut FxHashMap<usize, Assigned>)> {
        let all = [&mut self.first, &mut self.later].into_iter().zip(&mut self.assigned);
        all.skip(usize::from(moment == Moment::Next)).take(if moment == Moment::Always { 2 } else { 1 })
    }

    fn constrain<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        instance: Instance,
        moment: Moment,
        expr: &'a Expr<'a>,
    ) -> Checked<()> {
        let (condition, faults) = scope.whole(|scope| scope.condition(expr, instance.at(frame(moment))))?;
        let constraint = Constraint { condition, faults, span: expr.span };
        self.rules(moment).for_each(|(rules, _)| rules.constraints.push(constraint.clone()));
        Ok(())
    }

    fn assign<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        instance: Instance,
        moment: Moment,
        [target, expr]: [&'a Expr<'a>; 2],
    ) -> Checked<()> {
        let (value, faults) = scope.whole(|scope| scope.evaluate(expr, instance.at(frame(moment))))?;
        let process = scope.processes.of(instance).filter(|_| moment == Moment::Next);
        for (variable, values) in scope.assigned(target, instance, (&value, expr.span))? {
            let declared = &scope.variables[variable];
            let (var, declaration) = (declared.var, declared.span);
            let refusal = match (declared.role, moment) {
                (Role::Input, _) => Some(format!("the input `{var}` cannot be assigned")),
                (Role::Frozen, Moment::Next | Moment::Always) => {
                    Some(format!("`{var}` is frozen, so it has only `init`"))
                }
                _ => None,
            };
            if let Some(message) = refusal {
                return Err(
                    Diagnostic::error(target.span, message).with_related(declaration, "declared here")
                );
            }
            let mut overflows = Vec::new();
            if let Some(domain) = declared.domain.clone() {
                let fits = scope.is_subset(&values, &domain, expr.span).unwrap_or(false.into());
                if !scope.intervals.unless_impossible(!fits).is_false() {
                    overflows.push(Fault { site: scope.sites.len(), when: !domain.contains(var.term()) });
                    let message = format!("`{var}` gets a value outside its type");
                    scope.sites.push(Site {
                        span: target.span,
                        message,
                        overflows: Some((var, declaration)),
                    });
                }
            }
            let assignment =
                Assignment { variable, values, faults: faults.clone(), overflows, span: target.span };
            for (rules, assigned) in self.rules(moment) {
                let Assigned { index, places } = assigned
                    .entry(variable)
                    .or_insert(Assigned { index: rules.assignments.len(), places: Vec::new() });
                let clashes =
                    |other: Option<usize>| process.zip(other).is_none_or(|(one, other)| one == other);
                if let Some((first, _)) = places.iter().find(|(_, other)| clashes(*other)) {
                    return Err(Diagnostic::error(target.span, format!("`{var}` is assigned twice"))
                        .with_related(*first, "first assigned here"));
                }
                places.push((target.span, process));
                match process {
                    None => rules.assignments.push(assignment.clone()),
                    Some(process) => {
                        if places.len() == 1 {
                            let (values, span) = (Set::One(before(var).term()), target.span);
                            rules.assignments.push(Assignment {
                                variable,
                                values,
                                faults: Vec::new(),
                                overflows: Vec::new(),
                                span,
                            });
                        }
                        rules.assignments[*index]
                            .add_case(Processes::is_running(process, Frame::Before), &assignment);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Assignment {
    /// Makes it `other` where `test` is true.
    fn add_case(&mut self, test: Term, other: &Assignment) {
        let guarded = |fault: &Fault| Fault { when: and([test, fault.when]), ..*fault };
        self.values = Set::case(vec![(test, other.values.clone()), (true.into(), self.values.clone())]);
        self.faults.extend(other.faults.iter().map(guarded));
        self.overflows.extend(other.overflows.iter().map(guarded));
    }
}

fn frame(moment: Moment) -> Frame {
    if moment == Moment::Next { Frame::Before } else { Frame::Now }
}
