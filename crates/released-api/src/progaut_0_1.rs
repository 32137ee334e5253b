//! What `progaut` 0.1 offers.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::sync::Arc;

use htsl_syntax::{Program, Sort, Source, Substitution, Term, Value, Var};
use progaut::symbolic::{
    Abandoned, Acceleration, Encoding, FormulaAutomaton, Link, LongLoops, System, Valuation,
};
use progaut::{
    Approximation, Blocked, Buchi, Complement, ComplementState, Edge, EdgeIndex, Exploration, GaveUp, Input,
    Interpreter, Lasso, LazyBuchi, Letter, Limits, Liveness, Location, Move, NodeIndex, ProgramAutomaton,
    Statement, StepAutomaton, Strength, Transition,
};

fn free_items() {
    let _: fn(&Letter, Term, &[(Var, Term)], &[Input]) -> Letter = progaut::combine;
    let _: fn(
        &StepAutomaton,
        &FormulaAutomaton,
        &[(Var, Term)],
        Limits<'_>,
    ) -> Result<StepAutomaton, GaveUp> = progaut::combined_product;
    let _: fn(&StepAutomaton, &StepAutomaton, Limits<'_>) -> Result<StepAutomaton, GaveUp> =
        progaut::difference;
    let _: fn(&Program) -> ProgramAutomaton = progaut::lower;
    let _: fn(&StepAutomaton, &StepAutomaton) -> StepAutomaton = progaut::project;
    let _: fn(&[(&str, &StepAutomaton)], Limits<'_>) -> Result<StepAutomaton, GaveUp> =
        progaut::self_composition;
    let _: fn(&ProgramAutomaton, Approximation, Limits<'_>) -> Result<StepAutomaton, GaveUp> = progaut::steps;
    let _: fn(u32, Sort) -> Var = progaut::symbolic::choice;
    let _: fn(Var) -> bool = progaut::symbolic::is_choice;
    let _: fn(&str) -> Var = progaut::symbolic::location_variable;
    let _: fn() -> Var = progaut::symbolic::mark_variable;
    let _: fn(Var) -> Var = progaut::symbolic::previous;
    let _: Option<progaut::EdgeIndex> = None;
    let _: Option<progaut::NodeIndex> = None;
}

fn flatten<'a>(letters: impl IntoIterator<Item = &'a Letter>, inputs: &[Input]) -> Vec<Statement> {
    progaut::flatten(letters, inputs)
}

fn remove_infeasible_cycles(
    automaton: &StepAutomaton,
    may_run_for_ever: impl FnMut(&[Statement]) -> Result<bool, GaveUp>,
    limits: Limits<'_>,
) -> Result<Option<StepAutomaton>, GaveUp> {
    progaut::remove_infeasible_cycles(automaton, may_run_for_ever, limits)
}

fn remove_k_infeasibility(
    automaton: &StepAutomaton,
    k: NonZeroUsize,
    may_be_feasible: impl FnMut(&[Vec<Statement>]) -> Result<Vec<bool>, GaveUp>,
    limits: Limits<'_>,
) -> Result<StepAutomaton, GaveUp> {
    progaut::remove_k_infeasibility(automaton, k, may_be_feasible, limits)
}

fn approximation_type() {
    let _: &[Approximation] = &[Approximation::Under, Approximation::Over];
}

fn blocked_type() {
    let _: &[Blocked] = &[Blocked::Elsewhere, Blocked::Assumption, Blocked::Choice];
}

fn buchi_type() {
    let _: fn(&Buchi) -> Option<Lasso> = Buchi::accepted_lasso;
    let _: fn(&Buchi, &[u32], &[u32]) -> bool = Buchi::accepts;
    let _: fn(&Buchi) -> usize = Buchi::state_count;
    let _: fn(&Buchi) -> usize = Buchi::transition_count;
    let _: fn(&Buchi, u32) -> bool = Buchi::is_accepting;
    let _: fn(&Buchi, u32) -> &[Transition] = Buchi::transitions;
    let _: fn(&Buchi) -> Strength = Buchi::strength;
    let _: fn(&Buchi) -> Vec<bool> = Buchi::useful_states;
}

fn complement_new<A: LazyBuchi>(automaton: A, initial: &[u32], strength: Strength) -> Complement<A> {
    Complement::new(automaton, initial, strength)
}

fn complement_successors<A: LazyBuchi>(
    it: &mut Complement<A>,
    state: ComplementState,
    letter: u32,
) -> Result<impl Iterator<Item = ComplementState>, A::Error> {
    Complement::successors(it, state, letter)
}

fn complement_reached<A: LazyBuchi>(
    it: &Complement<A>,
    state: ComplementState,
) -> impl ExactSizeIterator<Item = u32> {
    Complement::reached(it, state)
}

fn complement_inner_mut<A: LazyBuchi>(it: &mut Complement<A>) -> &mut A {
    Complement::inner_mut(it)
}

fn complement_bytes<A: LazyBuchi>(it: &Complement<A>) -> usize {
    Complement::bytes(it)
}

fn complement_state_type() {
    let _: ComplementState = ComplementState::INITIAL;
    let _: fn(ComplementState) -> bool = ComplementState::is_accepting;
}

fn edge_type() {
    let _: fn(Edge) -> Vec<Statement> = |it| it.statements;
    let _: fn(Edge) -> bool = |it| it.observes;
    let _: fn(Edge) -> u32 = |it| it.line;
}

fn exploration_new<K: Clone + Eq + Hash>(initial: K, accepting: bool) -> Exploration<K> {
    Exploration::new(initial, accepting)
}

fn exploration_next_state<K: Clone + Eq + Hash>(it: &mut Exploration<K>) -> Option<K> {
    Exploration::next_state(it)
}

fn exploration_add_transition<K: Clone + Eq + Hash>(
    it: &mut Exploration<K>,
    letter: u32,
    target: K,
    accepting: bool,
) {
    Exploration::add_transition(it, letter, target, accepting)
}

fn exploration_key<K: Clone + Eq + Hash>(it: &Exploration<K>, state: u32) -> &K {
    Exploration::key(it, state)
}

fn exploration_automaton<K: Clone + Eq + Hash>(it: &Exploration<K>) -> &Buchi {
    Exploration::automaton(it)
}

fn gave_up_type() {
    let _: &[GaveUp] = &[GaveUp::TooLarge, GaveUp::Interrupted];
}

fn input_type() {
    let _: fn(Input) -> Var = |it| it.var;
    let _: fn(Input) -> Source = |it| it.values;
}

fn interpreter_new<'a>(automaton: &'a ProgramAutomaton) -> Interpreter<'a> {
    Interpreter::new(automaton)
}

fn interpreter_location<'a>(it: &Interpreter<'a>) -> NodeIndex {
    Interpreter::location(it)
}

fn interpreter_values<'a>(it: &'a Interpreter<'_>) -> &'a [Value] {
    Interpreter::values(it)
}

fn interpreter_restore<'a>(it: &mut Interpreter<'a>, location: NodeIndex, values: &[Value]) {
    Interpreter::restore(it, location, values)
}

fn interpreter_value<'a>(it: &Interpreter<'a>, var: Var) -> Value {
    Interpreter::value(it, var)
}

fn interpreter_evaluate<'a>(it: &Interpreter<'a>, term: Term) -> Value {
    Interpreter::evaluate(it, term)
}

fn interpreter_take<'a>(it: &mut Interpreter<'a>, next: &Move) -> Result<(), Blocked> {
    Interpreter::take(it, next)
}

fn interpreter_take_choosing<'a>(
    it: &mut Interpreter<'a>,
    edge: EdgeIndex,
    choose: impl FnMut(Var, Option<&(Value, Value)>) -> Option<Value>,
) -> Result<(), Blocked> {
    Interpreter::take_choosing(it, edge, choose)
}

fn lasso_type() {
    let _: fn(Lasso) -> Vec<Transition> = |it| it.stem;
    let _: fn(Lasso) -> Vec<Transition> = |it| it.cycle;
}

fn lazy_buchi_successors<It: LazyBuchi>(
    it: &mut It,
    state: u32,
    letter: u32,
    targets: &mut Vec<u32>,
) -> Result<(), It::Error> {
    It::successors(it, state, letter, targets)
}

fn lazy_buchi_is_accepting<It: LazyBuchi>(it: &It, state: u32) -> bool {
    It::is_accepting(it, state)
}

fn lazy_buchi_accepts_everything<It: LazyBuchi>(it: &It, argument1: u32) -> bool {
    It::accepts_everything(it, argument1)
}

fn letter_type() {
    let _: fn(Letter) -> Vec<Statement> = |it| it.statements;
    let _: fn(Letter) -> Vec<Arc<[EdgeIndex]>> = |it| it.origin;
    let _: fn(Letter) -> u32 = |it| it.line;
}

fn limits_new<'a>(size: usize, keep_going: &'a dyn Fn(u64) -> bool) -> Limits<'a> {
    Limits::new(size, keep_going)
}

fn liveness_type() {
    let _: fn(&ProgramAutomaton, &[Var]) -> Liveness = Liveness::new;
    let _: fn(&Liveness, NodeIndex, Var) -> bool = Liveness::is_live;
    let _: fn(&Liveness, &ProgramAutomaton, EdgeIndex) -> Vec<(Statement, bool)> = Liveness::effect;
}

fn location_type() {
    let _: fn(Location) -> String = |it| it.name;
    let _: fn(Location) -> bool = |it| it.accepting;
}

fn move_type() {
    let _: fn(Move) -> EdgeIndex = |it| it.edge;
    let _: fn(Move) -> Vec<Value> = |it| it.choices;
}

fn program_automaton_type() {
    let _: fn(Vec<Var>, Vec<Input>) -> ProgramAutomaton = ProgramAutomaton::new;
    let _: fn(&mut ProgramAutomaton, Location) -> NodeIndex = ProgramAutomaton::add_location;
    let _: fn(&mut ProgramAutomaton, NodeIndex, NodeIndex, Edge) -> EdgeIndex = ProgramAutomaton::add_edge;
    let _: fn(&ProgramAutomaton) -> NodeIndex = ProgramAutomaton::entry;
    let _: fn(&ProgramAutomaton) -> &petgraph::graph::DiGraph<Location, Edge> = ProgramAutomaton::graph;
    let _: fn(&ProgramAutomaton) -> &[Var] = ProgramAutomaton::variables;
    let _: fn(&ProgramAutomaton) -> &[Input] = ProgramAutomaton::inputs;
    let _: fn(&ProgramAutomaton, EdgeIndex) -> NodeIndex = ProgramAutomaton::source;
    let _: fn(&ProgramAutomaton, EdgeIndex) -> NodeIndex = ProgramAutomaton::target;
    let _: fn(&ProgramAutomaton, &str) -> ProgramAutomaton = ProgramAutomaton::on_trace;
    let _: fn(&ProgramAutomaton) -> String = ProgramAutomaton::to_dot;
}

fn program_automaton_edges_from(
    it: &ProgramAutomaton,
    location: NodeIndex,
) -> impl Iterator<Item = EdgeIndex> + '_ {
    ProgramAutomaton::edges_from(it, location)
}

fn program_automaton_effect(
    it: &ProgramAutomaton,
    edge: EdgeIndex,
) -> impl DoubleEndedIterator<Item = Statement> + '_ {
    ProgramAutomaton::effect(it, edge)
}

fn statement_type() {
    let _: fn(Term) -> Statement = Statement::Assume;
    let _: fn(Var, Source) -> Statement = Statement::Assign;
}

fn statement_terms(it: Statement) -> impl Iterator<Item = Term> {
    Statement::terms(it)
}

fn statement_renamed(it: Statement, rename: impl Fn(Var) -> Var) -> Statement {
    Statement::renamed(it, rename)
}

fn step_automaton_type() {
    let _: fn(&StepAutomaton) -> &Buchi = StepAutomaton::buchi;
    let _: fn(&StepAutomaton) -> &[Letter] = StepAutomaton::alphabet;
    let _: fn(&StepAutomaton) -> &[Input] = StepAutomaton::inputs;
    let _: fn(&StepAutomaton) -> bool = StepAutomaton::is_empty;
    let _: fn(&StepAutomaton) -> ProgramAutomaton = StepAutomaton::to_program_automaton;
}

fn step_automaton_edge_letters(it: &StepAutomaton) -> impl Iterator<Item = &Letter> {
    StepAutomaton::edge_letters(it)
}

fn strength_type() {
    let _: &[Strength] = &[Strength::Weak, Strength::General];
}

fn transition_type() {
    let _: fn(Transition) -> u32 = |it| it.letter;
    let _: fn(Transition) -> u32 = |it| it.target;
}

fn symbolic_abandoned_type() {
    let _: Option<Abandoned> = None;
}

fn symbolic_acceleration_type() {
    let _: fn(Acceleration) -> progaut::symbolic::Transition = |it| it.transition;
    let _: fn(Acceleration) -> Var = |it| it.rounds;
    let _: fn(Acceleration) -> bool = |it| it.exact;
    let _: fn(Acceleration) -> bool = |it| it.linear;
}

fn symbolic_encoding_type() {
    let _: fn(Encoding) -> usize = |it| it.trace;
    let _: fn(Encoding) -> String = |it| it.suffix;
    let _: fn(Encoding) -> Vec<Var> = |it| it.observed;
    let _: fn(Encoding) -> Vec<Var> = |it| it.remembered;
    let _: fn(Encoding) -> bool = |it| it.up_to_stuttering;
}

fn symbolic_formula_automaton_type() {
    let _: fn(FormulaAutomaton) -> usize = |it| it.initial;
    let _: fn(FormulaAutomaton) -> Vec<bool> = |it| it.accepting;
    let _: fn(FormulaAutomaton) -> Vec<Vec<(Term, usize)>> = |it| it.edges;
}

fn symbolic_link_type() {
    let _: fn(Link) -> usize = |it| it.source;
    let _: fn(Link) -> usize = |it| it.target;
    let _: fn(Link) -> progaut::symbolic::Transition = |it| it.transition;
    let _: fn(Link) -> bool = |it| it.marked;
    let _: fn(&Link, progaut::symbolic::Transition) -> Link = Link::with;
}

fn symbolic_long_loops_type() {
    let _: fn(&'static [Term]) -> LongLoops<'static> = LongLoops::Summarised;
    let _: &[LongLoops<'_>] = &[LongLoops::Dropped];
}

fn symbolic_system_type() {
    let _: fn(&System) -> System = System::with_silent_shortcuts;
    let _: fn(&System, usize) -> System = System::with_silent_loops_unrolled;
    let _: fn(&ProgramAutomaton, &Encoding) -> System = System::encode;
    let _: fn(&System, &[Term]) -> System = System::failures;
    let _: fn(&System, Var) -> progaut::symbolic::Transition = System::any_link;
    let _: fn(&System, &[Var]) -> Vec<Vec<Var>> = System::live_variables;
    let _: fn(&System) -> System = System::reduced;
    let _: fn(&System) -> bool = System::has_silent_cycle;
    let _: fn(&System, usize, LongLoops<'_>) -> System = System::stepwise;
    let _: usize = System::ENTRY;
    let _: fn(&System) -> usize = System::location_count;
    let _: fn(&System, usize) -> &str = System::name;
    let _: fn(&System) -> &[Link] = System::links;
    let _: fn(&System, usize) -> &[usize] = System::outgoing;
    let _: fn(&System) -> Vec<Var> = System::variables;
    let _: fn(&System) -> System = System::trimmed;
}

fn symbolic_system_with_silent_loops_accelerated(
    it: &System,
    suits: impl Fn(&Acceleration) -> bool,
) -> Option<System> {
    System::with_silent_loops_accelerated(it, suits)
}

fn symbolic_system_lock_step<Error>(
    traces: &[&System],
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::lock_step(traces, proceed)
}

fn symbolic_system_monitored<Error>(
    it: &System,
    automaton: &FormulaAutomaton,
    proceed: impl FnMut() -> Result<(), Error>,
) -> Result<System, Error> {
    System::monitored(it, automaton, proceed)
}

fn symbolic_system_explore<Key: Clone + Eq + Hash, Error>(
    start: Key,
    name: impl Fn(&Key) -> String,
    successors: impl FnMut(&Key) -> Result<Vec<(progaut::symbolic::Transition, bool, Key)>, Error>,
) -> Result<System, Error> {
    System::explore(start, name, successors)
}

fn symbolic_system_map_links<Links: IntoIterator<Item = Link>>(
    it: &System,
    replace: impl FnMut(usize, &Link) -> Links,
) -> System {
    System::map_links(it, replace)
}

fn symbolic_system_links_from(it: &System, location: usize) -> impl Iterator<Item = &Link> {
    System::links_from(it, location)
}

fn symbolic_system_components(it: &System, links: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
    System::components(it, links)
}

fn symbolic_system_accepting_components(
    it: &System,
    links: impl IntoIterator<Item = usize>,
) -> Vec<Vec<usize>> {
    System::accepting_components(it, links)
}

fn symbolic_system_reaching(it: &System, targets: impl IntoIterator<Item = usize>) -> Vec<bool> {
    System::reaching(it, targets)
}

fn symbolic_transition_type() {
    let _: fn(&progaut::symbolic::Transition) -> Option<Acceleration> =
        progaut::symbolic::Transition::accelerated;
    let _: fn(Term) -> progaut::symbolic::Transition = progaut::symbolic::Transition::assume;
    let _: fn(
        &progaut::symbolic::Transition,
        &progaut::symbolic::Transition,
    ) -> progaut::symbolic::Transition = progaut::symbolic::Transition::then;
    let _: fn(&progaut::symbolic::Transition) -> Term = progaut::symbolic::Transition::guard;
    let _: fn(&progaut::symbolic::Transition) -> &BTreeMap<Var, Term> =
        progaut::symbolic::Transition::updates;
    let _: fn(&progaut::symbolic::Transition, Var) -> Term = progaut::symbolic::Transition::next_value;
    let _: fn(&progaut::symbolic::Transition) -> &[Var] = progaut::symbolic::Transition::reads;
    let _: fn(&progaut::symbolic::Transition) -> &[Var] = progaut::symbolic::Transition::choices;
    let _: fn(&progaut::symbolic::Transition) -> usize = progaut::symbolic::Transition::size;
    let _: fn(&progaut::symbolic::Transition) -> Substitution = progaut::symbolic::Transition::successor;
    let _: fn(&progaut::symbolic::Transition, Term) -> Term = progaut::symbolic::Transition::after;
    let _: fn(&progaut::symbolic::Transition, Term) -> progaut::symbolic::Transition =
        progaut::symbolic::Transition::restricted;
    let _: fn(&progaut::symbolic::Transition, &mut Valuation, &Valuation) -> bool =
        progaut::symbolic::Transition::take;
    let _: fn(&progaut::symbolic::Transition) -> Vec<(Var, Var)> =
        progaut::symbolic::Transition::assigned_choices;
    let _: fn(
        &progaut::symbolic::Transition,
        &mut Valuation,
        &Valuation,
        &mut dyn FnMut(usize, Move) -> Result<(), Abandoned>,
    ) -> Result<(), Abandoned> = progaut::symbolic::Transition::unfold;
}

fn symbolic_transition_new(
    guard: Term,
    updates: impl IntoIterator<Item = (Var, Term)>,
) -> progaut::symbolic::Transition {
    progaut::symbolic::Transition::new(guard, updates)
}

fn symbolic_transition_sequence<'a>(
    transitions: impl IntoIterator<Item = &'a progaut::symbolic::Transition>,
) -> progaut::symbolic::Transition {
    progaut::symbolic::Transition::sequence(transitions)
}

fn symbolic_transition_terms(it: &progaut::symbolic::Transition) -> impl Iterator<Item = Term> + '_ {
    progaut::symbolic::Transition::terms(it)
}

fn symbolic_transition_rewritten(
    it: &progaut::symbolic::Transition,
    guard: Term,
    rewrite: impl FnMut(Term) -> Term,
) -> progaut::symbolic::Transition {
    progaut::symbolic::Transition::rewritten(it, guard, rewrite)
}

fn symbolic_transition_resolved(
    it: &progaut::symbolic::Transition,
    decisions: impl IntoIterator<Item = (Var, Term)>,
) -> progaut::symbolic::Transition {
    progaut::symbolic::Transition::resolved(it, decisions)
}

fn symbolic_valuation_type() {
    let _: fn(&Valuation, Var) -> Value = Valuation::get;
    let _: fn(&mut Valuation, Var, Value) = Valuation::set;
    let _: fn(&Valuation, Term) -> Value = Valuation::evaluate;
    let _: fn(&Valuation, Term) -> bool = Valuation::satisfies;
}

fn symbolic_valuation_evaluator(it: &Valuation) -> impl FnMut(Term) -> Value + '_ {
    Valuation::evaluator(it)
}
