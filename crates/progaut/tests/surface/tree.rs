//! The programs of this test as trees of its own, and as text. Every integer is 0, 1 or 2.

use std::fmt;

pub const LABELS: [&str; 2] = ["here", "there"];

/// What a position shows: these, and then for each label `at(label)` and `at(label, 1)`.
pub const SHOWN: [&str; 12] = [
    "x",
    "y",
    "a[0]",
    "a[1]",
    "key",
    "r.last",
    "len(q)",
    "q[0]",
    "ite(0 in s, 1, 0)",
    "ite(1 in s, 1, 0)",
    "done",
    "deadlocked",
];
pub const DEADLOCKED: usize = 11;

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
    /// Whether the text compares the length of `q` with a constant, which changes how a `pop` is expanded.
    pub has_capacity: bool,
}

pub struct Procedure {
    pub arguments: Vec<&'static str>,
    /// Whether the first argument is a `ref`.
    pub has_ref: bool,
    /// Whether it stands at the top level.
    pub is_shared: bool,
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
    Select(Vec<(Condition, Block)>),
    Assert(Condition),
    Invariant(Condition),
    Push(Number),
    Pop(Place),
    /// `insert` or `remove`, of the number modulo 2.
    Membership(Number, bool),
    Pick(Place),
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
        /// Whether the ends are written with parameters.
        is_family: bool,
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
        let procedure = |(number, procedure): (usize, &Procedure)| {
            let mark = |position: usize| if position == 0 && procedure.has_ref { "ref " } else { "" };
            let arguments =
                procedure.arguments.iter().enumerate().map(|(at, name)| format!("{}{name}: int", mark(at)));
            let result = if procedure.has_result { ": int" } else { "" };
            format!("proc f{number}({}){result} {}\n", listed(arguments, ", "), self.block(procedure.body))
        };
        let procedures = |is_shared: bool| {
            listed(
                self.procedures
                    .iter()
                    .enumerate()
                    .filter(|(_, each)| each.is_shared == is_shared)
                    .map(procedure),
                "",
            )
        };
        writeln!(
            f,
            "param zero: int where zero = 0; record Pair {{ first, last: int }}\n{}",
            procedures(true)
        )?;
        writeln!(
            f,
            "program p {{\ncell x, y: int; cell a: [int]int; cell r: Pair; cell q: seq int; cell s: set int; {key};"
        )?;
        if self.has_capacity {
            writeln!(f, "proc full() {{ assume len(q) = 2; }}")?;
        }
        self.fair.iter().try_for_each(|goal| writeln!(f, "fair {goal};"))?;
        // So that every label exists, with an index.
        writeln!(f, "proc unused() {{ par i in 0..0 {{ here: {{ }} there: {{ }} }} }}")?;
        write!(f, "{}", procedures(false))?;
        self.blocks[self.body]
            .iter()
            .try_for_each(|statement| writeln!(f, "{}", self.statement(statement)))?;
        writeln!(f, "}}")
    }
}

/// A property whose hints say what a position shows. With `thinning`, that is on a trace.
pub fn showing(thinning: Option<&str>) -> String {
    let shown = SHOWN
        .iter()
        .map(|shown| if shown.starts_with('d') { (*shown).to_owned() } else { format!("{shown} = 0") });
    let labels = LABELS.iter().flat_map(|label| [format!("at({label})"), format!("at({label}, 1)")]);
    let Some(thinning) = thinning else {
        return format!("property q: true using {};", listed(shown.chain(labels), ", "));
    };
    let on_trace = |hint: String| {
        let is_name =
            |word: &str| ["x", "y", "a", "key", "r", "q", "s", "done", "deadlocked", "at"].contains(&word);
        let words = hint.split_inclusive(|letter: char| !letter.is_alphabetic()).map(|piece| {
            let word = piece.trim_end_matches(|letter: char| !letter.is_alphabetic());
            if is_name(word) { format!("{word}[A]{}", &piece[word.len()..]) } else { piece.to_owned() }
        });
        words.collect::<String>()
    };
    format!(
        "property q: forall A per change({thinning}). true using {};",
        listed(shown.chain(labels).map(on_trace), ", ")
    )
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
            Statement::Select(branches) => {
                let branches =
                    branches.iter().map(|(test, body)| format!("when {test} {}", self.block(*body)));
                format!("select {{ {} }}", listed(branches, " "))
            }
            Statement::Assert(condition) => format!("assert {condition};"),
            Statement::Invariant(condition) => format!("invariant {condition};"),
            Statement::Push(value) => format!("push(q, {value});"),
            Statement::Pop(place) => format!("{place} := pop(q);"),
            Statement::Membership(value, true) => format!("insert(s, {value} % 2);"),
            Statement::Membership(value, false) => format!("remove(s, {value} % 2);"),
            Statement::Pick(place) => format!("{place} := pick(s);"),
            Statement::While(test, body) => format!("while {test} {}", self.block(*body)),
            Statement::For(name, low, high, body) => {
                format!("for {name} in {low}..{high} {}", self.block(*body))
            }
            Statement::Labelled(label, body) => format!("{}: {}", LABELS[*label], self.block(*body)),
            Statement::Atomic(body) => format!("atomic {}", self.block(*body)),
            Statement::Par { is_fair, threads } => {
                format!("{} {}", par(is_fair), listed(threads.iter().map(|body| self.block(*body)), "\nand "))
            }
            Statement::ParOver { is_fair, last, is_family, body } => {
                let offset = if *is_family { " + zero" } else { "" };
                format!("{} i in 0..{last}{offset} {}", par(is_fair), self.block(*body))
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
