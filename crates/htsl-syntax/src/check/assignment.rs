//! The simple statements. Each form of assignment becomes a few that set one whole variable each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Domain, array_parts};
use super::scope::{Found, Local, Member};
use super::{Checked, Checker, counted};
use crate::parse::ast::{self, Sign};
use crate::{Action, Diagnostic, IBig, Op, Sort, Source, Term, Type, Value, Var};

/// A variable or an element of one, as the left side of an assignment.
#[derive(Clone)]
pub struct Place {
    pub var: Var,
    pub indices: Vec<Term>,
    pub of: Type,
}

impl Place {
    pub fn whole(var: Var, of: Type) -> Place {
        Place { var, indices: Vec::new(), of }
    }
}

impl<'a> Checker<'a> {
    /// What a simple statement other than a call does.
    pub(super) fn actions(&mut self, action: &'a ast::Action<'a>) -> Checked<Vec<Action>> {
        Ok(match action {
            ast::Action::Assign(targets, values) => {
                let places =
                    targets.iter().map(|target| self.place(target)).collect::<Checked<Vec<Place>>>()?;
                let mut actions = self.assigned(&places, &values.sources)?;
                self.restrict(&mut actions, values)?;
                actions
            }
            ast::Action::Add(target, sign, amount) => {
                let place = self.place(target)?;
                Domain::Numbers.admit(&place.of, target.name.span)?;
                let amount = match amount {
                    Some(amount) => self.term(amount, &place.of)?,
                    None => Value::from_integer(IBig::ONE, place.of.sort()).map_or(Term::int(1), Term::from),
                };
                let before = place
                    .indices
                    .iter()
                    .fold(place.var.term(), |array, index| Term::apply(Op::Select, [array, *index]));
                let after =
                    Term::apply(if *sign == Sign::Plus { Op::Add } else { Op::Sub }, [before, amount]);
                self.stores([(&place, after)])
            }
            ast::Action::Call(name, _) => {
                return Err(Diagnostic::error(name.span, "an edge cannot hold a call")
                    .with_help("only a `program` has procedures"));
            }
            ast::Action::Assume(condition) | ast::Action::Assert(_, condition) => {
                vec![Action::Assume(self.condition(condition)?)]
            }
            ast::Action::Skip => vec![Action::Skip],
            ast::Action::Observe => vec![Action::Observe],
        })
    }

    pub(super) fn place(&mut self, target: &'a ast::Target<'a>) -> Checked<Place> {
        let ast::Name { text: name, span } = &target.name;
        let fixed = |what: &str, help: &str| {
            Diagnostic::error(*span, format!("`{name}` is {what} and cannot be assigned")).with_help(help)
        };
        let mut place = match self.find(name) {
            Some(Found::Local(Local::Variable(var, of))) => Place::whole(var, of),
            Some(Found::Member(_, Member::Variable(variable))) if !variable.is_input => {
                Place::whole(variable.var, variable.of)
            }
            Some(Found::Member(_, Member::Variable(variable))) => {
                let error = fixed("an input", "declare it with `cell`, or copy it to a cell");
                return Err(variable.declared.into_iter().fold(error, |error, declared| {
                    error.with_related(declared, "declared as an input here")
                }));
            }
            Some(Found::Local(_)) => {
                return Err(fixed(
                    "the index of a `for` or a `par`",
                    &format!("copy it first: `var mine = {name};`"),
                ));
            }
            Some(Found::Member(..)) => return Err(fixed("a `def`", "assign the variables that it reads")),
            Some(Found::Global(_)) => {
                return Err(fixed("declared at the top level", "only a `cell` or a `var` can change"));
            }
            None if name == "deadlocked" => {
                return Err(fixed("built in", "declare a `cell` to have a variable of this name"));
            }
            None => return Err(self.undeclared(name, *span)),
        };
        for index in &target.indices {
            let (index_type, element) = array_parts(&place.of, *span)?;
            place.indices.push(self.term(index, &index_type)?);
            place.of = element;
        }
        Ok(place)
    }

    /// `places := sources`. A lone `*` stands for one for each place.
    pub(super) fn assigned(
        &mut self,
        places: &[Place],
        sources: &'a [ast::Source<'a>],
    ) -> Checked<Vec<Action>> {
        if sources.len() != places.len() && !matches!(sources, [ast::Source::Any(_) | ast::Source::Within(_)])
        {
            let span = sources[0].span().to(sources[sources.len() - 1].span());
            let message =
                format!("{} for {}", counted(sources.len(), "value"), counted(places.len(), "variable"));
            return Err(
                Diagnostic::error(span, message).with_help("give one value for each, as in `x, y := y, x;`")
            );
        }
        let sources =
            places.iter().zip(sources.iter().cycle()).map(|(place, source)| self.source(source, &place.of));
        let sources = sources.collect::<Checked<Vec<Source>>>()?;
        // Where nothing is read, or only one variable is set, a choice needs no cell in between.
        let is_direct = places.iter().all(|place| place.indices.is_empty())
            && (places.len() == 1 || sources.iter().all(|source| *source == Source::Any));
        let (mut actions, mut values) = (Vec::new(), Vec::new());
        for (place, source) in places.iter().zip(sources) {
            match if source == Source::Any { self.any_value(&place.of, &mut actions) } else { source } {
                source if is_direct => actions.push(Action::Assign(place.var, source)),
                Source::Term(value) => values.push((place, value)),
                source => values.push((place, self.kept(source, place.of.sort(), &mut actions))),
            }
        }
        actions.extend(self.stores(values));
        Ok(actions)
    }

    /// Adds the test of what follows `where` to the `actions` of the assignment.
    pub(super) fn restrict(&mut self, actions: &mut Vec<Action>, values: &'a ast::Values<'a>) -> Checked<()> {
        let Some(condition) = &values.condition else { return Ok(()) };
        if values.sources.iter().all(|source| matches!(source, ast::Source::Expr(_))) {
            return Err(Diagnostic::error(condition.span, "`where` restricts a `*`, and there is none")
                .with_help("write `x := * where …;`, or put an `assume` after the assignment"));
        }
        let condition = self.condition(condition)?;
        // `x := * where x = e` leaves no choice.
        if let ([Action::Assign(var, source @ Source::Any)], Some(Op::Eq), &[left, right]) =
            (&mut actions[..], condition.op(), condition.arguments())
            && let Some((_, value)) = [(left, right), (right, left)]
                .into_iter()
                .find(|(side, value)| *side == var.term() && !value.mentions(*var))
        {
            *source = Source::Term(value);
        } else {
            actions.push(Action::Assume(condition));
        }
        Ok(())
    }

    /// Stores each value in its place, from left to right, with all values and indices read beforehand.
    pub(super) fn stores<'p>(&mut self, stores: impl IntoIterator<Item = (&'p Place, Term)>) -> Vec<Action> {
        let (mut results, mut positions) = (Vec::<(Var, Term)>::new(), FxHashMap::default());
        for (place, value) in stores {
            let position = *positions.entry(place.var).or_insert(results.len());
            results.extend((position == results.len()).then_some((place.var, place.var.term())));
            results[position].1 = with_element(results[position].1, &place.indices, value);
        }
        let (mut read_later, mut must_wait) = (FxHashSet::default(), vec![false; results.len()]);
        for (position, (var, value)) in results.iter().enumerate().rev() {
            must_wait[position] = read_later.contains(var);
            read_later.extend(if position > 0 { value.variables() } else { Vec::new() });
        }
        let (mut actions, mut waiting) = (Vec::new(), Vec::new());
        for ((var, value), must_wait) in results.into_iter().zip(must_wait) {
            if must_wait {
                waiting.push(Action::Assign(
                    var,
                    Source::Term(self.kept(Source::Term(value), var.sort(), &mut actions)),
                ));
            } else {
                actions.push(Action::Assign(var, Source::Term(value)));
            }
        }
        actions.extend(waiting);
        actions
    }

    /// A temporary that `actions` give a value from `source`.
    fn kept(&mut self, source: Source, sort: Sort, actions: &mut Vec<Action>) -> Term {
        let temporary = self.workspace.locals.temporary(sort);
        actions.push(Action::Assign(temporary, source));
        temporary.term()
    }

    /// Any value of the type `of`, once `actions` have run.
    pub(super) fn any_value(&mut self, of: &Type, actions: &mut Vec<Action>) -> Source {
        let mut locals = std::mem::take(&mut self.workspace.locals);
        let source = self.arbitrary(of, &mut |source, sort| {
            let temporary = locals.temporary(sort);
            actions.push(Action::Assign(temporary, source));
            temporary.term()
        });
        self.workspace.locals = locals;
        source
    }

    /// What is given to a variable of the type `of`. [`Source::Any`] is yet to be confined to the type.
    pub(super) fn source(&mut self, source: &'a ast::Source<'a>, of: &Type) -> Checked<Source> {
        match source {
            ast::Source::Expr(expr) => self.term(expr, of).map(Source::Term),
            ast::Source::Any(_) => Ok(Source::Any),
            ast::Source::Within(range) => self.range(range, of).map(|(low, high)| Source::Within(low, high)),
        }
    }

    /// The ends of a range for a variable of the type `of`.
    pub(super) fn range(&mut self, range: &'a ast::Range<'a>, of: &Type) -> Checked<(Term, Term)> {
        if Domain::Numbers.admit(of, range.span()).is_err() {
            return Err(Diagnostic::error(
                range.span(),
                format!("a range is for numbers and bit-vectors, not for `{of}`"),
            )
            .with_help("restrict the value with `* where …`, or a first value with `requires`"));
        }
        Ok((self.term(&range.low, of)?, self.term(&range.high, of)?))
    }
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

/// The names that `action` assigns.
pub fn assigned_by<'a>(action: &'a ast::Action<'a>) -> impl Iterator<Item = &'a str> {
    let targets = match action {
        ast::Action::Assign(targets, _) => &targets[..],
        ast::Action::Add(target, ..) => std::slice::from_ref(target),
        _ => &[],
    };
    targets.iter().map(|target| &*target.name.text)
}

/// The names that `statements` assign.
pub fn assigned_in<'a>(
    statements: impl Iterator<Item = &'a ast::Statement<'a>>,
) -> impl Iterator<Item = &'a str> {
    let actions = statements.filter_map(|statement| match &statement.kind {
        ast::StatementKind::Action(action) => Some(action),
        _ => None,
    });
    actions.flat_map(assigned_by)
}
