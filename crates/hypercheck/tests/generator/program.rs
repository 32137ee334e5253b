//! Random programs and automata.

use fastrand::Rng;

use super::{Expressions, Type, Vocabulary, pick};

pub fn program(random: &mut Rng, vocabulary: &Vocabulary, name: &str) -> String {
    let observes = random.u8(..3) > 0;
    let mut writer = Writer { random, expressions: Expressions { vocabulary, traces: &[] }, observes };
    let declarations = writer.declarations();
    if writer.random.u8(..4) == 0 {
        format!("automaton {name} {{\n{declarations}{}}}\n", writer.graph())
    } else {
        format!("program {name} {{\n{declarations}{}}}\n", writer.structured())
    }
}

struct Writer<'a> {
    random: &'a mut Rng,
    expressions: Expressions<'a>,
    observes: bool,
}

#[derive(Clone, Copy)]
struct Nesting {
    depth: usize,
    in_loop: bool,
}

impl Writer<'_> {
    fn declarations(&mut self) -> String {
        let mut text = String::new();
        for variable in &self.expressions.vocabulary.0 {
            let forms: &[&str] = match (variable.kind, variable.is_input) {
                (Type::Int, false) => {
                    &["int", "int", "int = 1", "int = 2", "int = * in 0..1", "int = * in 0..2"]
                }
                (Type::Int, true) => &["int in 0..1", "int in 0..1 = *", "int in 0..2", "int in 1..2 = 2"],
                (Type::Bool, _) => &["bool", "bool = true", "bool = *"],
                (Type::Bits, _) => &["bv2", "bv2 = 3", "bv2 = *"],
                (Type::Real, _) => &["real", "real = 0.5", "real = 1"],
                (Type::Array, _) => &["[int]int", "[int]int = fill(1)", "[int]int = [2, 0, 1]"],
            };
            let keyword = if variable.is_input { "input" } else { "cell" };
            text += &format!("  {keyword} {}: {};\n", variable.name, pick(self.random, forms));
        }
        if self.random.u8(..12) == 0 {
            text += &format!("  requires {};\n", self.expressions.condition(self.random));
        }
        text
    }

    fn graph(&mut self) -> String {
        let locations = self.random.usize(1..=3);
        let mut text =
            format!("  initial q0{};\n", if locations > 1 && self.random.u8(..4) == 0 { ", q1" } else { "" });
        for number in 0..locations + self.random.usize(..=3) {
            let source = if number < locations { number } else { self.random.usize(..locations) };
            let mut actions: Vec<String> = (0..self.random.usize(..=2)).map(|_| self.simple()).collect();
            actions.extend((self.observes && self.random.u8(..3) > 0).then(|| "observe;".to_owned()));
            // Now and then an edge leads to a location that no edge leaves.
            let targets = locations + usize::from(self.random.u8(..10) == 0);
            text +=
                &format!("  q{source} -> q{} {{ {} }}\n", self.random.usize(..targets), actions.join(" "));
        }
        text
    }

    fn structured(&mut self) -> String {
        let outside = Nesting { depth: 1, in_loop: false };
        if self.random.u8(..4) == 0 {
            return self.block(outside, 1..=4);
        }
        let before = self.block(outside, 0..=1);
        let body = self.block(Nesting { depth: 2, in_loop: true }, 1..=3);
        let observe = if self.observes && self.random.u8(..8) > 0 { "    observe;\n" } else { "" };
        let body = if self.random.bool() { body + observe } else { observe.to_owned() + &body };
        format!("{before}  loop {{\n{body}  }}\n")
    }

    fn block(&mut self, nesting: Nesting, length: std::ops::RangeInclusive<usize>) -> String {
        (0..self.random.usize(length)).map(|_| self.statement(nesting)).collect()
    }

    fn statement(&mut self, nesting: Nesting) -> String {
        let indent = "  ".repeat(nesting.depth);
        let inner = Nesting { depth: nesting.depth + 1, ..nesting };
        let test =
            if self.random.u8(..3) == 0 { "*".to_owned() } else { self.expressions.condition(self.random) };
        let text = match self.random.u8(..24) {
            0..2 if nesting.depth < 4 => format!("if {test} {{\n{}{indent}}}", self.block(inner, 1..=2)),
            2..6 if nesting.depth < 4 => {
                let (then, otherwise) = (self.block(inner, 1..=2), self.block(inner, 1..=2));
                format!("if {test} {{\n{then}{indent}}} else {{\n{otherwise}{indent}}}")
            }
            6..9 if nesting.depth < 4 => {
                format!(
                    "while {test} {{\n{}{indent}}}",
                    self.block(Nesting { in_loop: true, ..inner }, 1..=2)
                )
            }
            9 if nesting.in_loop && nesting.depth > 2 => {
                (*pick(self.random, &["break;", "continue;", "return;"])).to_owned()
            }
            _ => self.simple(),
        };
        format!("{indent}{text}\n")
    }

    fn simple(&mut self) -> String {
        let cell = self.expressions.vocabulary.cell(self.random);
        let name = cell.name;
        match (self.random.u8(..24), cell.kind) {
            (0..2, _) => format!("assume {};", self.expressions.condition(self.random)),
            (2, _) => "skip;".to_owned(),
            (3..6, _) if self.observes => "observe;".to_owned(),
            (6..10, Type::Int) => format!("{name} := * in {};", pick(self.random, &["0..1", "0..2", "1..2"])),
            (10..12, Type::Int) => {
                let [low, high] = [(); 2].map(|()| self.expressions.leaf(self.random, Type::Int));
                format!("{name} := * in {low}..{high};")
            }
            (12, Type::Int) => {
                format!("{name} := *; assume 0 <= {name} && {name} < {};", self.random.u8(2..=3))
            }
            (13, Type::Int) => format!("{name}++; assume {name} <= 2;"),
            (6..13, Type::Bool | Type::Bits) => format!("{name} := *;"),
            _ => self.expressions.assignment(self.random, cell),
        }
    }
}
