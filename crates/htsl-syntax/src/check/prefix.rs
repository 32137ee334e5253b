//! The quantifiers of a property.
//!
//! A quantified value is a frozen cell on the first trace of its block of like quantifiers, and parameters belong to an
//! outermost block of `forall`. A block with no trace of its own gets one that only holds values.

use super::data::Data;
use super::property::NO_PROGRAM;
use super::scope::{Local, Member, Owner};
use super::{Checked, Checker, TakenNames};
use crate::{Binding, Diagnostic, MAX_TRACES, Origin, Quantifier, Sort, Span, Var};
use htsl_parse::ast::{self, Quantified};

/// Quantifiers of one kind that follow each other.
struct Block<'a> {
    quantifier: Quantifier,
    traces: Vec<Binding>,
    values: Vec<(&'a ast::Name<'a>, &'a ast::Type<'a>)>,
}

impl<'a> Checker<'a> {
    /// Binds the names of `binders`, which stand at `span`. The first trace of the result is universal.
    pub(super) fn bind(&mut self, binders: &'a [ast::Binder<'a>], span: Span) -> Checked<Vec<Binding>> {
        if self.scopes.is_empty() {
            return Err(Diagnostic::error(span, "there is no program for this property to speak of")
                .with_help("add a `program` or an `automaton`, or give the file that has it as well"));
        }
        let mut claim = super::property::Claim::default();
        let mut blocks =
            vec![Block { quantifier: Quantifier::Forall, traces: Vec::new(), values: Vec::new() }];
        let mut names: Vec<&ast::Name<'_>> = Vec::new();
        for binder in binders {
            let block = block_for(&mut blocks, binder.quantifier);
            for name in &binder.names {
                refuse_rebinding(name, &names)?;
                names.push(name);
                match &binder.over {
                    Quantified::Values(written) => block.values.push((name, written)),
                    Quantified::Traces(written, changes) => {
                        let program = self.program_of(written.as_ref(), binder)?;
                        let mut binding = Binding::new(binder.quantifier, &*name.text, program);
                        let changes = self.changes_of(program, changes)?;
                        binding.changes = changes.iter().flat_map(|change| change.columns.clone()).collect();
                        claim.expansions += changes.len();
                        claim.changes.insert(&name.text, changes);
                        binding.written_in = written.as_ref().map(|program| program.text.to_string());
                        block.traces.push(binding);
                        let owner = Owner { program, trace: Some(&name.text) };
                        claim.traces.push(owner);
                        claim.bound.insert(&name.text, Local::Trace(owner));
                    }
                }
            }
        }
        for name in names.iter().filter(|name| claim.bound.contains_key(&*name.text)) {
            self.refuse_name_of_variable(name, &claim.traces)?;
        }
        if claim.traces.is_empty() {
            let only = self.only_program(span)?;
            block_for(&mut blocks, Quantifier::Forall).traces.push(Binding::new(Quantifier::Forall, only, 0));
            claim.implied = Some(Owner { program: 0, trace: Some(only) });
        }
        let mut trace_names = TakenNames::default();
        blocks
            .iter()
            .flat_map(|block| &block.traces)
            .for_each(|binding| _ = trace_names.take(&binding.trace));
        for block in &mut blocks {
            if block.traces.is_empty() {
                let mut holder = Binding::new(
                    block.quantifier,
                    trace_names.fresh(if block.values.is_empty() { "parameters" } else { "values" }),
                    NO_PROGRAM,
                );
                holder.holds_only_values = true;
                block.traces.push(holder);
            }
            claim
                .hosts
                .extend(block.traces.iter().map(|binding| (interned(&binding.trace), binding.program)));
        }
        self.globals.axiomatised.iter().for_each(|var| _ = claim.mention_unknown(*var));
        self.claim = Some(claim);
        for block in &blocks {
            block
                .values
                .iter()
                .try_for_each(|(name, written)| self.bind_value(name, written, &block.traces[0]))?;
        }
        Ok(blocks.into_iter().flat_map(|block| block.traces).collect())
    }

    fn bind_value(
        &mut self,
        name: &'a ast::Name<'a>,
        written: &ast::Type<'_>,
        host: &Binding,
    ) -> Checked<()> {
        let of = self.resolve_type(written)?;
        let mut names = std::mem::take(&mut self.ghosts(host.program).names);
        let rigid = self.rigid(&name.text, &of, Origin::Quantified, &mut names);
        let columns: Vec<Var> = rigid.columns.iter().map(|var| var.on_trace(&host.trace)).collect();
        let ghosts = self.ghosts(host.program);
        ghosts.names = names;
        ghosts.add_frozen(rigid.cells);
        let claim = self.claim.get_or_insert_default();
        claim.bound.insert(&name.text, Local::Fixed(Data::in_variables(&columns, &of).into()));
        claim.values.extend(columns);
        Ok(())
    }

    fn only_program(&self, span: Span) -> Checked<&'a str> {
        let first = self.scopes[0].name;
        if self.scopes.len() == 1 {
            return Ok(first);
        }
        Err(Diagnostic::error(span, "with several programs, a property needs quantifiers over traces")
            .with_help(format!("start with `forall A in {first}.` and write `x[A]` for `x`")))
    }

    fn program_of(&self, written: Option<&ast::Name<'_>>, binder: &ast::Binder<'_>) -> Checked<usize> {
        let names = self.scopes.iter().map(|scope| scope.name);
        let listed = || format!("`{}`", names.clone().take(8).collect::<Vec<_>>().join("`, `"));
        match written {
            None if self.scopes.len() == 1 => Ok(0),
            None => {
                Err(Diagnostic::error(binder.span, "with several programs, a quantifier must name its own")
                    .with_help(format!("add `in` and one of {}", listed())))
            }
            Some(name) => self.globals.programs.get(&*name.text).copied().ok_or_else(|| {
                let error = Diagnostic::error(name.span, format!("there is no program `{}`", name.text));
                if self.globals.types.contains_key(&*name.text) {
                    return error.with_help(format!(
                        "to bind a value, write `{} {}: {}.`",
                        binder.quantifier, binder.names[0].text, name.text
                    ));
                }
                error
                    .with_closest(&name.text, names.clone())
                    .or_help(format!("the files declare {}", listed()))
            }),
        }
    }

    fn refuse_name_of_variable(&self, name: &ast::Name<'_>, traces: &[Owner<'_>]) -> Checked<()> {
        let declared =
            traces.iter().find_map(|owner| match self.scopes[owner.program].members.get(&*name.text)? {
                Member::Variable(variable) => Some(variable.declared),
                Member::Definition(_) | Member::Term(_) => None,
            });
        let Some(declared) = declared else { return Ok(()) };
        let error =
            Diagnostic::error(name.span, format!("the trace `{}` is named like a variable", name.text))
                .with_help(
                    "give the trace a name of its own; to bind a value, write a type, as in `forall k: int.`",
                );
        Err(declared.into_iter().fold(error, |error, declared| error.with_related(declared, "the variable")))
    }
}

/// The last of `blocks`, which is a new one unless its quantifier is `quantifier`.
fn block_for<'b, 'a>(blocks: &'b mut Vec<Block<'a>>, quantifier: Quantifier) -> &'b mut Block<'a> {
    if blocks.last().is_none_or(|last| last.quantifier != quantifier) {
        blocks.push(Block { quantifier, traces: Vec::new(), values: Vec::new() });
    }
    let last = blocks.len() - 1;
    &mut blocks[last]
}

fn refuse_rebinding(name: &ast::Name<'_>, earlier: &[&ast::Name<'_>]) -> Checked<()> {
    if let Some(first) = earlier.iter().find(|first| first.text == name.text) {
        return Err(Diagnostic::error(name.span, format!("`{}` is bound twice", name.text))
            .with_related(first.span, "first bound here"));
    }
    if earlier.len() == MAX_TRACES {
        return Err(Diagnostic::error(
            name.span,
            format!("this property binds too many traces and values: the limit is {MAX_TRACES}"),
        ));
    }
    Ok(())
}

/// The text of `name` as variables keep it, which lives as long as they do.
pub fn interned(name: &str) -> &'static str {
    Var::new(name, Sort::Bool).name()
}
