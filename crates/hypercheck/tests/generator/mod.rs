//! Random specifications, as text, whose reachable states are few.

mod formula;
mod modelling;
mod program;

use fastrand::Rng;

/// The specification with this seed: one or two programs, and one property.
pub fn specification(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let vocabulary = Vocabulary::random(&mut random);
    if seed % 3 == 2 {
        return modelling::specification(&mut random, &vocabulary);
    }
    let prefix = *pick(&mut random, &PREFIXES);
    let names: &[&str] = if prefix.len() > 1 && random.u8(..3) == 0 { &["p", "q"] } else { &["p"] };
    let mut text: String =
        names.iter().map(|name| program::program(&mut random, &vocabulary, name)).collect();
    let traces = &["A", "B", "C"][..prefix.len()];
    text += "property main: ";
    for (quantifier, trace) in prefix.chars().zip(traces) {
        let keyword = if quantifier == 'a' { "forall" } else { "exists" };
        text += &format!("{keyword} {trace} in {}. ", pick(&mut random, names));
    }
    text + &formula::body(&mut random, &vocabulary, traces) + ";\n"
}

/// `a` is `forall` and `e` is `exists`. Alternation is where most engines work, so it comes more often.
const PREFIXES: [&str; 18] = [
    "", "", "a", "e", "aa", "ee", "aaa", "eee", "ae", "ae", "ae", "ae", "ea", "ea", "aae", "aee", "eea",
    "eaa",
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    /// An `int` that stays within 0..2.
    Int,
    Bool,
    Bits,
    /// A `real` that is 0, 0.5 or 1.
    Real,
    /// An `[int]int` that is read and written at 0..2, and whose elements stay within 0..2.
    Array,
}

struct Variable {
    name: &'static str,
    kind: Type,
    is_input: bool,
}

/// The variables that every program of one specification declares.
struct Vocabulary(Vec<Variable>);

impl Vocabulary {
    fn random(random: &mut Rng) -> Vocabulary {
        let candidates = [
            ("x", Type::Int, false, 100),
            ("y", Type::Int, false, 50),
            ("b", Type::Bool, false, 35),
            ("v", Type::Bits, false, 15),
            ("r", Type::Real, false, 20),
            ("a", Type::Array, false, 20),
            ("i", Type::Int, true, 50),
            ("c", Type::Bool, true, 20),
        ];
        let chosen = candidates.into_iter().filter(|(.., percent)| random.u8(..100) < *percent);
        Vocabulary(chosen.map(|(name, kind, is_input, _)| Variable { name, kind, is_input }).collect())
    }

    fn has(&self, kind: Type) -> bool {
        self.0.iter().any(|each| each.kind == kind)
    }

    fn cell(&self, random: &mut Rng) -> &Variable {
        pick::<&Variable>(random, &self.0.iter().filter(|each| !each.is_input).collect::<Vec<_>>())
    }
}

/// Writes expressions whose variables are on any of `traces`, or on none if there are none.
struct Expressions<'a> {
    vocabulary: &'a Vocabulary,
    traces: &'a [&'a str],
}

impl Expressions<'_> {
    fn on_a_trace(&self, random: &mut Rng, name: &str) -> String {
        if self.traces.is_empty() {
            name.to_owned()
        } else {
            format!("{name}[{}]", pick(random, self.traces))
        }
    }

    fn variable(&self, random: &mut Rng, kind: Type) -> Option<String> {
        let name = random
            .choice(self.vocabulary.0.iter().filter(|each| each.kind == kind).collect::<Vec<_>>())?
            .name;
        Some(self.on_a_trace(random, name))
    }

    /// A variable, or now and then a constant.
    fn leaf(&self, random: &mut Rng, kind: Type) -> String {
        if kind == Type::Int
            && let Some(array) = self.variable(random, Type::Array)
            && random.u8(..3) == 0
        {
            return format!("{array}[{}]", self.leaf(random, Type::Int));
        }
        if let Some(variable) = self.variable(random, kind)
            && random.u8(..3) > 0
        {
            return variable;
        }
        match kind {
            Type::Bool => random.bool().to_string(),
            Type::Int | Type::Bits => random.u8(..3).to_string(),
            Type::Real => (*pick(random, &["0.0", "0.5", "1.0"])).to_owned(),
            Type::Array => format!("fill({})", random.u8(..3)),
        }
    }

    /// A value that a variable of this type may hold.
    fn value(&self, random: &mut Rng, kind: Type) -> String {
        let (left, right) = (self.leaf(random, kind), self.leaf(random, kind));
        let variable = self.variable(random, kind).unwrap_or_default();
        match (kind, random.u8(..12)) {
            (_, 0..5) => left,
            (Type::Bool, _) => self.condition(random),
            (_, 5) => format!("ite({}, {left}, {right})", self.condition(random)),
            (Type::Array, _) => format!("fill({})", self.leaf(random, Type::Int)),
            (Type::Real, 6 | 7) => format!("(1.0 - {variable})"),
            (Type::Real, 8 | 9) => format!("min({variable} + {right}, 1.0)"),
            (Type::Real, _) => format!("(to_real({}) / 2.0)", self.leaf(random, Type::Int)),
            (Type::Int, 8) if self.vocabulary.has(Type::Real) => {
                format!("to_int({} + 0.5)", self.leaf(random, Type::Real))
            }
            (Type::Int, 6) => format!("{}({left}, {right})", pick(random, &["min", "max"])),
            (Type::Int, 7) => format!("{variable} {} {right}", pick(random, &["/", "%"])),
            (Type::Int, _) => {
                format!("({variable} {} {right}) % 3", pick(random, &["+", "+", "+", "-", "-", "*"]))
            }
            (Type::Bits, 6 | 7) => {
                format!(
                    "{}({variable}, {right})",
                    pick(random, &["bvand", "bvor", "bvxor", "bvshl", "bvlshr"])
                )
            }
            (Type::Bits, _) => {
                format!("{variable} {} {right}", pick(random, &["+", "+", "-", "*", "/", "%"]))
            }
        }
    }

    /// Gives `cell` a new value, or an array mostly a new element.
    fn assignment(&self, random: &mut Rng, cell: &Variable) -> String {
        if cell.kind == Type::Array && random.u8(..4) > 0 {
            return format!(
                "{}[{}] := {};",
                cell.name,
                self.leaf(random, Type::Int),
                self.value(random, Type::Int)
            );
        }
        format!("{} := {};", cell.name, self.value(random, cell.kind))
    }

    fn condition(&self, random: &mut Rng) -> String {
        if random.u8(..8) == 0 {
            return format!(
                "({} {} {})",
                self.comparison(random),
                pick(random, &["&&", "||"]),
                self.comparison(random)
            );
        }
        self.comparison(random)
    }

    fn comparison(&self, random: &mut Rng) -> String {
        let Variable { name, kind, .. } = pick(random, &self.vocabulary.0);
        let (left, right) = (self.on_a_trace(random, name), self.leaf(random, *kind));
        match (kind, random.u8(..6)) {
            (Type::Bool, 0 | 1) => left,
            (Type::Bool, 2 | 3) => format!("(!{left})"),
            (Type::Bool | Type::Array, _) => format!("({left} {} {right})", pick(random, &["=", "!="])),
            (Type::Int, 0) => {
                format!("({left} + {} {} {right})", self.leaf(random, *kind), pick(random, &ORDERS))
            }
            _ => format!("({left} {} {right})", pick(random, &ORDERS)),
        }
    }
}

const ORDERS: [&str; 8] = ["=", "=", "!=", "!=", "<", "<=", ">", ">="];

fn pick<'a, T>(random: &mut Rng, options: &'a [T]) -> &'a T {
    &options[random.usize(..options.len())]
}
