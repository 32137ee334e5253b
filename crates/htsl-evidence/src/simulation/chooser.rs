//! Picks the values of `*` in a simulation: small random ones, unless an `assume` wants others.

use fastrand::Rng;
use htsl_core::{ArrayValue, Linear, Op, Origin, Program, RBig, Sort, Source, Term, UBig, Value, Var};
use progaut::{EdgeIndex, Interpreter, Move, ProgramAutomaton, Statement};
use rustc_hash::{FxHashMap, FxHashSet};

use super::script::ScriptRow;

/// How many edges after a choice are searched for conditions on it.
const EDGES_AHEAD: usize = 8;

/// How many values are tried against those conditions.
const CANDIDATES: usize = 32;

/// The source of all of a simulation's randomness.
pub struct Chooser<'a> {
    automaton: &'a ProgramAutomaton,
    random: Rng,
    slots: FxHashMap<Var, usize>,
    /// For each variable, the comparisons that mention it in any condition of the program.
    comparisons: FxHashMap<Var, Vec<Term>>,
    /// For each edge and each of its `*` in order, the conditions that the value must then meet.
    conditions: FxHashMap<EdgeIndex, Vec<Vec<Term>>>,
    /// Each `input now`, which the automaton has as a cell.
    new_inputs: Vec<Var>,
}

impl<'a> Chooser<'a> {
    pub fn new(program: &Program, automaton: &'a ProgramAutomaton, seed: u64) -> Chooser<'a> {
        let statements = automaton.graph().edge_weights().flat_map(|edge| &edge.statements);
        let assumed = statements.filter_map(|statement| match statement {
            Statement::Assume(condition) => Some(*condition),
            Statement::Assign(..) => None,
        });
        let mut comparisons: FxHashMap<Var, Vec<Term>> = FxHashMap::default();
        for comparison in comparisons_in(assumed) {
            comparison
                .variables()
                .into_iter()
                .for_each(|var| comparisons.entry(var).or_default().push(comparison));
        }
        let slots = automaton.variables().iter().copied().zip(0..).collect();
        Chooser {
            automaton,
            random: Rng::with_seed(seed),
            slots,
            comparisons,
            conditions: FxHashMap::default(),
            new_inputs: program
                .declarations
                .iter()
                .filter(|each| each.origin == Origin::InputNow)
                .map(|each| each.var)
                .collect(),
        }
    }

    /// Makes the choices from here on those of a new chooser with this seed.
    pub fn reseed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    pub fn shuffle(&mut self, edges: &mut [EdgeIndex]) {
        self.random.shuffle(edges);
    }

    /// Whether taking `edge` twice can give different states.
    pub fn chooses(&self, edge: EdgeIndex) -> bool {
        self.automaton.effect(edge).any(is_choice)
    }

    /// Takes `edge` if that works, with the values of `row` where it has some. A retry leans to the values that the
    /// program tests for, and takes only its inputs from `row`.
    pub fn take(
        &mut self,
        interpreter: &mut Interpreter,
        edge: EdgeIndex,
        row: Option<&ScriptRow>,
        is_retry: bool,
    ) -> Option<Move> {
        let mut choices = Vec::new();
        if !self.chooses(edge) {
            return interpreter.take_choosing(edge, |_, _| None).ok().map(|()| Move { edge, choices });
        }
        let Chooser { automaton, random, slots, comparisons, conditions, new_inputs } = self;
        let mut conditions =
            conditions.entry(edge).or_insert_with(|| conditions_after(automaton, edge)).iter();
        // The interpreter is busy while it asks for a value, so the statements are followed on a copy.
        let mut state = State { slots, values: interpreter.values().to_vec() };
        let effect: Vec<Statement> = automaton.effect(edge).collect();
        let mut statements = effect.iter().copied();
        let choose = |var: Var, range: Option<&(Value, Value)>| {
            for statement in statements.by_ref().take_while(|statement| !is_choice(*statement)) {
                if let Statement::Assign(var, Source::Term(term)) = statement {
                    state.set(var, state.evaluate(term));
                }
            }
            let conditions = conditions.next()?;
            let tested = comparisons.get(&var).filter(|_| is_retry).map_or(&[][..], Vec::as_slice);
            let is_input =
                || automaton.inputs().iter().any(|input| input.var == var) || new_inputs.contains(&var);
            let scripted = row
                .filter(|_| !is_retry || is_input())
                .and_then(|row| row.choice(var, statements.clone(), &|term| state.evaluate(term)));
            let value = match scripted
                .filter(|value| range.is_none_or(|(low, high)| low <= value && value <= high))
            {
                Some(value) => value,
                None => choose_value(random, &mut state, Wanted { var, range, conditions, tested })?,
            };
            choices.push(value.clone());
            state.set(var, value.clone());
            Some(value)
        };
        interpreter.take_choosing(edge, choose).ok().map(|()| Move { edge, choices })
    }
}

struct State<'a> {
    slots: &'a FxHashMap<Var, usize>,
    values: Vec<Value>,
}

impl State<'_> {
    fn evaluate(&self, term: Term) -> Value {
        term.evaluate(&|var| self.values[self.slots[&var]].clone())
    }

    fn set(&mut self, var: Var, value: Value) {
        self.values[self.slots[&var]] = value;
    }
}

/// What is known about one choice.
struct Wanted<'a> {
    var: Var,
    range: Option<&'a (Value, Value)>,
    conditions: &'a [Term],
    /// Comparisons elsewhere whose boundaries are worth a try.
    tested: &'a [Term],
}

/// The first candidate that meets every condition, or else one that meets most. `None` if the range is empty.
fn choose_value(random: &mut Rng, state: &mut State, wanted: Wanted) -> Option<Value> {
    let Wanted { var, range, conditions, tested } = wanted;
    let mut guides = comparisons_in(conditions.iter().copied());
    guides.retain(|guide| guide.mentions(var));
    let mut best: Option<(usize, Value)> = None;
    for round in 0..CANDIDATES {
        let guide = match round {
            0 => random.choice(tested).filter(|_| random.bool()).copied(),
            _ => random.choice(&guides).filter(|_| round % 4 != 0).copied(),
        };
        let in_range = |value: &Value| range.is_none_or(|(low, high)| low <= value && value <= high);
        let value = match (
            guide.and_then(|guide| near_boundary(random, state, var, guide)).filter(in_range),
            range,
        ) {
            (Some(value), _) => value,
            (None, Some((low, high))) => random_between(random, low, high)?,
            (None, None) => random_value(random, var.sort()),
        };
        state.set(var, value.clone());
        let unmet = conditions.iter().filter(|condition| !state.evaluate(**condition).is_true()).count();
        if unmet == 0 {
            return Some(value);
        }
        if best.as_ref().is_none_or(|(fewest, _)| unmet < *fewest) {
            best = Some((unmet, value));
        }
    }
    best.map(|(_, value)| value)
}

/// A value of `var` at which the two sides of `comparison` meet, or one close by.
fn near_boundary(random: &mut Rng, state: &State, var: Var, comparison: Term) -> Option<Value> {
    let &[left, right] = comparison.arguments() else { return None };
    let offset = RBig::from(*random.choice(&[0, 0, 0, 1, -1, 2, -3, 5, -7])?);
    let other_side = [(left, right), (right, left)].into_iter().find(|(side, _)| side.as_var() == Some(var));
    let boundary = match other_side.map(|(_, other)| state.evaluate(other)) {
        Some(value @ (Value::Bool(_) | Value::Array(_))) => return Some(value),
        Some(value) => value.to_rational()?,
        None if left.sort().is_number() => {
            let difference = Term::apply(Op::Sub, [left, right]);
            let slope = Linear::of(difference.normalised()).coefficient(var.term());
            let gap = state.evaluate(difference).to_rational()?;
            state.evaluate(var.term()).to_rational()? - gap / Some(slope).filter(|slope| !slope.is_zero())?
        }
        None => return None,
    };
    match var.sort() {
        Sort::Real => Some(Value::Real(boundary + offset / RBig::from(1_u32 << random.u32(0..8)))),
        sort => Value::from_integer((boundary + offset).floor(), sort),
    }
}

fn random_between(random: &mut Rng, low: &Value, high: &Value) -> Option<Value> {
    let (sort, low, high) = (low.sort(), low.to_rational()?, high.to_rational()?);
    if sort == Sort::Real {
        let fraction = RBig::from(random.u8(0..=20)) / RBig::from(20);
        return (low <= high).then(|| Value::Real(&low + (&high - &low) * fraction));
    }
    let span = UBig::try_from((high - &low).floor()).ok()?;
    Value::from_integer(low.floor() + random.u64(0..=u64::try_from(&span).unwrap_or(u64::MAX)), sort)
}

fn random_value(random: &mut Rng, sort: Sort) -> Value {
    match sort {
        Sort::Bool => Value::Bool(random.bool()),
        Sort::Int => Value::Int(random.i32(-10..=10).into()),
        Sort::Real => Value::Real(RBig::from(random.i32(-20..=20)) / RBig::from(2)),
        Sort::BitVec(width) => Value::BitVec(width, random.u32(0..1 << width.min(8)).into()),
        Sort::Array(array) => {
            let zeros = ArrayValue::constant(array.index, array.element.zero());
            let store = |values: ArrayValue, _| {
                values.store(random_value(random, array.index), random_value(random, array.element))
            };
            (0..2).fold(zeros, store).into()
        }
    }
}

fn is_choice(statement: Statement) -> bool {
    matches!(statement, Statement::Assign(_, Source::Any | Source::Within(..)))
}

/// For each `*` of `edge`, the conjuncts that every run then assumes of its variable, as far as the
/// code runs straight on and they mention nothing that is assigned in between.
fn conditions_after(automaton: &ProgramAutomaton, edge: EdgeIndex) -> Vec<Vec<Term>> {
    let only_successor = |edge: &EdgeIndex| {
        let mut edges = automaton.edges_from(automaton.target(*edge));
        edges.next().filter(|_| edges.next().is_none())
    };
    let path = std::iter::successors(Some(edge), only_successor).take(EDGES_AHEAD);
    let statements: Vec<Statement> = path.flat_map(|edge| automaton.effect(edge)).collect();
    let choices = automaton.effect(edge).enumerate().filter_map(|(position, statement)| match statement {
        Statement::Assign(var, _) if is_choice(statement) => Some((position, var)),
        _ => None,
    });
    choices.map(|(position, var)| conditions_on(var, &statements[position + 1..])).collect()
}

fn conditions_on(chosen: Var, statements: &[Statement]) -> Vec<Term> {
    let mut assigned = FxHashSet::default();
    let mut conditions = Vec::new();
    for statement in statements {
        match *statement {
            Statement::Assign(var, _) if var == chosen => break,
            Statement::Assign(var, _) => assigned.extend([var]),
            Statement::Assume(condition) => Term::walk([condition], |part| {
                let is_conjunction = part.op() == Some(Op::And);
                if !is_conjunction
                    && part.mentions(chosen)
                    && part.variables().iter().all(|var| !assigned.contains(var))
                {
                    conditions.push(part);
                }
                is_conjunction
            }),
        }
    }
    conditions
}

fn comparisons_in(conditions: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut comparisons = Vec::new();
    Term::walk(conditions, |term| {
        comparisons.extend(matches!(term.op(), Some(Op::Eq | Op::Le | Op::Lt)).then_some(term));
        !term.op().is_some_and(Op::is_binder)
    });
    comparisons
}
