//! The simple statements. Each form of assignment becomes a few that set one whole variable each.

use htsl_parse::ast::{self, Sign};

use super::expression::Domain;
use super::place::Place;
use super::{Checked, Checker, counted};
use crate::{Action, Diagnostic, IBig, Op, Source, Term, Type, Value};

impl<'a> Checker<'a> {
    /// What a simple statement other than a call of a procedure does. An `assert` is that of an edge.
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
                Domain::Numbers.admit(&place.of, target.span)?;
                let amount = match amount {
                    Some(amount) => self.term(amount, &place.of)?,
                    None => Value::from_integer(IBig::ONE, place.of.sort()).map_or(Term::int(1), Term::from),
                };
                let before = self.read_place(&place).columns[0];
                let after =
                    Term::apply(if *sign == Sign::Plus { Op::Add } else { Op::Sub }, [before, amount]);
                self.stores([(&place, vec![after])])
            }
            ast::Action::Call(name, arguments) => {
                self.putting((&name.text, name.span), arguments)?.ok_or_else(|| {
                    Diagnostic::error(name.span, "an edge cannot hold a call")
                        .with_help("only a `program` has procedures, `pop` and `pick`")
                })?
            }
            ast::Action::Assume(condition) | ast::Action::Assert(condition) => {
                vec![Action::Assume(self.condition(condition)?)]
            }
            ast::Action::Skip => vec![Action::Skip],
            ast::Action::Observe => vec![Action::Observe],
        })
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
            places.iter().zip(sources.iter().cycle()).map(|(place, source)| self.sources(source, &place.of));
        let sources = sources.collect::<Checked<Vec<Vec<Source>>>>()?;
        // Where nothing is read, or only one variable is set, a choice needs no cell in between.
        let reads_nothing = |source: &Source| match source {
            Source::Term(term) => term.is_constant(),
            other => *other == Source::Any,
        };
        let is_choice =
            |sources: &Vec<Source>| sources.contains(&Source::Any) && sources.iter().all(reads_nothing);
        let is_direct = places.iter().all(|place| place.own_variables().is_some())
            && (sources.concat().len() == 1 || sources.iter().all(is_choice));
        let (mut actions, mut values) = (Vec::new(), Vec::new());
        for (place, sources) in places.iter().zip(sources) {
            let mut columns = Vec::new();
            for (position, (source, of)) in sources.into_iter().zip(place.of.columns()).enumerate() {
                let source = if source == Source::Any { self.any_value(&of, &mut actions) } else { source };
                match (source, place.own_variables()) {
                    (source, Some(variables)) if is_direct => {
                        actions.push(Action::Assign(variables[position], source))
                    }
                    (Source::Term(value), _) => columns.push(value),
                    (source, _) => columns.push(self.kept(source, of.sort(), &mut actions)),
                }
            }
            values.extend((!is_direct).then_some((place, columns)));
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

    /// Any value of the column `of`, once `actions` have run.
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

    /// What is given to each column of a variable of the type `of`. [`Source::Any`] is yet to be confined to its type.
    pub(super) fn sources(&mut self, source: &'a ast::Source<'a>, of: &Type) -> Checked<Vec<Source>> {
        Ok(match source {
            ast::Source::Expr(expr) => {
                self.data_of_type(expr, of)?.columns.into_iter().map(Source::Term).collect()
            }
            ast::Source::Any(_) => self.any_columns(of),
            ast::Source::Within(range) => {
                self.range(range, of).map(|(low, high)| vec![Source::Within(low, high)])?
            }
        })
    }

    /// What gives any value of the type `of`, as for [`sources`](Self::sources).
    pub(super) fn any_columns(&mut self, of: &Type) -> Vec<Source> {
        self.loosen_sequences(of);
        let mut sources = vec![Source::Any; of.column_count()];
        if let Type::Sequence(_) = of {
            sources[0] = Source::Term(Term::int(0));
        }
        sources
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
