//! The programs of this test as trees of its own, and as text. Every integer is 0, 1 or 2.

use std::fmt;

pub const LABELS: [&str; 2] = ["here", "there"];

/// What a position shows: these, and then for each label `at(label)` and `at(label, 1)`.
pub const SHOWN: [&str; 7] = ["x", "y", "a[0]", "a[1]", "key", "done", "deadlocked"];
pub const DEADLOCKED: usize = 6;

pub fn observed_count() -> usize {
    SHOWN.len() + 2 * LABELS.len()
}

/// An index into [`Program::blocks`].
pub type Block = usize;

#[derive(Default)]
pub struct Program {
    pub blocks: Vec<Vec<Statement>>,
    pub procedures: Vec<Procedure>,
    pub body: Block,
    /// `None` if `key` is a cell, and else whether it is an `input now`.
    pub input_is_now: Option<bool>,
    pub fair: Option<Condition>,
}

pub struct Procedure {
    pub arguments: Vec<&'static str>,
    pub has_result: bool,
    pub body: Block,
}

pub enum Statement {
    /// `None` is `* in 0..1`. The condition is that of a `where`.
    Assign(Vec<(Place, Option<Number>)>, Option<Condition>),
    Local(&'static str, Option<Number>),
    Assume(Condition),
    Await(Condition),
    Observe,
    If(Condition, Block, Block),
    Choose(Vec<(Condition, Block)>, Option<Block>),
    While(Condition, Block),
    For(&'static str, Number, Number, Block),
    Labelled(usize, Block),
    Atomic(Block),
    Par {
        is_fair: bool,
        threads: Vec<Block>,
    },
    /// `par i in 0..last`
    ParOver {
        is_fair: bool,
        last: i64,
        body: Block,
    },
    Call(usize, Vec<Number>, Target),
    Break,
    Continue,
    Return(Option<Number>),
}

pub enum Target {
    Nothing,
    Existing(&'static str),
    New(&'static str),
}

pub enum Place {
    Name(&'static str),
    /// `a[index % 2]`
    Element(Number),
}

pub enum Number {
    Literal(i64),
    Read(Box<Place>),
    /// Modulo 3.
    Sum(Box<[Number; 2]>),
}

pub enum Condition {
    /// `*`, in a test only.
    Either,
    Equal(Number, Number),
    Unequal(Number, Number),
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = match self.input_is_now {
            None => "cell key: int",
            Some(false) => "input key: int in 0..1",
            Some(true) => "input now key: int in 0..1",
        };
        writeln!(f, "program p {{\ncell x, y: int; cell a: [int]int; {key};")?;
        self.fair.iter().try_for_each(|goal| writeln!(f, "fair {goal};"))?;
        // So that every label exists, with an index.
        writeln!(f, "proc unused() {{ par i in 0..0 {{ here: {{ }} there: {{ }} }} }}")?;
        for (number, Procedure { arguments, has_result, body }) in self.procedures.iter().enumerate() {
            let arguments = listed(arguments.iter().map(|name| format!("{name}: int")), ", ");
            writeln!(
                f,
                "proc f{number}({arguments}){} {}",
                if *has_result { ": int" } else { "" },
                self.block(*body)
            )?;
        }
        self.blocks[self.body]
            .iter()
            .try_for_each(|statement| writeln!(f, "{}", self.statement(statement)))?;
        let shown = SHOWN
            .iter()
            .map(|shown| if shown.starts_with('d') { (*shown).to_owned() } else { format!("{shown} = 0") });
        let labels = LABELS.iter().map(|label| format!("at({label}), at({label}, 1)"));
        writeln!(f, "}}\nproperty q: true using {};", listed(shown.chain(labels), ", "))
    }
}

impl Program {
    pub fn has_observe(&self) -> bool {
        self.blocks.iter().flatten().any(|statement| matches!(statement, Statement::Observe))
    }

    fn block(&self, block: Block) -> String {
        format!("{{ {} }}", listed(self.blocks[block].iter().map(|statement| self.statement(statement)), " "))
    }

    fn statement(&self, statement: &Statement) -> String {
        let par = |is_fair: &bool| if *is_fair { "fair par" } else { "par" };
        match statement {
            Statement::Assign(pairs, condition) => {
                let values = pairs
                    .iter()
                    .map(|(_, value)| value.as_ref().map_or("* in 0..1".to_owned(), Number::to_string));
                let condition =
                    condition.as_ref().map_or(String::new(), |condition| format!(" where {condition}"));
                format!(
                    "{} := {}{condition};",
                    listed(pairs.iter().map(|(place, _)| place), ", "),
                    listed(values, ", ")
                )
            }
            Statement::Local(name, None) => format!("var {name}: int;"),
            Statement::Local(name, Some(value)) => format!("var {name} = {value};"),
            Statement::Assume(condition) => format!("assume {condition};"),
            Statement::Await(condition) => format!("await {condition};"),
            Statement::Observe => "observe;".to_owned(),
            Statement::If(test, then, otherwise) => {
                format!("if {test} {} else {}", self.block(*then), self.block(*otherwise))
            }
            Statement::Choose(branches, otherwise) => {
                let branches =
                    branches.iter().map(|(test, body)| format!("when {test} {}", self.block(*body)));
                format!(
                    "choose {{ {} }}",
                    listed(branches.chain(otherwise.map(|body| format!("else {}", self.block(body)))), " ")
                )
            }
            Statement::While(test, body) => format!("while {test} {}", self.block(*body)),
            Statement::For(name, low, high, body) => {
                format!("for {name} in {low}..{high} {}", self.block(*body))
            }
            Statement::Labelled(label, body) => format!("{}: {}", LABELS[*label], self.block(*body)),
            Statement::Atomic(body) => format!("atomic {}", self.block(*body)),
            Statement::Par { is_fair, threads } => {
                format!("{} {}", par(is_fair), listed(threads.iter().map(|body| self.block(*body)), "\nand "))
            }
            Statement::ParOver { is_fair, last, body } => {
                format!("{} i in 0..{last} {}", par(is_fair), self.block(*body))
            }
            Statement::Call(procedure, arguments, target) => {
                let call = format!("f{procedure}({});", listed(arguments, ", "));
                match target {
                    Target::Nothing => call,
                    Target::Existing(name) => format!("{name} := {call}"),
                    Target::New(name) => format!("var {name} = {call}"),
                }
            }
            Statement::Break => "break;".to_owned(),
            Statement::Continue => "continue;".to_owned(),
            Statement::Return(value) => format!("return {};", listed(value, "")),
        }
    }
}

fn listed(parts: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Name(name) => f.write_str(name),
            Place::Element(index) => write!(f, "a[{index} % 2]"),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Literal(value) => write!(f, "{value}"),
            Number::Read(place) => write!(f, "{place}"),
            Number::Sum(parts) => write!(f, "({} + {}) % 3", parts[0], parts[1]),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Condition::Either => f.write_str("*"),
            Condition::Equal(left, right) => write!(f, "{left} = {right}"),
            Condition::Unequal(left, right) => write!(f, "{left} != {right}"),
        }
    }
}
