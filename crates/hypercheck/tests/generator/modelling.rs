//! Random specifications with threads, procedures, fairness, enums, parameters, values and past operators.

use fastrand::Rng;

use super::{Expressions, Type, Vocabulary, pick};

const GLOBALS: &str = "enum Mode { off, low, high }\nparam flag: bool;\nfunction wanted(Mode): bool;\n";

/// The quantifiers, their traces, and whether the outermost is universal or the only kind.
const PREFIXES: [(&str, &[&str], bool); 10] = [
    ("", &[], true),
    ("", &[], true),
    ("", &[], true),
    ("forall m: Mode.", &[], true),
    ("exists m: Mode.", &[], false),
    ("exists A.", &["A"], true),
    ("forall A, B.", &["A", "B"], true),
    ("forall A. exists B.", &["A", "B"], true),
    ("forall A. exists m: Mode.", &["A"], true),
    ("exists A. forall B.", &["A", "B"], false),
];

struct Writer<'a> {
    random: &'a mut Rng,
    expressions: Expressions<'a>,
    observes: bool,
    /// Whether parameters may occur, which would else add an alternation.
    has_unknowns: bool,
}

pub fn specification(random: &mut Rng, vocabulary: &Vocabulary) -> String {
    let (prefix, traces, allows_unknowns) = *pick(random, &PREFIXES);
    let (observes, has_unknowns) = (random.bool(), allows_unknowns && random.u8(..3) == 0);
    let mut writer =
        Writer { random, expressions: Expressions { vocabulary, traces: &[] }, observes, has_unknowns };
    let program = writer.program();
    writer.expressions.traces = traces;
    let value = if prefix.contains("m:") { "m" } else { "low" };
    let [first, second, hint] = [(); 3].map(|()| writer.atom(value));
    let body = match writer.random.u8(..8) {
        0..2 => format!("G {first}"),
        2 => format!("G ({first} -> {second})"),
        3 => format!("{first} ~> {second}"),
        4 => format!("F {first}"),
        5 => format!("G F {first}"),
        6 => format!("F G {first}"),
        _ => format!("G {first} -> G {second}"),
    };
    let hint = if writer.random.u8(..4) == 0 { format!(" using {hint}") } else { String::new() };
    format!("{GLOBALS}program p {{\n{program}}}\nproperty main: {prefix} {body}{hint};\n")
}

impl Writer<'_> {
    fn program(&mut self) -> String {
        let mut text = "  cell mode: Mode;\n".to_owned();
        for variable in &self.expressions.vocabulary.0 {
            let keyword = if variable.is_input { pick(self.random, &["input", "input now"]) } else { "cell" };
            let sort = match (variable.kind, variable.is_input) {
                (Type::Int, true) => "int in 0..1",
                (Type::Int, false) => "int",
                (Type::Bool, _) => "bool",
                (Type::Bits, _) => "bv2",
                (Type::Real, _) => "real",
                (Type::Array, _) => "[int]int",
            };
            text += &format!("  {keyword} {}: {sort};\n", variable.name);
        }
        text += &match self.random.u8(..8) {
            0 => format!("  fair {};\n", self.condition()),
            1 => format!("  fair {} if {};\n", self.condition(), self.condition()),
            _ => String::new(),
        };
        text += &format!("  proc next(n: int): int {{ {} return (n + 1) % 3; }}\n", self.assignment());
        let (first, second) =
            (format!("busy: {{ {} }} {}", self.statement(), self.statement()), self.statement());
        let (first, second, par) =
            (self.thread(first), self.thread(second), pick(self.random, &["par", "fair par"]));
        text + &match self.random.u8(..6) {
            0 => format!("  {first}\n"),
            1 => format!("  {par} t in 0..1 {{ {first} }}\n"),
            2 => format!("  {}\n", self.thread(format!("{par} {{ {first} }}\n  and {{ {second} }}"))),
            _ => format!("  {par} {{ {first} }}\n  and {{ {second} }}\n"),
        }
    }

    fn thread(&mut self, body: String) -> String {
        let observe = if self.observes { " observe;" } else { "" };
        if self.random.u8(..3) == 0 { body + observe } else { format!("loop {{ {body}{observe} }}") }
    }

    fn statement(&mut self) -> String {
        match self.random.u8(..12) {
            0 => format!("await {};", self.condition()),
            1 => format!("atomic {{ await {}; {} }}", self.condition(), self.assignment()),
            2 => format!(
                "atomic {{ if {} {{ {} }} {} }}",
                self.condition(),
                self.assignment(),
                self.assignment()
            ),
            3 => format!("choose {{ when {} {{ {} }} when * {{ }} }}", self.condition(), self.assignment()),
            4 => "x := next(x);".to_owned(),
            5 => format!("var kept = x; {} x := kept;", self.assignment()),
            6 => format!("for k in 1..x {{ {} }}", self.assignment()),
            _ => self.assignment(),
        }
    }

    fn assignment(&mut self) -> String {
        let cell = self.expressions.vocabulary.cell(self.random);
        match self.random.u8(..9) {
            0 => "mode := *;".to_owned(),
            1 => format!("mode := * where mode != {};", pick(self.random, &["off", "low"])),
            2 => format!("mode, x := ite({}, high, off), ite(mode = off, 1, 0);", self.condition()),
            3 => "x := sum(k in 1..x: k + 1) % 3;".to_owned(),
            _ => self.expressions.assignment(self.random, cell),
        }
    }

    fn condition(&mut self) -> String {
        let mode = self.expressions.on_a_trace(self.random, "mode");
        match self.random.u8(..6) {
            0 if self.has_unknowns => "flag".to_owned(),
            1 if self.has_unknowns => format!("wanted({mode})"),
            2 => format!("({mode} {})", pick(self.random, &["= off", "!= off", "= high"])),
            _ => self.expressions.condition(self.random),
        }
    }

    /// `value` is a value of the enum.
    fn atom(&mut self, value: &str) -> String {
        let [at, deadlocked, mode, x, other] =
            ["at", "deadlocked", "mode", "x", "x"].map(|name| self.expressions.on_a_trace(self.random, name));
        let atom = match self.random.u8(..12) {
            0..2 => format!("{at}(busy)"),
            2 => deadlocked,
            3..5 => format!("({mode} = {value})"),
            5 => format!("({x} = prev({other}))"),
            6 => format!("{}({})", pick(self.random, &["once", "historically"]), self.condition()),
            7 => format!("since({}, {})", self.condition(), self.condition()),
            8 => format!("any(k in 1..{x}: k > prev({other}))"),
            9 if self.expressions.traces.len() == 2 => "same(A, B: x, mode)".to_owned(),
            _ => self.condition(),
        };
        if self.random.u8(..3) == 0 { format!("(!{atom})") } else { atom }
    }
}
