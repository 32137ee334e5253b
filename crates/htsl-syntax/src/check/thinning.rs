//! `per change`: what it compares, and what must stand still once nothing changes any more.

use htsl_expand::{TakenNames, Thinning, thin};
use htsl_parse::ast::Expr;

use super::data::{Data, cells, variables};
use super::scope::{Frame, Home, Owner};
use super::{Checked, Checker};
use crate::{Body, Diagnostic, Op, Origin, Program, Source, Span, Term, Var};

impl<'a> Checker<'a> {
    /// The arguments of `per change`, over the variables of the program with this index.
    pub(super) fn changes_of(&mut self, program: usize, arguments: &'a [Expr<'a>]) -> Checked<Vec<Data>> {
        let Some(first) = arguments.first() else { return Ok(Vec::new()) };
        if matches!(self.programs[program].body, Body::Structured(_)) {
            return Err(Diagnostic::error(
                first.span,
                format!("`{}` cannot be thinned", self.scopes[program].name),
            ));
        }
        let claim = self.claim.take();
        let outer =
            std::mem::replace(&mut self.frame, Frame::new(Home::Program(Owner { program, trace: None })));
        let changes = self
            .knowing_places(|checker| arguments.iter().map(|each| checker.change(program, each)).collect());
        (self.claim, self.frame) = (claim, outer);
        changes
    }

    fn change(&mut self, program: usize, argument: &'a Expr<'a>) -> Checked<Data> {
        let data = self
            .data(argument, None)
            .map_err(|error| error.or_help("`per change` reads the program's own names, without a trace"))?;
        let unknowns = self.globals.unknowns_among(Term::variables_of(data.columns.iter().copied()));
        if unknowns.iter().any(|unknown| !self.scopes[program].unknowns.contains(unknown)) {
            let message = "`per change` can read only the parameters and functions that the program mentions";
            return Err(Diagnostic::error(argument.span, message));
        }
        Ok(data)
    }

    /// Thins `program` by `changes`. The property reads `read`, which have no trace. Gives what [`thin`] does.
    pub(super) fn thinned(
        &mut self,
        program: &mut Program,
        changes: &[Data],
        read: &[Var],
        names: &mut TakenNames,
        span: Span,
    ) -> Checked<Vec<(Var, Var)>> {
        let (mut kept, mut same) = (Vec::new(), Vec::new());
        for change in changes {
            let name = change.columns[0].as_var().map_or("change", Var::name);
            let mut last = cells(&names.fresh(&format!("last({name})")), &change.of, Origin::Hidden, names);
            same.push(self.equal(change, &Data::in_variables(&variables(&last), &change.of), span)?);
            for (cell, column) in last.iter_mut().zip(&change.columns) {
                cell.initial = Source::Term(*column);
            }
            kept.extend(last.into_iter().zip(change.columns.iter().copied()));
        }
        let is_compared = |var: Var| changes.iter().any(|change| change.columns.contains(&var.term()));
        let changing = program.declarations.iter().filter(|each| !each.frozen);
        let is_read = |each: &&crate::Declaration| match &each.column_of {
            Some(whole) => whole.columns.iter().any(|column| read.contains(column) && !is_compared(*column)),
            None => read.contains(&each.var) && !is_compared(each.var),
        };
        let done = (read.contains(&Var::done()) && !is_compared(Var::done())).then(Var::done);
        let shown = changing.filter(is_read).map(|each| each.var).chain(done).collect();
        let has_changed = Term::apply(Op::Not, [Term::apply(Op::And, same)]);
        Ok(thin(program, Thinning { shown, kept, has_changed }, names))
    }
}
