//! One edge, compiled, and a walk through all its choices that backtracks.

use feasibility::Stop;
use htsl_syntax::{Source, Value, Var};
use progaut::Statement;

use super::choices::{Domain, MOST_VALUES};
use super::codes::{Code, Codes, is_small};
use super::evaluator::{Compiled, Evaluator};

pub struct Plan(Vec<Instruction>);

enum Instruction {
    Assume(Compiled),
    Assign(usize, Compiled),
    Choose(Choice),
}

struct Choice {
    var: Var,
    slot: Option<usize>,
    range: Option<[Compiled; 2]>,
    values: Values,
}

enum Values {
    /// The least one.
    One,
    Numbers(Option<Code>, Option<Code>),
    Listed(Vec<Code>),
    TooMany,
}

impl Plan {
    pub fn new(
        effect: Vec<(Statement, Option<Domain>)>,
        evaluator: &mut Evaluator,
        codes: &Codes,
    ) -> Result<Plan, Stop> {
        let mut instructions = Vec::new();
        for (statement, domain) in effect {
            instructions.extend(match statement {
                Statement::Assume(condition) => Some(Instruction::Assume(evaluator.compile(condition))),
                Statement::Assign(var, Source::Term(term)) => {
                    evaluator.slot(var).map(|slot| Instruction::Assign(slot, evaluator.compile(term)))
                }
                Statement::Assign(var, source) => {
                    let values = match domain {
                        None | Some(Domain::Unread) => Values::One,
                        Some(Domain::Numbers(low, high)) => Values::Numbers(low, high),
                        Some(Domain::Listed(None)) => Values::TooMany,
                        Some(Domain::Listed(Some(all))) => Values::Listed(
                            all.iter().map(|value| codes.encode(value)).collect::<Result<_, _>>()?,
                        ),
                    };
                    let range = match (source, &values) {
                        // What the upper end reads need not be live.
                        (Source::Within(low, _), Values::One) if !statement.may_block() => Some([low, low]),
                        (Source::Within(low, high), _) => Some([low, high]),
                        _ => None,
                    };
                    let range = range.map(|ends| ends.map(|end| evaluator.compile(end)));
                    Some(Instruction::Choose(Choice { var, slot: evaluator.slot(var), range, values }))
                }
            });
        }
        Ok(Plan(instructions))
    }
}

impl Choice {
    /// The first and the last number to try; see [`code`](Self::code).
    fn numbers(&self, evaluator: &mut Evaluator, codes: &Codes) -> Result<(Code, Code), Stop> {
        let range = self.range.map(|ends| ends.map(|end| evaluator.evaluate(end)));
        let are_small = range.is_none_or(|ends| ends.into_iter().all(is_small));
        let is_empty = range.is_some_and(|[low, high]| match are_small {
            true => low > high,
            false => codes.decode(low, self.var.sort()) > codes.decode(high, self.var.sort()),
        });
        let numbers = match (&self.values, range) {
            _ if is_empty => Some((1, 0)),
            (Values::One, None) => Some((0, 0)),
            (Values::One, Some([low, _])) => Some((low, low)),
            (Values::Numbers(least, greatest), Some([low, high])) if are_small => Some((
                least.map_or(low, |least| least.max(low)),
                greatest.map_or(high, |greatest| greatest.min(high)),
            )),
            (Values::Numbers(least, greatest), None) => least.zip(*greatest),
            (Values::Listed(all), None) => Some((0, all.len() as Code - 1)),
            (_, range) => range.filter(|[low, high]| low == high).map(Into::into),
        };
        let few = numbers.filter(|(first, last)| last - first < MOST_VALUES as Code);
        few.ok_or_else(|| Stop::because(format!("{} can take too many values to enumerate", self.var)))
    }

    fn code(&self, number: Code) -> Code {
        if let (Values::Listed(all), None) = (&self.values, self.range) {
            all[number as usize]
        } else {
            number
        }
    }
}

/// How far the ways through a plan have been gone through.
#[derive(Default)]
pub struct Walk {
    has_started: bool,
    /// The choices on the current way.
    forks: Vec<Fork>,
    /// The registers that it has written, with what they held.
    written: Vec<(usize, Code)>,
}

struct Fork {
    instruction: usize,
    number: Code,
    last: Code,
    /// How many registers were written before it.
    written: usize,
}

impl Walk {
    pub fn restart(&mut self) {
        self.has_started = false;
        self.forks.clear();
        self.written.clear();
    }

    /// Leaves the end of the next way in the registers. If there is none, they are as they were at the start.
    pub fn next(&mut self, plan: &Plan, evaluator: &mut Evaluator, codes: &Codes) -> Result<bool, Stop> {
        let mut place =
            if std::mem::replace(&mut self.has_started, true) { self.back(plan, evaluator) } else { Some(0) };
        while let Some(at) = place {
            let passes = match plan.0.get(at) {
                None => return evaluator.settle().map(|()| true),
                Some(Instruction::Assume(condition)) => evaluator.evaluate(*condition) != 0,
                Some(Instruction::Assign(slot, term)) => {
                    let code = evaluator.evaluate(*term);
                    self.write(*slot, code, evaluator);
                    true
                }
                Some(Instruction::Choose(choice)) => {
                    let (number, last) = choice.numbers(evaluator, codes)?;
                    if number <= last {
                        self.forks.push(Fork { instruction: at, number, last, written: self.written.len() });
                        choice
                            .slot
                            .into_iter()
                            .for_each(|slot| self.write(slot, choice.code(number), evaluator));
                    }
                    number <= last
                }
            };
            place = if passes {
                Some(at + 1)
            } else {
                evaluator.settle().map(|()| self.back(plan, evaluator))?
            };
        }
        Ok(false)
    }

    /// The value of each `*` on the current way.
    pub fn choices(&self, plan: &Plan, codes: &Codes) -> Vec<Value> {
        let value = |fork: &Fork| match &plan.0[fork.instruction] {
            Instruction::Choose(choice) => Some(codes.decode(choice.code(fork.number), choice.var.sort())),
            _ => None,
        };
        self.forks.iter().filter_map(value).collect()
    }

    /// Takes the next value of the last choice that has one, and gives the instruction after it.
    fn back(&mut self, plan: &Plan, evaluator: &mut Evaluator) -> Option<usize> {
        while self.forks.pop_if(|fork| fork.number == fork.last).is_some() {}
        for (slot, code) in self.written.drain(self.forks.last().map_or(0, |fork| fork.written)..).rev() {
            evaluator.registers[slot] = code;
        }
        let fork = self.forks.last_mut()?;
        fork.number += 1;
        let (at, number) = (fork.instruction, fork.number);
        if let Instruction::Choose(choice @ Choice { slot: Some(slot), .. }) = &plan.0[at] {
            self.write(*slot, choice.code(number), evaluator);
        }
        Some(at + 1)
    }

    fn write(&mut self, slot: usize, code: Code, evaluator: &mut Evaluator) {
        self.written.push((slot, std::mem::replace(&mut evaluator.registers[slot], code)));
    }
}
