//! Seeded random programs that keep to the rules of the language.

use fastrand::Rng;

use crate::tree::{Block, Condition, LABELS, Number, Place, Procedure, Program, Statement, Target};

/// Names for locals. One hides a cell.
const LOCALS: [&str; 3] = ["t", "u", "y"];

struct Generator<'a> {
    rng: &'a mut Rng,
    program: Program,
    observes: bool,
    /// For each procedure, whether an `atomic` may call it.
    is_plain: Vec<bool>,
    pars_left: u8,
    /// Whether the statements on sequences and sets, `select` and `assert` occur.
    has_protocols: bool,
}

#[derive(Clone, Default)]
struct Around {
    assignable: Vec<&'static str>,
    /// Indices, which can only be read.
    fixed: Vec<&'static str>,
    in_loop: bool,
    /// Whether only what may stand in an `atomic` may stand here.
    is_plain: bool,
    /// `None` where nothing may return, and else whether with a value.
    returns: Option<bool>,
    depth: u8,
    /// Whether a `par` here may be a family.
    allows_family: bool,
    /// Whether the program's variables are out of sight.
    is_shared: bool,
}

pub fn program(rng: &mut Rng) -> Program {
    let input_is_now = [None, None, Some(false), Some(true)][rng.usize(..4)];
    let mut generator = Generator {
        observes: rng.bool(),
        has_protocols: rng.bool(),
        program: Program { input_is_now, has_capacity: rng.u8(..3) > 0, ..Program::default() },
        rng,
        is_plain: Vec::new(),
        pars_left: 1,
    };
    let cells = Around {
        assignable: vec!["x", "y", "x", "y", "r.last"],
        fixed: vec!["key"],
        returns: Some(false),
        depth: 3,
        ..Around::default()
    };
    for _ in 0..generator.rng.u8(..3) {
        let (has_result, is_plain) = (generator.rng.bool(), generator.rng.bool());
        let arguments = LOCALS[..generator.rng.usize(..3)].to_vec();
        let has_ref = !arguments.is_empty() && generator.rng.bool();
        let is_shared = has_ref && is_plain && generator.rng.bool();
        let seen = if is_shared { Around { is_shared, ..Around::default() } } else { cells.clone() };
        let assignable = [&seen.assignable[..], &arguments, &arguments].concat();
        let body =
            generator.block(Around { assignable, is_plain, returns: Some(has_result), depth: 1, ..seen });
        generator.program.procedures.push(Procedure { arguments, has_ref, is_shared, has_result, body });
        generator.is_plain.push(is_plain);
    }
    generator.pars_left = 3;
    let mut around = Around { allows_family: true, ..cells.clone() };
    let mut body: Vec<Statement> =
        (0..generator.rng.u8(..2)).map(|_| generator.statement(&mut around)).collect();
    body.extend((generator.rng.u8(..5) > 0).then(|| generator.par(&around)));
    body.extend((0..generator.rng.u8(..3)).map(|_| generator.statement(&mut around)).collect::<Vec<_>>());
    generator.program.body = generator.added(body);
    if generator.rng.u8(..4) == 0 {
        let forever = Statement::While(always(), generator.program.body);
        generator.program.body = generator.added(vec![forever]);
    }
    generator.program.fair = (generator.rng.u8(..6) == 0).then(|| generator.condition(&cells));
    generator.program
}

fn always() -> Condition {
    Condition::Equal(Number::Literal(0), Number::Literal(0))
}

impl Generator<'_> {
    fn added(&mut self, statements: Vec<Statement>) -> Block {
        self.program.blocks.push(statements);
        self.program.blocks.len() - 1
    }

    fn block(&mut self, mut around: Around) -> Block {
        let count = [0, 1, 1, 1, 2, 2, 2, 3][self.rng.usize(..8)];
        let statements = (0..count).map(|_| self.statement(&mut around)).collect();
        self.added(statements)
    }

    fn statement(&mut self, around: &mut Around) -> Statement {
        let inner = Around { depth: around.depth.saturating_sub(1), ..around.clone() };
        let looping = Around { in_loop: true, ..inner.clone() };
        let nests = around.depth > 0;
        match self.rng.u8(..if self.has_protocols && !around.is_shared { 38 } else { 26 }) {
            0..=1 if !around.is_plain => Statement::Await(self.condition(around)),
            2..=4 if !around.is_plain && self.observes => Statement::Observe,
            5 => Statement::Assume(self.condition(around)),
            6 => {
                let value = self.rng.bool().then(|| self.number(around));
                Statement::Local(self.declared(around), value)
            }
            7 if around.in_loop => {
                if self.rng.bool() {
                    Statement::Break
                } else {
                    Statement::Continue
                }
            }
            8 if around.returns.is_some() => {
                Statement::Return((around.returns == Some(true)).then(|| self.number(around)))
            }
            9..=11 if !self.is_plain.is_empty() && !around.is_shared => self.call(around),
            12 if nests => Statement::If(self.test(around), self.block(inner.clone()), self.block(inner)),
            13 if nests => {
                let branches =
                    (0..self.rng.u8(1..3)).map(|_| (self.test(around), self.block(inner.clone()))).collect();
                Statement::Choose(branches, self.rng.bool().then(|| self.block(inner)))
            }
            14 if nests => Statement::While(self.test(around), self.block(looping)),
            15 if nests => {
                let fixed = [&around.fixed[..], &["k"]].concat();
                Statement::For(
                    "k",
                    self.number(around),
                    self.number(around),
                    self.block(Around { fixed, ..looping }),
                )
            }
            16..=17 if nests && !around.is_plain => {
                Statement::Labelled(self.rng.usize(..LABELS.len()), self.block(inner))
            }
            18..=19 if nests => {
                let body = self.block(Around { is_plain: true, ..inner });
                if !around.is_plain && self.rng.bool() {
                    let guard = if self.has_protocols {
                        self.waiting(&Around { is_plain: true, depth: 0, ..around.clone() })
                    } else {
                        Statement::Await(self.condition(around))
                    };
                    self.program.blocks[body].insert(0, guard);
                }
                Statement::Atomic(body)
            }
            20..=22 if nests && !around.is_plain && self.pars_left > 0 => self.par(around),
            26..=28 => Statement::Push(self.number(around)),
            29..=30 => Statement::Membership(self.number(around), self.rng.u8(..3) > 0),
            31 => Statement::Assert(self.condition(around)),
            32..=33 => Statement::Invariant(self.condition(around)),
            34..=37 if !around.is_plain => self.waiting(&inner),
            _ => self.assignment(around),
        }
    }

    fn waiting(&mut self, around: &Around) -> Statement {
        match self.rng.u8(..5) {
            0..=1 => Statement::Pop(self.place(around, &around.assignable)),
            2 => Statement::Pick(self.place(around, &around.assignable)),
            _ => Statement::Select(
                (0..self.rng.u8(1..3)).map(|_| (self.test(around), self.block(around.clone()))).collect(),
            ),
        }
    }

    fn par(&mut self, around: &Around) -> Statement {
        self.pars_left = self.pars_left.saturating_sub(1);
        let inner = Around { in_loop: false, returns: None, depth: around.depth - 1, ..around.clone() };
        let is_fair = self.rng.u8(..3) > 0;
        if self.rng.bool() {
            return Statement::Par { is_fair, threads: vec![self.thread(inner.clone()), self.thread(inner)] };
        }
        let fixed = [&around.fixed[..], &["i"]].concat();
        let is_family = around.allows_family && self.rng.u8(..3) > 0;
        let inner = Around { allows_family: around.allows_family && !is_family, ..inner };
        Statement::ParOver {
            is_fair,
            is_family,
            last: [-1, 0, 1, 1, 1][self.rng.usize(..5)],
            body: self.thread(Around { fixed, ..inner }),
        }
    }

    /// Often one that runs for ever, so that another can starve.
    fn thread(&mut self, around: Around) -> Block {
        if self.rng.u8(..3) > 0 {
            return self.block(around);
        }
        let body = self.block(Around { in_loop: true, ..around });
        self.program.blocks[body].extend(self.observes.then_some(Statement::Observe));
        self.added(vec![Statement::While(always(), body)])
    }

    fn call(&mut self, around: &mut Around) -> Statement {
        let procedure = self.rng.usize(..self.is_plain.len());
        if around.is_plain && !self.is_plain[procedure] {
            return self.assignment(around);
        }
        let mut arguments: Vec<Number> =
            (0..self.program.procedures[procedure].arguments.len()).map(|_| self.number(around)).collect();
        if self.program.procedures[procedure].has_ref {
            arguments[0] = Number::Read(Box::new(match self.rng.bool() {
                true => Place::Element(self.read(around)),
                false => self.place(around, &around.assignable),
            }));
        }
        let target = match self.rng.u8(..3) {
            0 if self.program.procedures[procedure].has_result => Target::New(self.declared(around)),
            1 if self.program.procedures[procedure].has_result => {
                Target::Existing(self.pick(&around.assignable))
            }
            _ => Target::Nothing,
        };
        Statement::Call(procedure, arguments, target)
    }

    fn assignment(&mut self, around: &Around) -> Statement {
        let count = if self.rng.u8(..4) == 0 { 2 } else { 1 };
        let pairs: Vec<_> = (0..count)
            .map(|_| {
                (self.place(around, &around.assignable), (self.rng.u8(..7) > 0).then(|| self.number(around)))
            })
            .collect();
        let is_restricted = pairs.iter().any(|(_, value)| value.is_none()) && self.rng.bool();
        Statement::Assign(pairs, is_restricted.then(|| self.condition(around)))
    }

    fn declared(&mut self, around: &mut Around) -> &'static str {
        let name = self.pick(&LOCALS);
        around.assignable.push(name);
        name
    }

    fn pick(&mut self, names: &[&'static str]) -> &'static str {
        names[self.rng.usize(..names.len())]
    }

    fn place(&mut self, around: &Around, names: &[&'static str]) -> Place {
        if self.rng.u8(..6) == 0 && !around.is_shared {
            Place::Element(self.number(around))
        } else {
            Place::Name(self.pick(names))
        }
    }

    fn number(&mut self, around: &Around) -> Number {
        match self.rng.u8(..7) {
            0..=1 => Number::Literal(self.rng.i64(0..3)),
            2..=3 => Number::Sum(Box::new([self.read(around), Number::Literal(1)])),
            _ => self.read(around),
        }
    }

    fn read(&mut self, around: &Around) -> Number {
        Number::Read(Box::new(self.place(around, &[&around.assignable[..], &around.fixed].concat())))
    }

    fn condition(&mut self, around: &Around) -> Condition {
        let (left, right) = (self.read(around), self.number(around));
        if self.rng.bool() { Condition::Equal(left, right) } else { Condition::Unequal(left, right) }
    }

    fn test(&mut self, around: &Around) -> Condition {
        if self.rng.u8(..4) == 0 { Condition::Either } else { self.condition(around) }
    }
}
