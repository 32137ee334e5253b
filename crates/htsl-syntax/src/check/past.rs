//! The past operators, as ghost cells that a program's [prologue](crate::Program::prologue) keeps up to date.
//!
//! `prev(e)` is a cell that gets `e` at the start of each step. `since(p, q)` is `q || p && earlier`, where `earlier`
//! is such a cell for the whole. No program can compute that where `p` and `q` read several traces: there the innermost
//! of them guesses it at each step, and the property's body leaves out the runs that guess wrong.

use rustc_hash::FxHashMap;

use super::data::Data;
use super::{Checked, Checker, TakenNames, Typed};
use crate::{
    Action, Body, Declaration, Diagnostic, Op, Origin, Program, Role, Sort, Source, Span, Term, Type, Var,
    VarKind, with_stack,
};
use htsl_parse::ast::Expr;

/// A longer expression does not go into the name of its ghost.
const LONGEST_NAMED: usize = 60;

/// The cells that one property adds to one program. All traces of the program share them.
#[derive(Clone, Default)]
pub struct Ghosts {
    pub(super) names: TakenNames,
    /// Each with the value that it gets at the start of a step, if it is not frozen.
    cells: Vec<(Declaration, Option<Source>)>,
    /// The cell that holds what a term, without traces, was one position earlier.
    earlier: FxHashMap<Term, Var>,
    /// For `[p, q]`, the term for `since(p, q)`.
    since: FxHashMap<[Term; 2], Term>,
    /// False at position −1 alone.
    pub started: Option<Var>,
}

impl Ghosts {
    pub(super) fn new(names: TakenNames) -> Ghosts {
        Ghosts { names, ..Ghosts::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Whether `var`, which has no trace, is a cell that holds something of the past.
    pub fn remembers_in(&self, var: Var) -> bool {
        self.cells.iter().any(|(cell, next)| cell.var == var && next.is_some())
    }

    /// The terms that its cells are set from.
    pub fn sources(&self) -> impl Iterator<Item = Term> + '_ {
        self.cells
            .iter()
            .filter_map(|(_, next)| if let Some(Source::Term(term)) = next { Some(*term) } else { None })
    }

    pub fn add_frozen(&mut self, cells: impl IntoIterator<Item = Declaration>) {
        self.cells.extend(cells.into_iter().map(|cell| (cell, None)));
    }

    pub fn add_to(&self, program: &mut Program) {
        program.declarations.extend(self.cells.iter().map(|(cell, _)| cell.clone()));
        // A ghost reads only older ghosts and itself, so the newest is set first.
        let updates =
            self.cells.iter().rev().filter_map(|(cell, next)| Some(Action::Assign(cell.var, (*next)?)));
        let updates: Vec<Action> = updates.collect();
        program.prologue.splice(..0, updates.iter().copied());
        if let (true, Body::Automaton { initial, edges, .. }) =
            (program.starts_at_position_zero, &mut program.body)
        {
            // The first step makes the state that position −1 repeats, so the ghosts start afresh from there.
            let changing = self.cells.iter().filter(|(_, next)| next.is_some());
            let restart: Vec<Action> =
                changing.map(|(cell, _)| Action::Assign(cell.var, cell.initial)).chain(updates).collect();
            for edge in edges.iter_mut().filter(|edge| initial.contains(&edge.source)) {
                edge.actions.extend(&restart);
            }
        }
    }

    fn variable(&mut self, name: &str, of: &Type) -> Var {
        Var::new(&self.names.fresh(name), of.sort())
    }

    fn add(&mut self, var: Var, of: Type, initial: Term, next: Source) {
        let cell = Declaration::new(var, Role::Cell, Source::Term(initial));
        self.cells.push((cell.standing_for(Origin::Hidden, of), Some(next)));
    }

    fn earlier(&mut self, term: Term, of: Type, text: &str) -> Var {
        if let Some(known) = self.earlier.get(&term) {
            return *known;
        }
        let var = self.variable(&named("prev", text), &of);
        self.add(var, of, term, Source::Term(term));
        self.earlier.insert(term, var);
        var
    }

    fn started(&mut self) -> Var {
        self.started.unwrap_or_else(|| {
            let var = Var::of_kind(VarKind::Bookkeeping, &self.names.fresh("#started"), Sort::Bool);
            self.add(var, Type::BOOL, false.into(), Source::Term(true.into()));
            *self.started.insert(var)
        })
    }

    fn since(&mut self, [kept, began]: [Term; 2], name: &str) -> Term {
        if let Some(known) = self.since.get(&[kept, began]) {
            return *known;
        }
        let started = self.started().term();
        let earlier = self.variable(&format!("prev({name})"), &Type::BOOL);
        let now = started & (began | kept & earlier.term());
        self.add(earlier, Type::BOOL, false.into(), Source::Term(now));
        self.earlier.insert(now, earlier);
        self.since.insert([kept, began], now);
        now
    }
}

impl<'a> Checker<'a> {
    /// `prev`, `once`, `historically` or `since`, with the right number of arguments.
    pub(super) fn past(
        &mut self,
        (name, span): (&str, Span),
        arguments: &'a [Expr<'a>],
        wanted: Option<&Type>,
    ) -> Checked<Data> {
        self.admit_temporal(&format!("`{name}`"), span)?;
        self.note_expansion();
        let mut operands = Vec::new();
        for argument in arguments {
            let meaning = if name == "prev" {
                self.meaning(argument, wanted)?
            } else {
                self.meaning_of_type(argument, &Type::BOOL)?
            };
            let typed = meaning.into_data(argument.span).map_err(|_| {
                Diagnostic::error(
                    argument.span,
                    format!("the argument of `{name}` cannot have a future operator or an update term"),
                )
                .with_help("move `G`, `F`, `X` and `U` outside it, and write `x = prev(e)` for `[x <- e]`")
            })?;
            if name != "prev" && !typed.columns[0].is_closed() {
                return Err(Diagnostic::error(
                    argument.span,
                    format!("`{name}` cannot read the index of a range with variable ends"),
                )
                .with_help("only `prev` can; bind the index for all time instead, with `forall i: int.`"));
            }
            operands.push(typed);
        }
        let first = operands[0].columns[0];
        let term = match name {
            "prev" => return self.earlier(operands.swap_remove(0), span),
            "once" => self.since([true.into(), first], span)?,
            "historically" => !self.since([true.into(), !first], span)?,
            _ => self.since([first, operands[1].columns[0]], span)?,
        };
        Ok(Typed::from(term).into())
    }

    /// Whether `term` reads a trace whose position −1 only the ghosts know.
    pub(super) fn reads_repeated_start(&self, term: Term) -> bool {
        let starts_at_zero = |program: usize| {
            self.programs.get(program).is_some_and(|program| program.starts_at_position_zero)
        };
        self.traces_of(&term.variables()).into_iter().any(|(_, program)| starts_at_zero(program))
    }

    /// What `data` was one position earlier.
    pub(super) fn earlier(&mut self, data: Data, span: Span) -> Checked<Data> {
        let columns =
            data.typed_columns().map(|column| self.earlier_part(column, span, &mut FxHashMap::default()));
        Ok(Data { columns: columns.collect::<Checked<_>>()?, of: data.of.clone() })
    }

    fn earlier_part(
        &mut self,
        Typed { term, of }: Typed,
        span: Span,
        known: &mut FxHashMap<Term, Term>,
    ) -> Checked<Term> {
        if let Some(result) = known.get(&term) {
            return Ok(*result);
        }
        let variables = term.variables();
        self.spend(1 + variables.len(), span)?;
        if variables.iter().all(|var| self.is_rigid(*var)) {
            return Ok(term);
        }
        let result = match self.traces_of(&variables)[..] {
            [(trace, program)] if term.is_closed() => {
                let term = without_traces(term);
                let text = self.text_in_program(term, program);
                self.ghosts(program).earlier(term, of, &text).on_trace(trace).term()
            }
            _ => {
                let parts = term
                    .arguments()
                    .iter()
                    .map(|part| with_stack(|| self.earlier_part((*part).into(), span, known)));
                let parts = parts.collect::<Checked<Vec<Term>>>()?;
                term.op().map_or(term, |op| Term::apply(op, parts))
            }
        };
        known.insert(term, result);
        Ok(result)
    }

    fn since(&mut self, operands: [Term; 2], span: Span) -> Checked<Term> {
        let variables = Term::variables_of(operands);
        self.spend(1 + variables.len(), span)?;
        let mut traces = self.traces_of(&variables);
        if traces.is_empty() {
            // The outermost trace is dropped again if no parameter needs it, but the innermost always stays.
            traces.extend(self.claim.iter().flat_map(|claim| claim.hosts.last().copied()));
        }
        let Some(&(trace, program)) = traces.last() else { return Ok(false.into()) };
        let name = |[kept, began]: [String; 2]| match operands[0].is_true() {
            true => named("once", &began),
            false => named("since", &format!("{kept}, {began}")),
        };
        if traces.len() == 1 {
            let operands = operands.map(without_traces);
            let name = name(operands.map(|operand| self.text_in_program(operand, program)));
            return Ok(self
                .ghosts(program)
                .since(operands, &name)
                .map_variables(|var| var.on_trace(trace).term()));
        }
        if let Some(guess) = self
            .claim
            .as_ref()
            .and_then(|claim| claim.guesses.iter().find(|guess| guess.operands == operands))
        {
            return Ok(guess.var.term());
        }
        let ghosts = self.ghosts(program);
        let guess = ghosts.variable(&name(operands.map(|operand| operand.to_string())), &Type::BOOL);
        ghosts.add(guess, Type::BOOL, false.into(), Source::Any);
        let earlier = ghosts.earlier(guess.term(), Type::BOOL, guess.name()).on_trace(trace);
        let var = guess.on_trace(trace);
        let is_right = Term::apply(Op::Eq, [var.term(), operands[1] | operands[0] & earlier.term()]);
        self.claim.iter_mut().for_each(|claim| claim.guesses.push(Guess { operands, var, is_right }));
        Ok(var.term())
    }

    /// The traces of `variables` with their programs, outermost first.
    fn traces_of(&self, variables: &[Var]) -> Vec<(&'static str, usize)> {
        let hosts = self.claim.iter().flat_map(|claim| &claim.hosts).copied();
        hosts.filter(|(trace, _)| variables.iter().any(|var| var.trace() == Some(trace))).collect()
    }

    fn text_in_program(&self, term: Term, program: usize) -> String {
        match self.scopes.get(program) {
            _ if term.size() as usize > LONGEST_NAMED => "…".to_owned(),
            Some(scope) => scope.names.term(term),
            None => term.to_string(),
        }
    }
}

/// A cell that guesses a `since` over several traces.
#[derive(Clone)]
pub struct Guess {
    operands: [Term; 2],
    /// The cell, on the trace that guesses.
    pub var: Var,
    /// What holds at each position of a run that guesses right.
    pub is_right: Term,
}

fn without_traces(term: Term) -> Term {
    term.map_variables(|var| var.without_trace().term())
}

fn named(operator: &str, operands: &str) -> String {
    format!("{operator}({})", if operands.len() > LONGEST_NAMED { "…" } else { operands })
}
