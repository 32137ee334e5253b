//! Random bodies of properties.

use fastrand::Rng;

use super::{Expressions, Vocabulary, pick};

/// Half have a shape that people write, and half any shape.
pub fn body(random: &mut Rng, vocabulary: &Vocabulary, traces: &[&str]) -> String {
    let expressions = Expressions { vocabulary, traces };
    let (first, second) = (atom(random, &expressions), atom(random, &expressions));
    match random.u8(..20) {
        0..3 => format!("G {first}"),
        3 => format!("G ({first} && {second})"),
        4 => format!("G ({first} -> X {second})"),
        5 => format!("G ({first} -> F {second})"),
        6 => format!("F {first}"),
        7 => format!("{} {first}", pick(random, &["G F", "F G"])),
        8 => format!("(G {first}) -> (G {second})"),
        9 => format!("({} {first}) <-> {second}", pick(random, &["F", "G", "X", "G F"])),
        _ => formula(random, &expressions, 3),
    }
}

fn formula(random: &mut Rng, expressions: &Expressions, depth: u8) -> String {
    if depth == 0 || (depth < 3 && random.u8(..3) == 0) {
        return atom(random, expressions);
    }
    let left = formula(random, expressions, depth - 1);
    if random.bool() {
        return format!("({} {left})", pick(random, &["G", "G", "F", "F", "X", "!"]));
    }
    let operator = pick(random, &["&&", "||", "->", "<->", "U", "W", "R"]);
    format!("({left} {operator} {})", formula(random, expressions, depth - 1))
}

fn atom(random: &mut Rng, expressions: &Expressions) -> String {
    let cell = expressions.vocabulary.cell(random);
    match (random.u8(..16), expressions.traces) {
        (0, _) => expressions.on_a_trace(random, "done"),
        (1..4, _) => {
            format!(
                "[{} <- {}]",
                expressions.on_a_trace(random, cell.name),
                expressions.value(random, cell.kind)
            )
        }
        (4..8, [.., one, other]) => {
            let name = pick(random, &expressions.vocabulary.0).name;
            format!("({name}[{one}] {} {name}[{other}])", pick(random, &["=", "=", "!="]))
        }
        _ => expressions.condition(random),
    }
}
