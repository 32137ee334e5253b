//! What the second release adds to `htsl-syntax`.

use htsl_syntax::{
    Action, AutomatonEdge, Binding, Body, Declaration, Definition, Diagnostic, Enumeration, Fairness,
    Formula, Hint, IBig, Loader, Names, Op, Origin, Program, Property, Quantifier, RigidValue, Role, Sort,
    Source, SourceFile, Span, Specification, Term, Thread, Type, Value, Var,
};
use std::sync::Arc;

fn free_items() {
    let _: fn(&str) -> bool = htsl_syntax::is_reserved;
    let _: usize = htsl_syntax::MAX_BINDER_NESTING;
    let _: usize = htsl_syntax::MAX_CALL_NESTING;
    let _: usize = htsl_syntax::MAX_CONSTANT_BITS;
    let _: usize = htsl_syntax::MAX_EXPANSION;
    let _: usize = htsl_syntax::MAX_RANGE;
    let _: usize = htsl_syntax::MAX_THREADS;
}

fn automaton_edge_type() {
    let _: fn(AutomatonEdge) -> Option<usize> = |it| it.thread;
    let _: fn(usize, usize, Vec<Action>, u32) -> AutomatonEdge = AutomatonEdge::new;
}

fn binding_type() {
    let _: fn(Binding) -> bool = |it| it.holds_only_values;
}

fn declaration_type() {
    let _: fn(Declaration) -> Option<(IBig, IBig)> = |it| it.bounds;
    let _: fn(Declaration) -> bool = |it| it.frozen;
    let _: fn(Declaration) -> Origin = |it| it.origin;
    let _: fn(Declaration) -> Type = |it| it.written_type;
    let _: fn(&Declaration) -> Option<Source> = Declaration::input_values;
    let _: fn(Var, Role, Source) -> Declaration = Declaration::new;
}

fn definition_type() {
    let _: fn(Definition) -> String = |it| it.name;
    let _: fn(Definition) -> Term = |it| it.term;
    let _: fn(Definition) -> Type = |it| it.written_type;
}

fn enumeration_type() {
    let _: fn(&Enumeration) -> &str = Enumeration::name;
}

fn fairness_type() {
    let _: fn(Fairness) -> Term = |it| it.goal;
    let _: fn(Fairness) -> u32 = |it| it.line;
    let _: fn(Fairness) -> Option<Term> = |it| it.premise;
    let _: fn(Fairness) -> Option<usize> = |it| it.thread;
    let _: fn(Option<Term>, Term, u32) -> Fairness = Fairness::new;
}

fn hint_type() {
    let _: fn(Hint) -> Span = |it| it.span;
    let _: fn(Hint) -> Term = |it| it.term;
    let _: fn(Hint) -> String = |it| it.text;
}

fn loader_type() {
    let _: fn(&Loader, &[SourceFile], Option<&SourceFile>) -> Result<Specification, Vec<Diagnostic>> =
        Loader::load;
    let _: fn(&mut Loader, Program) -> &mut Loader = Loader::program;
}

fn names_type() {
    let _: fn(&Names, &Formula) -> String = Names::formula;
    let _: fn(&Program) -> Names = Names::of_program;
    let _: fn(&Specification, &Property) -> Names = Names::of_property;
    let _: fn(&Names, Var) -> Option<Origin> = Names::origin;
    let _: fn(&Names, Term) -> String = Names::term;
    let _: fn(&Names, Var, &Value) -> String = Names::value;
}

fn op_type() {
    let _: fn(Op) -> bool = Op::is_binder;
    let _: Op = Op::All;
    let _: Op = Op::Bound;
    let _: Op = Op::Fill;
    let _: Op = Op::Map;
    let _: Op = Op::Sum;
    let _: Op = Op::ToBits;
    let _: Op = Op::Unsigned;
}

fn origin_type() {
    let _: fn(Origin) -> bool = Origin::is_column;
    let _: Origin = Origin::Counter;
    let _: Origin = Origin::Deadlocked;
    let _: Origin = Origin::Declared;
    let _: fn(usize) -> Origin = Origin::Function;
    let _: Origin = Origin::Hidden;
    let _: Origin = Origin::InputNow;
    let _: Origin = Origin::Local;
    let _: Origin = Origin::LoopEnd;
    let _: Origin = Origin::Parameter;
    let _: Origin = Origin::Quantified;
}

fn program_type() {
    let _: fn(Program) -> bool = |it| it.auxiliary;
    let _: fn(Program) -> Vec<Definition> = |it| it.definitions;
    let _: fn(Program) -> Vec<Fairness> = |it| it.fairness;
    let _: fn(Program) -> Option<Var> = |it| it.idle;
    let _: fn(Program) -> Vec<Action> = |it| it.prologue;
    let _: fn(Program) -> Vec<Thread> = |it| it.threads;
}

fn property_type() {
    let _: fn(Property) -> Vec<Hint> = |it| it.hints;
    let _: fn(Property) -> Vec<RigidValue> = |it| it.values;
    let _: fn(Property) -> Option<String> = |it| it.written;
}

fn rigid_value_type() {
    let _: fn(RigidValue) -> Vec<Var> = |it| it.copies;
    let _: fn(RigidValue) -> Var = |it| it.var;
}

fn span_type() {
    let _: fn(Span, Span) -> Span = Span::to;
}

fn specification_type() {
    let _: fn(Vec<Program>, Vec<Property>) -> Specification = Specification::new;
}

fn term_type() {
    let _: fn(usize, Sort) -> Term = Term::bound;
    let _: fn(Term, Term) -> Term = Term::instance;
    let _: fn(Term) -> bool = Term::is_closed;
}

fn thread_type() {
    let _: fn(Thread) -> Option<Var> = |it| it.counter;
    let _: fn(Thread) -> usize = |it| it.last_point;
    let _: fn(Thread) -> u32 = |it| it.line;
    let _: fn(Thread) -> String = |it| it.name;
    let _: fn(Thread) -> Option<usize> = |it| it.parent;
}

fn type_type() {
    let _: fn(Type, Type) -> Type = Type::array;
    let _: fn(&Type) -> Option<(Type, Type)> = Type::parts;
    let _: fn(&Type, &Value) -> String = Type::show;
    let _: fn(&Type, &Value) -> Option<IBig> = Type::signed_value;
    let _: fn(&Type) -> Sort = Type::sort;
    let _: fn(Arc<(Type, Type)>) -> Type = Type::Array;
    let _: fn(Arc<Enumeration>) -> Type = Type::Enum;
    let _: fn(Sort) -> Type = Type::Plain;
    let _: fn(u16) -> Type = Type::Signed;
}

fn value_type() {
    let _: fn(&Value) -> usize = Value::digits;
}

fn binding_new(quantifier: Quantifier, trace: impl Into<String>, program: usize) -> Binding {
    Binding::new(quantifier, trace, program)
}

fn definition_new(name: impl Into<String>, term: Term, written_type: Type) -> Definition {
    Definition::new(name, term, written_type)
}

fn diagnostic_with_closest<'a>(
    it: Diagnostic,
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::with_closest(it, word, candidates)
}

fn diagnostic_with_related(it: Diagnostic, span: Span, note: impl Into<String>) -> Diagnostic {
    Diagnostic::with_related(it, span, note)
}

fn enumeration_name_of<'a>(it: &'a Enumeration, value: &Value) -> Option<&'a str> {
    Enumeration::name_of(it, value)
}

fn enumeration_new(name: impl Into<String>, values: impl IntoIterator<Item = (i64, String)>) -> Enumeration {
    Enumeration::new(name, values)
}

fn enumeration_values(it: &Enumeration) -> impl ExactSizeIterator<Item = (i64, &str)> {
    Enumeration::values(it)
}

fn loader_define(it: &mut Loader, name: impl Into<String>, value: impl Into<String>) -> &mut Loader {
    Loader::define(it, name, value)
}

fn names_statements(it: &Names, actions: impl IntoIterator<Item = Action>) -> Vec<String> {
    Names::statements(it, actions)
}

fn program_new(name: impl Into<String>, declarations: Vec<Declaration>, body: Body) -> Program {
    Program::new(name, declarations, body)
}

fn property_new(name: impl Into<String>, prefix: Vec<Binding>, body: Formula) -> Property {
    Property::new(name, prefix, body)
}

fn type_enum_values(it: &Type) -> Option<impl ExactSizeIterator<Item = Value> + '_> {
    Type::enum_values(it)
}

fn type_name_of<'a>(it: &'a Type, value: &Value) -> Option<&'a str> {
    Type::name_of(it, value)
}
