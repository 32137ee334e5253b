//! What can be assigned: a variable, or an element or a field of it.

use std::ops::Range;

use htsl_parse::ast::{Expr, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Data;
use super::expression::array_parts;
use super::scope::{Found, Local, Member};
use super::{Checked, Checker, records};
use crate::{Action, Diagnostic, Op, Sort, Source, Span, Term, Type, Var};

#[derive(Clone)]
pub struct Place {
    /// The columns of the variable, and its type.
    variables: Vec<Var>,
    whole: Type,
    /// The way from there, each step with the type that it leads to.
    pub path: Vec<(Step, Type)>,
    pub of: Type,
}

#[derive(Clone)]
pub enum Step {
    /// Some of the columns.
    Field(Range<usize>),
    /// An element of an array, by the columns of its index.
    Index(Data),
    /// An element of a sequence, by its distance from the front.
    Offset(Term),
}

/// The new term of each column that changes.
pub type Change = Vec<Option<Term>>;

impl Place {
    pub fn whole(variables: Vec<Var>, of: Type) -> Place {
        Place { variables, whole: of.clone(), path: Vec::new(), of }
    }

    pub fn then(mut self, step: Step, of: Type) -> Place {
        self.path.push((step, of.clone()));
        Place { of, ..self }
    }

    /// The variables that hold its columns and nothing else, if there are such.
    pub fn own_variables(&self) -> Option<&[Var]> {
        self.path.iter().try_fold(&self.variables[..], |variables, (step, _)| match step {
            Step::Field(columns) => Some(&variables[columns.clone()]),
            Step::Index(_) | Step::Offset(_) => None,
        })
    }
}

impl<'a> Checker<'a> {
    pub(super) fn place(&mut self, target: &'a Expr<'a>) -> Checked<Place> {
        let (mut root, mut steps) = (target, Vec::new());
        while let ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &root.kind {
            steps.push(&root.kind);
            root = whole;
        }
        let name = root.as_name().ok_or_else(|| {
            Diagnostic::error(
                target.span,
                "this is changed, so it must be a variable, or an element or a field of one",
            )
            .with_help("put the value in a `var` first")
        })?;
        let mut place = self.variable_place(name, root.span)?;
        for step in steps.into_iter().rev() {
            if let ExprKind::Field(record, _) = step {
                self.notes.note_type(record.span, &place.of);
            }
            let (step, of) = match (step, &place.of) {
                (ExprKind::Index(_, offset), Type::Sequence(element)) => {
                    (Step::Offset(self.term(offset, &Type::INT)?), (**element).clone())
                }
                (ExprKind::Index(_, index), array) => {
                    let (index_type, element) = array_parts(array, root.span)?;
                    (Step::Index(self.data_of_type(index, &index_type)?), element)
                }
                (ExprKind::Field(_, name), record) => {
                    records::field(record, name).map(|(of, columns)| (Step::Field(columns), of))?
                }
                _ => continue,
            };
            place = place.then(step, of);
        }
        self.spend(place.variables.len() - 1, target.span)?;
        Ok(place)
    }

    fn variable_place(&self, name: &str, span: Span) -> Checked<Place> {
        let fixed = |what: &str, help: &str| {
            Diagnostic::error(span, format!("`{name}` is {what} and cannot be assigned")).with_help(help)
        };
        Err(match self.find(name) {
            _ if name == "done" => {
                fixed("built in", "it becomes true when the program ends; `return;` ends it")
            }
            Some(Found::Local(Local::Variable(place))) => return Ok(place),
            Some(Found::Member(_, Member::Variable(variable))) if !variable.is_input => {
                return Ok(Place::whole(variable.columns, variable.of));
            }
            Some(Found::Member(_, Member::Variable(variable))) => {
                let error = fixed("an input", "declare it with `cell`, or copy it to a cell");
                variable
                    .declared
                    .into_iter()
                    .fold(error, |error, declared| error.with_related(declared, "declared as an input here"))
            }
            Some(Found::Local(_)) => {
                fixed("the index of a `for` or a `par`", &format!("copy it first: `var mine = {name};`"))
            }
            Some(Found::Member(..)) => fixed("a `def`", "assign the variables that it reads"),
            Some(Found::Global(_)) => {
                fixed("declared at the top level", "only a `cell` or a `var` can change")
            }
            None if name == "deadlocked" => {
                fixed("built in", "declare a `cell` to have a variable of this name")
            }
            None => self.undeclared(name, span),
        })
    }

    pub(super) fn read_place(&mut self, place: &Place) -> Data {
        let mut data = Data::in_variables(&place.variables, &place.whole);
        for (step, of) in &place.path {
            let columns = match step {
                Step::Field(columns) => data.columns[columns.clone()].to_vec(),
                Step::Index(index) => self.at_keys(data.typed_columns(), &index.columns),
                Step::Offset(offset) => self.nth(&data, *offset).columns,
            };
            data = Data { columns, of: of.clone() };
        }
        data
    }

    /// Stores each value in its place, from left to right, with all values and indices read beforehand.
    pub(super) fn stores<'p>(
        &mut self,
        stores: impl IntoIterator<Item = (&'p Place, Vec<Term>)>,
    ) -> Vec<Action> {
        self.changes(
            stores.into_iter().map(|(place, columns)| (place, columns.into_iter().map(Some).collect())),
        )
    }

    /// As [`stores`](Self::stores), for some columns of each place.
    pub(super) fn changes<'p>(
        &mut self,
        changes: impl IntoIterator<Item = (&'p Place, Change)>,
    ) -> Vec<Action> {
        let (mut results, mut positions) = (Vec::<(Var, Term)>::new(), FxHashMap::<Var, usize>::default());
        for (place, change) in changes {
            let so_far = |var: &Var| positions.get(var).map_or(var.term(), |position| results[*position].1);
            let before: Vec<Term> = place.variables.iter().map(so_far).collect();
            for (var, after) in place.variables.iter().zip(changed(&before, &place.path, change)) {
                let Some(after) = after else { continue };
                let position = *positions.entry(*var).or_insert(results.len());
                results.extend((position == results.len()).then_some((*var, after)));
                results[position].1 = after;
            }
        }
        self.at_once(results)
    }

    /// Gives each variable its value, with all values read beforehand.
    fn at_once(&mut self, results: Vec<(Var, Term)>) -> Vec<Action> {
        let (mut read_later, mut must_wait) = (FxHashSet::default(), vec![false; results.len()]);
        for (position, (var, value)) in results.iter().enumerate().rev() {
            must_wait[position] = read_later.contains(var);
            read_later.extend(if position > 0 { value.variables() } else { Vec::new() });
        }
        let (mut actions, mut waiting) = (Vec::new(), Vec::new());
        for ((var, value), must_wait) in results.into_iter().zip(must_wait) {
            if must_wait {
                let kept = self.kept(Source::Term(value), var.sort(), &mut actions);
                waiting.push(Action::Assign(var, Source::Term(kept)));
            } else {
                actions.push(Action::Assign(var, Source::Term(value)));
            }
        }
        actions.extend(waiting);
        actions
    }

    /// A temporary that `actions` give a value from `source`.
    pub(super) fn kept(&mut self, source: Source, sort: Sort, actions: &mut Vec<Action>) -> Term {
        let temporary = self.workspace.locals.temporary(sort);
        actions.push(Action::Assign(temporary, source));
        temporary.term()
    }
}

/// What `change`, at the end of `path`, does to the `columns` at its start.
fn changed(columns: &[Term], path: &[(Step, Type)], change: Change) -> Change {
    let Some(((step, _), further)) = path.split_first() else { return change };
    let (within, keys) = match step {
        Step::Field(within) => (within.clone(), Vec::new()),
        Step::Index(index) => (0..columns.len(), index.columns.clone()),
        // What is stored outside a sequence is never read.
        Step::Offset(offset) => (2..columns.len(), vec![Term::apply(Op::Add, [columns[0], *offset])]),
    };
    let read = |column: &Term| keys.iter().fold(*column, |array, key| Term::apply(Op::Select, [array, *key]));
    let inner: Vec<Term> = columns[within.clone()].iter().map(read).collect();
    let mut whole = vec![None; columns.len()];
    for (position, after) in within.zip(changed(&inner, further, change)) {
        whole[position] = after.map(|after| with_element(columns[position], &keys, after));
    }
    whole
}

/// `whole` with `element` at these indices, outermost first; without any, `element` itself.
pub fn with_element(whole: Term, indices: &[Term], element: Term) -> Term {
    let Some((index, inner)) = indices.split_first() else { return element };
    let element = if inner.is_empty() {
        element
    } else {
        with_element(Term::apply(Op::Select, [whole, *index]), inner, element)
    };
    Term::apply(Op::Store, [whole, *index, element])
}
