//! What `htsl-syntax` 0.1 offers.

use std::sync::Arc;

use htsl_syntax::{
    Action, ArraySort, ArrayValue, Atom, AutomatonEdge, Binding, Body, Branch, Declaration, Diagnostic,
    Formula, IBig, Kind, Linear, Op, Program, Property, Quantifier, RBig, Role, Severity, Sort, Source,
    SourceFile, Span, Specification, Statement, StatementKind, Substitution, Term, Test, UBig, Value, Var,
};
use rustc_hash::FxHashMap;

fn free_items() {
    let _: u16 = htsl_syntax::MAX_BIT_WIDTH;
    let _: usize = htsl_syntax::MAX_FILE_BYTES;
    let _: usize = htsl_syntax::MAX_NESTING;
    let _: usize = htsl_syntax::MAX_TEMPORAL_NESTING;
    let _: usize = htsl_syntax::MAX_TRACES;
    let _: usize = htsl_syntax::MAX_TYPE_NESTING;
    let _: fn(&[SourceFile], Option<&SourceFile>) -> Result<Specification, Vec<Diagnostic>> =
        htsl_syntax::load;
    let _: fn(&str) -> Result<Specification, Vec<Diagnostic>> = htsl_syntax::parse;
    let _: fn(&SourceFile) -> Result<String, Diagnostic> = htsl_syntax::reprint;
    let _: Option<htsl_syntax::IBig> = None;
    let _: Option<htsl_syntax::UBig> = None;
    let _: Option<htsl_syntax::RBig> = None;
}

fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    htsl_syntax::with_stack(level)
}

fn action_type() {
    let _: fn(Var, Source) -> Action = Action::Assign;
    let _: fn(Term) -> Action = Action::Assume;
    let _: &[Action] = &[Action::Skip, Action::Observe];
}

fn array_sort_type() {
    let _: fn(ArraySort) -> Sort = |it| it.index;
    let _: fn(ArraySort) -> Sort = |it| it.element;
}

fn array_value_type() {
    let _: fn(Sort, Value) -> ArrayValue = ArrayValue::constant;
    let _: fn(&ArrayValue) -> &Value = ArrayValue::default_element;
    let _: fn(&ArrayValue, Value, Value) -> ArrayValue = ArrayValue::store;
}

fn array_value_entries(it: &ArrayValue) -> impl Iterator<Item = (&Value, &Value)> {
    ArrayValue::entries(it)
}

fn array_value_select<'s>(it: &'s ArrayValue, index: &Value) -> &'s Value {
    ArrayValue::select(it, index)
}

fn atom_type() {
    let _: fn(Term) -> Atom = Atom::Predicate;
    let _: fn(Var, Term) -> Atom = |cell, value| Atom::Update { cell, value };
}

fn automaton_edge_type() {
    let _: fn(AutomatonEdge) -> usize = |it| it.source;
    let _: fn(AutomatonEdge) -> usize = |it| it.target;
    let _: fn(AutomatonEdge) -> Vec<Action> = |it| it.actions;
    let _: fn(AutomatonEdge) -> u32 = |it| it.line;
}

fn binding_type() {
    let _: fn(Binding) -> Quantifier = |it| it.quantifier;
    let _: fn(Binding) -> String = |it| it.trace;
    let _: fn(Binding) -> usize = |it| it.program;
}

fn body_type() {
    let _: fn(Vec<Statement>) -> Body = Body::Structured;
    let _: fn(Vec<String>, Vec<usize>, Vec<AutomatonEdge>) -> Body =
        |locations, initial, edges| Body::Automaton { locations, initial, edges };
}

fn branch_type() {
    let _: fn(Branch) -> Test = |it| it.test;
    let _: fn(Branch) -> Vec<Statement> = |it| it.body;
    let _: fn(Branch) -> u32 = |it| it.line;
}

fn declaration_type() {
    let _: fn(Declaration) -> Var = |it| it.var;
    let _: fn(Declaration) -> Role = |it| it.role;
    let _: fn(Declaration) -> Source = |it| it.initial;
}

fn diagnostic_type() {
    let _: fn(Diagnostic) -> Severity = |it| it.severity;
    let _: fn(Diagnostic) -> String = |it| it.message;
    let _: fn(Diagnostic) -> Option<Span> = |it| it.span;
    let _: fn(Diagnostic) -> Option<String> = |it| it.help;
    let _: fn(Diagnostic) -> Vec<(Span, String)> = |it| it.related;
}

fn diagnostic_error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(span, message)
}

fn diagnostic_warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(span, message)
}

fn diagnostic_with_help(it: Diagnostic, help: impl Into<String>) -> Diagnostic {
    Diagnostic::with_help(it, help)
}

fn formula_type() {
    let _: fn(Atom) -> Formula = Formula::Atom;
    let _: fn(Box<Formula>) -> Formula = Formula::Not;
    let _: fn(Vec<Formula>) -> Formula = Formula::And;
    let _: fn(Vec<Formula>) -> Formula = Formula::Or;
    let _: fn(Box<Formula>, Box<Formula>) -> Formula = Formula::Iff;
    let _: fn(Box<Formula>) -> Formula = Formula::Next;
    let _: fn(Box<Formula>) -> Formula = Formula::Finally;
    let _: fn(Box<Formula>) -> Formula = Formula::Globally;
    let _: fn(Box<Formula>, Box<Formula>) -> Formula = Formula::Until;
    let _: fn(Box<Formula>, Box<Formula>) -> Formula = Formula::WeakUntil;
    let _: fn(Box<Formula>, Box<Formula>) -> Formula = Formula::Release;
}

fn kind_type() {
    let _: fn(Value) -> Kind = Kind::Value;
    let _: fn(Var) -> Kind = Kind::Var;
    let _: fn(Op, Box<[Term]>) -> Kind = Kind::Apply;
}

fn linear_type() {
    let _: fn(Term) -> Linear = Linear::of;
    let _: fn(&Linear) -> &[(Term, RBig)] = Linear::summands;
    let _: fn(&Linear) -> &RBig = Linear::constant;
    let _: fn(&Linear, Term) -> RBig = Linear::coefficient;
    let _: fn(&Linear) -> Linear = Linear::homogeneous;
    let _: fn(Linear) -> Linear = Linear::primitive;
    let _: fn(&Linear) -> bool = Linear::is_integral;
    let _: fn(&Linear, Sort) -> Term = Linear::to_term;
}

fn linear_new(summands: impl IntoIterator<Item = (Term, RBig)>, constant: RBig) -> Linear {
    Linear::new(summands, constant)
}

fn op_type() {
    let _: &[Op] = &[
        Op::Not,
        Op::And,
        Op::Or,
        Op::Ite,
        Op::Eq,
        Op::Le,
        Op::Lt,
        Op::Add,
        Op::Sub,
        Op::Neg,
        Op::Mul,
        Op::Div,
        Op::Rem,
        Op::ToReal,
        Op::ToInt,
        Op::BvAnd,
        Op::BvOr,
        Op::BvXor,
        Op::BvNot,
        Op::BvShl,
        Op::BvLshr,
        Op::Select,
        Op::Store,
    ];
}

fn op_evaluate(it: Op, count: usize, argument: impl FnMut(usize) -> Value) -> Value {
    Op::evaluate(it, count, argument)
}

fn program_type() {
    let _: fn(Program) -> String = |it| it.name;
    let _: fn(Program) -> Vec<Declaration> = |it| it.declarations;
    let _: fn(Program) -> Vec<Term> = |it| it.requires;
    let _: fn(Program) -> Body = |it| it.body;
    let _: fn(Program) -> usize = |it| it.file;
    let _: fn(Program) -> u32 = |it| it.line;
    let _: fn(Program) -> u32 = |it| it.last_line;
}

fn property_type() {
    let _: fn(Property) -> String = |it| it.name;
    let _: fn(Property) -> Vec<Binding> = |it| it.prefix;
    let _: fn(Property) -> bool = |it| it.quantified;
    let _: fn(Property) -> Formula = |it| it.body;
    let _: fn(Property) -> u32 = |it| it.line;
    let _: fn(Property) -> Span = |it| it.span;
    let _: fn(Property) -> Vec<Diagnostic> = |it| it.warnings;
}

fn quantifier_type() {
    let _: &[Quantifier] = &[Quantifier::Forall, Quantifier::Exists];
}

fn role_type() {
    let _: fn(Option<(IBig, IBig)>) -> Role = |range| Role::Input { range };
    let _: &[Role] = &[Role::Cell];
}

fn severity_type() {
    let _: &[Severity] = &[Severity::Error, Severity::Warning];
}

fn sort_type() {
    let _: fn(u16) -> Sort = Sort::BitVec;
    let _: fn(&'static ArraySort) -> Sort = Sort::Array;
    let _: &[Sort] = &[Sort::Bool, Sort::Int, Sort::Real];
    let _: fn(Sort, Sort) -> Sort = Sort::array;
    let _: fn(Sort) -> bool = Sort::is_number;
    let _: fn(Sort) -> Value = Sort::zero;
    let _: fn(Sort, usize) -> Option<Vec<Value>> = Sort::values;
}

fn source_type() {
    let _: fn(Term) -> Source = Source::Term;
    let _: fn(Term, Term) -> Source = Source::Within;
    let _: &[Source] = &[Source::Any];
}

fn source_file_type() {
    let _: fn(&str, &[u8]) -> Result<SourceFile, Diagnostic> = SourceFile::decode;
    let _: fn(&SourceFile) -> &str = SourceFile::name;
    let _: fn(&SourceFile) -> &str = SourceFile::text;
    let _: fn(&SourceFile, usize) -> u32 = SourceFile::line_of;
}

fn source_file_new(name: impl Into<String>, text: impl Into<String>) -> SourceFile {
    SourceFile::new(name, text)
}

fn span_type() {
    let _: fn(Span) -> usize = |it| it.file;
    let _: fn(Span) -> usize = |it| it.start;
    let _: fn(Span) -> usize = |it| it.end;
}

fn specification_type() {
    let _: fn(Specification) -> Vec<Program> = |it| it.programs;
    let _: fn(Specification) -> Vec<Property> = |it| it.properties;
}

fn statement_type() {
    let _: fn(&Statement) -> &StatementKind = |it| &it.kind;
    let _: fn(Statement) -> u32 = |it| it.line;
}

fn statement_kind_type() {
    let _: fn(Action) -> StatementKind = StatementKind::Action;
    let _: fn(Vec<Branch>, Vec<Statement>) -> StatementKind =
        |branches, otherwise| StatementKind::If { branches, otherwise };
    let _: fn(Test, Vec<Statement>) -> StatementKind = StatementKind::While;
    let _: &[StatementKind] = &[StatementKind::Break, StatementKind::Continue, StatementKind::Return];
}

fn substitution_type() {
    let _: fn(&mut Substitution, Term) -> Term = Substitution::apply;
}

fn term_type() {
    let _: fn(Op, &[Term]) -> Term = Term::simplified;
    let _: fn(Term, Term) -> Term = Term::equals;
    let _: fn(Term, Term) -> Term = Term::at_most;
    let _: fn(Term, Term) -> Term = Term::less_than;
    let _: fn(Term, Term, Term) -> Term = Term::within;
    let _: fn(Term, Term) -> Term = Term::implies;
    let _: fn(Term, Term, Term) -> Term = Term::ite;
    let _: fn(Term) -> (Term, bool) = Term::literal;
    let _: fn(Term, bool) -> Term = Term::signed;
    let _: fn(Term) -> Vec<Term> = Term::conjuncts;
    let _: fn(Term) -> Term = Term::normalised;
    let _: fn(Term, Var, Term) -> Term = Term::substitute;
    let _: fn(Term) -> &'static Kind = Term::kind;
    let _: fn(Term) -> Sort = Term::sort;
    let _: fn(Term) -> u32 = Term::size;
    let _: fn(Term) -> Option<Op> = Term::op;
    let _: fn(Term) -> &'static [Term] = Term::arguments;
    let _: fn(Term) -> Option<&'static Value> = Term::as_value;
    let _: fn(Term) -> Option<Var> = Term::as_var;
    let _: fn(Term) -> Option<&'static IBig> = Term::as_int;
    let _: fn(Term) -> bool = Term::is_true;
    let _: fn(Term) -> bool = Term::is_false;
    let _: fn(Term) -> Vec<Var> = Term::variables;
    let _: fn(Term, Var) -> bool = Term::mentions;
}

fn term_and(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::and(terms)
}

fn term_or(terms: impl IntoIterator<Item = Term>) -> Term {
    Term::or(terms)
}

fn term_evaluate(it: Term, state: &impl Fn(Var) -> Value) -> Value {
    Term::evaluate(it, state)
}

fn term_evaluate_shared(
    it: Term,
    state: &impl Fn(Var) -> Value,
    known: &mut FxHashMap<Term, Value>,
) -> Value {
    Term::evaluate_shared(it, state, known)
}

fn term_map_variables(it: Term, replacement: impl FnMut(Var) -> Term) -> Term {
    Term::map_variables(it, replacement)
}

fn term_rewrite(
    it: Term,
    results: &mut FxHashMap<Term, Term>,
    replace: &mut impl FnMut(Term) -> Option<Term>,
) -> Term {
    Term::rewrite(it, results, replace)
}

fn term_apply(op: Op, arguments: impl Into<Box<[Term]>>) -> Term {
    Term::apply(op, arguments)
}

fn term_int(value: impl Into<IBig>) -> Term {
    Term::int(value)
}

fn term_walk(roots: impl IntoIterator<Item = Term>, visit: impl FnMut(Term) -> bool) {
    Term::walk(roots, visit)
}

fn term_variables_of(roots: impl IntoIterator<Item = Term>) -> Vec<Var> {
    Term::variables_of(roots)
}

fn test_type() {
    let _: fn(Term) -> Test = Test::Condition;
    let _: &[Test] = &[Test::Any];
}

fn value_type() {
    let _: fn(bool) -> Value = Value::Bool;
    let _: fn(IBig) -> Value = Value::Int;
    let _: fn(RBig) -> Value = Value::Real;
    let _: fn(u16, UBig) -> Value = Value::BitVec;
    let _: fn(Arc<ArrayValue>) -> Value = Value::Array;
    let _: fn(IBig, Sort) -> Option<Value> = Value::from_integer;
    let _: fn(&Value) -> Sort = Value::sort;
    let _: fn(&Value) -> bool = Value::is_true;
    let _: fn(&Value) -> Option<&IBig> = Value::as_int;
    let _: fn(&Value) -> Option<RBig> = Value::to_rational;
}

fn var_type() {
    let _: fn(&str, Sort) -> Var = Var::new;
    let _: fn() -> Var = Var::done;
    let _: fn(Var, &str) -> Var = Var::on_trace;
    let _: fn(Var) -> Var = Var::without_trace;
    let _: fn(Var, u32) -> Var = Var::with_copy;
    let _: fn(Var) -> &'static str = Var::name;
    let _: fn(Var) -> Option<&'static str> = Var::trace;
    let _: fn(Var) -> u32 = Var::copy;
    let _: fn(Var) -> Sort = Var::sort;
    let _: fn(Var) -> Term = Var::term;
}
