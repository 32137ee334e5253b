//! The untyped tree as text: parsing the result gives the same tree, apart from its spans.

mod expression;

use crate::ast::{
    Action, Body, Branch, Claim, Collection, Declaration, Definition, Domain, Expr, Group, Indexed, Item,
    Name, Procedure, Program, Property, Quantified, Range, Role, Scheduling, Sign, Source, Statement,
    StatementKind, Type, Values,
};
use htsl_core::internal::Level;
use htsl_core::with_stack;

/// Deeper blocks are indented no further, so that the text stays linear in the tree.
const DEEPEST_INDENT: usize = 20;

/// A whole file.
pub fn items(items: &[Item<'_>]) -> String {
    let mut printer = Printer::default();
    for (position, item) in items.iter().enumerate() {
        printer.put(if position == 0 { "" } else { "\n" });
        match item {
            Item::Program(program) => printer.program(program),
            Item::Property(property) => printer.property(property),
            Item::Constant(constant) => {
                printer.put("const ").put(&constant.name.text).annotation(constant.sort.as_ref());
                printer.put(" = ").expr(&constant.value).put(";")
            }
            Item::Enumeration(enumeration) => printer
                .put("enum ")
                .put(&enumeration.name.text)
                .put(" { ")
                .names(&enumeration.values)
                .put(" }"),
            Item::Parameters(parameters) => printer
                .put("param ")
                .group(&parameters.group)
                .clause(" where ", parameters.condition.as_ref())
                .put(";"),
            Item::Function(function) => {
                printer.put("function ").put(&function.name.text).put("(");
                printer
                    .list(&function.arguments, ", ", Printer::sort)
                    .put("): ")
                    .sort(&function.result)
                    .put(";")
            }
            Item::Definition(definition) => printer.definition(definition).put(";"),
            Item::Record(record) => printer
                .put("record ")
                .put(&record.name.text)
                .put(" { ")
                .list(&record.fields, ", ", Printer::group)
                .put(" }"),
            Item::Procedure(procedure) => printer.procedure(procedure),
            Item::Axiom(condition) => printer.put("axiom ").expr(condition).put(";"),
            Item::Code(code) => {
                let files: Vec<String> = code.files.iter().map(|file| format!("\"{}\"", file.text)).collect();
                let entry =
                    code.entry.as_ref().map(|entry| format!(" entry {}", entry.text)).unwrap_or_default();
                printer.put(&format!("program {} from {}{entry};", code.name.text, files.join(", ")))
            }
            Item::Import(path) => printer.put("import \"").put(&path.text).put("\";"),
        };
        printer.put("\n");
    }
    printer.text
}

/// The quantifiers and the body, without the hints.
pub fn claim(claim: &Claim<'_>) -> String {
    std::mem::take(&mut Printer::default().claim(claim).text)
}

/// An expression or a formula.
pub fn expression(expr: &Expr<'_>) -> String {
    std::mem::take(&mut Printer::default().expr(expr).text)
}

/// `expr` with each name replaced by what `meaning_of` gives for it; `None` if that is `None` for one.
pub fn expression_with(expr: &Expr<'_>, meaning_of: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let mut printer = Printer { names: Some(Vec::new()), ..Printer::default() };
    printer.expr(expr);
    let Printer { mut text, names, .. } = printer;
    for place in names.into_iter().flatten().rev() {
        text.replace_range(place.clone(), &meaning_of(&text[place])?);
    }
    Some(text)
}

#[derive(Default)]
struct Printer {
    text: String,
    /// Where the names of values stand in the text, if that is wanted.
    names: Option<Vec<std::ops::Range<usize>>>,
    indent: usize,
}

impl Printer {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST_INDENT)));
        self
    }

    fn list<T>(
        &mut self,
        parts: &[T],
        separator: &str,
        each: impl for<'p> Fn(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        for (position, part) in parts.iter().enumerate() {
            each(self.put(if position == 0 { "" } else { separator }), part);
        }
        self
    }

    fn names(&mut self, names: &[Name<'_>]) -> &mut Self {
        self.list(names, ", ", |printer, name| printer.put(&name.text))
    }

    fn property(&mut self, property: &Property<'_>) -> &mut Self {
        self.put(if property.is_lemma { "lemma " } else { "property " });
        self.put(&property.name.text).put(": ").claim(&property.claim);
        for (word, exprs) in [(" using ", &property.claim.hints), (" decreases ", &property.claim.ranks)] {
            self.put(if exprs.is_empty() { "" } else { word }).exprs(exprs);
        }
        self.put(";")
    }

    fn claim(&mut self, claim: &Claim<'_>) -> &mut Self {
        for binder in &claim.prefix {
            self.put(&binder.quantifier.to_string()).put(" ").names(&binder.names);
            match &binder.over {
                Quantified::Traces(program, changes) => {
                    if let Some(program) = program {
                        self.put(" in ").put(&program.text);
                    }
                    if changes.is_empty() {
                        &mut *self
                    } else {
                        self.put(" per change(").exprs(changes).put(")")
                    }
                }
                Quantified::Values(sort) => self.annotation(Some(sort)),
            }
            .put(". ");
        }
        self.expr(&claim.body)
    }

    fn exprs(&mut self, exprs: &[Expr<'_>]) -> &mut Self {
        self.list(exprs, ", ", Printer::expr)
    }

    /// `expr` after `word`, or nothing.
    fn clause(&mut self, word: &str, expr: Option<&Expr<'_>>) -> &mut Self {
        match expr {
            Some(expr) => self.put(word).expr(expr),
            None => self,
        }
    }

    fn annotation(&mut self, sort: Option<&Type<'_>>) -> &mut Self {
        match sort {
            Some(sort) => self.put(": ").sort(sort),
            None => self,
        }
    }

    fn group(&mut self, group: &Group<'_>) -> &mut Self {
        let mark = if group.is_ref { "ref " } else { "" };
        self.list(&group.names, ", ", |printer, name| printer.put(mark).put(&name.text))
            .annotation(Some(&group.sort))
    }

    fn arguments(&mut self, groups: &[Group<'_>]) -> &mut Self {
        self.put("(").list(groups, ", ", Printer::group).put(")")
    }

    fn definition(&mut self, definition: &Definition<'_>) -> &mut Self {
        self.put("def ").put(&definition.name.text);
        if let Some(groups) = &definition.arguments {
            self.arguments(groups);
        }
        self.annotation(definition.result.as_ref()).put(" = ").expr(&definition.body)
    }

    fn procedure(&mut self, procedure: &Procedure<'_>) -> &mut Self {
        self.put("proc ").put(&procedure.name.text).arguments(&procedure.arguments);
        self.annotation(procedure.result.as_ref()).block(&procedure.body)
    }

    fn program(&mut self, program: &Program<'_>) -> &mut Self {
        let keyword = if matches!(program.body, Body::Structured(_)) { "program " } else { "automaton " };
        self.put(keyword).put(&program.name.text).put(" {").indent += 1;
        for declaration in &program.declarations {
            self.line().declaration(declaration);
        }
        match &program.body {
            Body::Structured(statements) => self.statements(statements),
            Body::Automaton { initial, edges } => {
                self.line().put("initial ").names(initial).put(";");
                for edge in edges {
                    self.line().put(&edge.source.text).put(" -> ").put(&edge.target.text).put(" { ");
                    for action in &edge.actions {
                        self.action(action).put("; ");
                    }
                    self.put("}");
                }
            }
        }
        self.indent -= 1;
        self.line().put("}")
    }

    fn declaration(&mut self, declaration: &Declaration<'_>) -> &mut Self {
        let variables = match declaration {
            Declaration::Requires(condition) => return self.put("requires ").expr(condition).put(";"),
            Declaration::Definition(definition) => return self.definition(definition).put(";"),
            Declaration::Fair(fair) => {
                self.put("fair ");
                if let Some((index, domain)) = &fair.over {
                    self.domain(index, domain).put(": ");
                }
                return self.expr(&fair.goal).clause(" if ", fair.premise.as_ref()).put(";");
            }
            Declaration::Procedure(procedure) => return self.procedure(procedure),
            Declaration::Invariant(claim) => return self.put("invariant ").expr(claim).put(";"),
            Declaration::Variables(variables) => variables,
        };
        self.put(match variables.role {
            Role::Cell => "cell ",
            Role::Input => "input ",
            Role::InputNow => "input now ",
        });
        self.group(&variables.group);
        if let Some(range) = &variables.range {
            self.range(range);
        }
        if let Some(value) = &variables.value {
            self.put(" = ").source(value);
        }
        self.put(";")
    }

    fn sort(&mut self, sort: &Type<'_>) -> &mut Self {
        match sort {
            Type::Named(name) => self.put(&name.text),
            Type::Array { index, element, .. } => self.put("[").sort(index).put("]").sort(element),
            Type::Collection { kind: Collection::Sequence, element, .. } => self.put("seq ").sort(element),
            Type::Collection { kind: Collection::Set, element, .. } => self.put("set ").sort(element),
        }
    }

    fn range(&mut self, range: &Range<'_>) -> &mut Self {
        self.put(" in ").operand(&range.low, Level::Sum).put("..").operand(&range.high, Level::Sum)
    }

    fn source(&mut self, source: &Source<'_>) -> &mut Self {
        match source {
            Source::Expr(expr) => self.expr(expr),
            Source::Any(_) => self.put("*"),
            Source::Within(range) => self.put("*").range(range),
        }
    }

    fn values(&mut self, values: &Values<'_>) -> &mut Self {
        self.list(&values.sources, ", ", Printer::source).clause(" where ", values.condition.as_deref())
    }

    fn domain(&mut self, index: &Name<'_>, domain: &Domain<'_>) -> &mut Self {
        self.put(&index.text).put(" in ").operand(&domain.first, Level::Sum);
        match &domain.last {
            Some(last) => self.put("..").operand(last, Level::Sum),
            None => self,
        }
    }

    fn indexed(&mut self, indexed: &Indexed<'_>) -> &mut Self {
        self.put(" ").domain(&indexed.index, &indexed.domain).block(&indexed.body)
    }

    fn par(&mut self, scheduling: Scheduling) -> &mut Self {
        self.put(if scheduling == Scheduling::Fair { "fair par" } else { "par" })
    }

    fn action(&mut self, action: &Action<'_>) -> &mut Self {
        match action {
            Action::Assign(targets, values) => self.exprs(targets).put(" := ").values(values),
            Action::Add(target, sign, None) => {
                self.expr(target).put(if *sign == Sign::Plus { "++" } else { "--" })
            }
            Action::Add(target, sign, Some(amount)) => {
                self.expr(target).put(if *sign == Sign::Plus { " += " } else { " -= " }).expr(amount)
            }
            Action::Call(name, arguments) => self.put(&name.text).put("(").exprs(arguments).put(")"),
            Action::Assume(condition) => self.put("assume ").expr(condition),
            Action::Assert(condition) => self.put("assert ").expr(condition),
            Action::Skip => self.put("skip"),
            Action::Observe => self.put("observe"),
        }
    }

    fn statements(&mut self, statements: &[Statement<'_>]) {
        for statement in statements {
            self.line();
            match &statement.kind {
                StatementKind::Action(action) => self.action(action).put(";"),
                StatementKind::If(branches, otherwise) => {
                    self.list(branches, " else ", |printer, branch| printer.put("if ").branch(branch));
                    if otherwise.is_empty() { &mut *self } else { self.put(" else").block(otherwise) }
                }
                StatementKind::While(branch) => self.put("while ").branch(branch),
                StatementKind::Loop(body) => self.put("loop").block(body),
                StatementKind::Break => self.put("break;"),
                StatementKind::Continue => self.put("continue;"),
                StatementKind::Return(result) => self.put("return").clause(" ", result.as_ref()).put(";"),
                StatementKind::Local(local) => {
                    self.put("var ").names(&local.names).annotation(local.sort.as_ref());
                    if let Some(values) = &local.values {
                        self.put(" = ").values(values);
                    }
                    self.put(";")
                }
                StatementKind::Await(condition) => self.put("await ").expr(condition).put(";"),
                StatementKind::Invariant(claim) => self.put("invariant ").expr(claim).put(";"),
                StatementKind::Decreases(rank) => self.put("decreases ").exprs(rank).put(";"),
                StatementKind::Choose(branches, otherwise) | StatementKind::Select(branches, otherwise) => {
                    let waits = matches!(statement.kind, StatementKind::Select(..));
                    self.put(if waits { "select {" } else { "choose {" }).indent += 1;
                    self.list(branches, "", |printer, branch| printer.line().put("when ").branch(branch));
                    if let Some(otherwise) = otherwise {
                        self.line().put("else").block(otherwise);
                    }
                    self.indent -= 1;
                    self.line().put("}")
                }
                StatementKind::For(indexed) => self.put("for").indexed(indexed),
                StatementKind::Labelled(label, body) => self.put(&label.text).put(":").block(body),
                StatementKind::Atomic(body) => self.put("atomic").block(body),
                StatementKind::Par(scheduling, threads) => {
                    self.par(*scheduling).list(threads, " and", |printer, thread| printer.block(&thread.body))
                }
                StatementKind::ParOver(scheduling, indexed) => self.par(*scheduling).indexed(indexed),
            };
        }
    }

    fn branch(&mut self, branch: &Branch<'_>) -> &mut Self {
        match &branch.test {
            Some(test) => self.expr(test).block(&branch.body),
            None => self.put("*").block(&branch.body),
        }
    }

    fn block(&mut self, statements: &[Statement<'_>]) -> &mut Self {
        self.put(" {").indent += 1;
        with_stack(|| self.statements(statements));
        self.indent -= 1;
        self.line().put("}")
    }
}
