//! The states of a program as the crates see it: loaded, lowered, and run by the core's interpreter.

use htsl_core::{Atom, Formula, Program, Sort, Source, Specification, Term, Value, Var};
use progaut::{EdgeIndex, Interpreter, Liveness, ProgramAutomaton, lower};

use crate::graph::{Edge, Graph};
use crate::tree::observed_count;

fn loaded(text: &str) -> Specification {
    htsl_syntax::parse(text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

/// The hints of the text's last property say what a position shows. `None` if there are too many states.
pub fn graph(text: &str) -> Option<Graph> {
    let specification = loaded(text);
    let property = specification.properties.last().unwrap();
    // The first hints are `value = 0`, and the last are the program's own.
    let shown = property.hints[..observed_count()]
        .iter()
        .map(|hint| if hint.text.ends_with("= 0") { hint.term.arguments()[0] } else { hint.term });
    explored(&specification.programs[property.prefix[0].program], shown)
}

/// Whether the property `assertions` is violated. `None` if there is none, or there are too many states.
pub fn fails_assertion(text: &str) -> Option<bool> {
    let specification = loaded(text);
    let property = specification.properties.first().filter(|first| first.is_assertions)?;
    let Formula::Atom(Atom::Predicate(all_hold)) = property.body.parts()[0] else { panic!("{property}") };
    let graph = explored(&specification.programs[property.prefix[0].program], [*all_hold].into_iter())?;
    Some(graph.can_settle(&|position| position[0] == 0))
}

fn explored(program: &Program, shown: impl Iterator<Item = Term>) -> Option<Graph> {
    let automaton = lower(program);
    let shown: Vec<Term> = shown.map(|term| term.map_variables(|var| var.without_trace().term())).collect();
    let goals = program.fairness.iter().map(|fairness| fairness.goal);
    let liveness = Liveness::new(&automaton, &Term::variables_of(shown.iter().copied().chain(goals.clone())));
    let start = Interpreter::new(&automaton);
    Graph::explore((start.location(), start.values().to_vec()), |(location, values)| {
        let mut before = start.clone();
        before.restore(*location, values);
        let taken = automaton
            .edges_from(*location)
            .flat_map(|edge| outcomes(&automaton, &before, edge).into_iter().map(move |after| (edge, after)));
        let edge = |(edge, after): (EdgeIndex, Interpreter)| {
            let observes = automaton.graph()[edge].observes;
            let number = |term: &Term| match after.evaluate(*term) {
                Value::Int(number) => number.try_into().unwrap(),
                truth => i64::from(truth.is_true()),
            };
            let owed =
                (0..).zip(goals.clone()).filter(|(_, goal)| !(observes && after.evaluate(*goal).is_true()));
            let kept = |var: &Var| {
                if liveness.is_live(after.location(), *var) { after.value(*var) } else { var.sort().zero() }
            };
            Edge {
                target: (after.location(), automaton.variables().iter().map(kept).collect()),
                position: observes.then(|| shown.iter().map(number).collect()),
                owed: owed.map(|(obligation, _)| obligation).collect(),
            }
        };
        taken.map(edge).collect()
    })
}

/// The states after `edge`, whose choices are all Boolean or from `0..1`.
fn outcomes<'a>(
    automaton: &ProgramAutomaton,
    before: &Interpreter<'a>,
    edge: EdgeIndex,
) -> Vec<Interpreter<'a>> {
    let is_choice = |statement: &progaut::Statement| {
        matches!(statement, progaut::Statement::Assign(_, Source::Within(..) | Source::Any))
    };
    let with_bits = |mut bits: u32| {
        let mut after = before.clone();
        let choose = |var: Var, _: Option<&(Value, Value)>| {
            let bit = bits & 1;
            bits >>= 1;
            Some(if var.sort() == Sort::Bool { Value::Bool(bit == 1) } else { Value::Int(bit.into()) })
        };
        after.take_choosing(edge, choose).ok().map(|()| after)
    };
    (0..1 << automaton.effect(edge).filter(is_choice).count()).filter_map(with_bits).collect()
}

#[test]
fn an_edge_leads_back_to_its_text_and_its_calls() {
    let texts = [
        ("a.htsl", "const N = 1;"),
        ("b.htsl", "program p { cell n: int;\nproc add() { n += N; }\nproc both() { add(); }\nboth(); }"),
    ];
    let files = texts.map(|(name, text)| htsl_core::SourceFile::new(name, text));
    let program = htsl_syntax::load(&files, None).unwrap().programs.remove(0);
    let (automaton, map) = (progaut::lower(&program), &program.source_map);
    let sites = automaton.graph().edge_indices().filter_map(|edge| automaton.site(edge));
    let site =
        sites.into_iter().find(|site| map.text(*site) == "n += N;").expect("the statement has an edge");
    let calls: Vec<(&str, u32)> = map.calls(site).map(|(procedure, at)| (procedure, map.line(at))).collect();
    assert_eq!((map.file(site).name(), map.line(site), calls), ("b.htsl", 2, vec![("add", 3), ("both", 4)]));
}
