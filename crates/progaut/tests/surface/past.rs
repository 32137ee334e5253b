//! The ghost cells of the past operators, against their definitions over the positions of a random run.

use fastrand::Rng;
use htsl_core::{Sort, Value, Var};
use progaut::{Interpreter, lower};

const NAMES: [&str; 3] = ["cell_value", "plain_input", "new_input"];

enum Past {
    Variable(usize),
    Differ(Box<[Past; 2]>),
    Previous(Box<Past>),
    Once(Box<Past>),
    Historically(Box<Past>),
    Since(Box<[Past; 2]>),
}

impl Past {
    fn random(rng: &mut Rng, depth: u8) -> Past {
        let kind = if depth == 0 { 0 } else { rng.u8(..7) };
        let mut part = || Past::random(rng, depth - 1);
        match kind {
            0 => Past::Variable(rng.usize(..NAMES.len())),
            1 => Past::Differ(Box::new([part(), part()])),
            2 | 3 => Past::Previous(Box::new(part())),
            4 => Past::Once(Box::new(part())),
            5 => Past::Historically(Box::new(part())),
            _ => Past::Since(Box::new([part(), part()])),
        }
    }

    fn text(&self) -> String {
        match self {
            Past::Variable(index) => NAMES[*index].to_owned(),
            Past::Differ(parts) => format!("({} != {})", parts[0].text(), parts[1].text()),
            Past::Previous(part) => format!("prev({})", part.text()),
            Past::Once(part) => format!("once({})", part.text()),
            Past::Historically(part) => format!("historically({})", part.text()),
            Past::Since(parts) => format!("since({}, {})", parts[0].text(), parts[1].text()),
        }
    }

    /// Row 0 is position −1.
    fn holds(&self, rows: &[[bool; 3]], row: usize) -> bool {
        match self {
            Past::Variable(index) => rows[row][*index],
            Past::Differ(parts) => parts[0].holds(rows, row) != parts[1].holds(rows, row),
            Past::Previous(part) => part.holds(rows, row.saturating_sub(1)),
            Past::Once(part) => (1..=row).any(|earlier| part.holds(rows, earlier)),
            Past::Historically(part) => (1..=row).all(|earlier| part.holds(rows, earlier)),
            Past::Since(parts) => (1..=row).any(|began| {
                parts[1].holds(rows, began) && (began + 1..=row).all(|later| parts[0].holds(rows, later))
            }),
        }
    }
}

#[test]
fn ghosts_have_the_values_of_their_definitions() {
    for seed in crate::seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let past = Past::random(rng, 3);
        let body =
            ["loop { cell_value := *; }", "loop { if * { observe; } cell_value := *; }"][rng.usize(..2)];
        let text = format!(
            "program p {{ cell cell_value: bool = *; input plain_input: bool = *; input now new_input: bool = *; {body} }}
             property q: true using {};",
            past.text()
        );
        let specification = htsl_syntax::parse(&text).unwrap();
        let property = &specification.properties[0];
        let automaton = lower(&specification.programs[property.prefix[0].program]).on_trace("p");
        let (mut interpreter, mut rows) = (Interpreter::new(&automaton), Vec::new());
        while rows.len() < 8 {
            let edge = rng.choice(automaton.edges_from(interpreter.location()).collect::<Vec<_>>()).unwrap();
            interpreter.take_choosing(edge, |_, _| Some(Value::Bool(rng.bool()))).unwrap();
            if rows.is_empty() || automaton.graph()[edge].observes {
                rows.push(
                    NAMES.map(|name| interpreter.value(Var::new(name, Sort::Bool).on_trace("p")).is_true()),
                );
                let ghost = interpreter.evaluate(property.hints[0].term).is_true();
                assert!(
                    rows.len() == 1 || ghost == past.holds(&rows, rows.len() - 1),
                    "{} on {rows:?}",
                    past.text()
                );
            }
        }
    }
}
