//! Calls, empty assembly, and the intrinsics that only compute. Those that touch memory stay calls.

use super::function::{Builder, Lane, widths};
use super::operations::mismatch;
use crate::text::tree::{self, Type, Value, find};
use crate::{Argument, Binary, Call, Cast, Instruction, Intrinsic, Operand, Problem};

/// The intrinsic whose name has these parts, and how many operands it takes.
fn intrinsic(name: &[&str]) -> Option<(Intrinsic, usize)> {
    let sign = if name.first()?.starts_with('s') { Cast::Signed } else { Cast::Unsigned };
    let arithmetic = |name: &str| match name {
        "sadd" | "uadd" => Some(Binary::Add),
        "ssub" | "usub" => Some(Binary::Sub),
        "smul" | "umul" => Some(Binary::Mul),
        _ => None,
    };
    Some(match name {
        ["smin" | "umin", ..] => (Intrinsic::Minimum(sign), 2),
        ["smax" | "umax", ..] => (Intrinsic::Maximum(sign), 2),
        ["scmp" | "ucmp", ..] => (Intrinsic::Order(sign), 2),
        ["abs", ..] => (Intrinsic::Absolute, 2),
        ["fshl", ..] => (Intrinsic::FunnelLeft, 3),
        ["fshr", ..] => (Intrinsic::FunnelRight, 3),
        ["bswap", ..] => (Intrinsic::SwapBytes, 1),
        ["bitreverse", ..] => (Intrinsic::ReverseBits, 1),
        ["ctpop", ..] => (Intrinsic::CountOnes, 1),
        ["ctlz", ..] => (Intrinsic::LeadingZeros, 2),
        ["cttz", ..] => (Intrinsic::TrailingZeros, 2),
        [op, "with", "overflow", ..] => (Intrinsic::Overflows(arithmetic(op)?, sign), 2),
        [op @ ("sadd" | "uadd" | "ssub" | "usub"), "sat", ..] => {
            (Intrinsic::Saturating(arithmetic(op)?, sign), 2)
        }
        _ => return None,
    })
}

impl<'a> Builder<'a, '_> {
    pub fn call(&mut self, call: &tree::Call<'a>) -> Result<Vec<Lane>, Problem> {
        let result = if let Type::Function(result) = &call.result { result } else { &call.result };
        let results = widths(&*self.unit.layout.shape(result)?)?;
        let operands =
            call.arguments.iter().map(|(value, _)| self.lanes(value)).collect::<Result<Vec<_>, _>>()?;
        let computed = match &call.callee {
            Value::Assembly { text, constraints } => Some(barrier(text, constraints, &operands)?),
            Value::Global(name) if name.starts_with("llvm.") => {
                self.intrinsic(&name.split('.').skip(1).collect::<Vec<&str>>(), &operands, &results)?
            }
            _ => None,
        };
        if let Some(lanes) = computed {
            return if lanes.iter().map(|lane| lane.width).eq(results) { Ok(lanes) } else { Err(mismatch()) };
        }
        let callee = self.value(&Type::Pointer, &call.callee)?[0].operand;
        let mut arguments = Vec::new();
        for (lanes, (_, words)) in operands.iter().zip(&call.arguments) {
            let must_be_defined = find(words, "noundef").is_some();
            arguments.extend(lanes.iter().map(|lane| Argument { value: lane.operand, must_be_defined }));
        }
        let results: Vec<_> = results.into_iter().map(|width| (self.new_register(), width)).collect();
        let lanes =
            results.iter().map(|&(to, width)| Lane { operand: Operand::Register(to), width }).collect();
        self.emit(Instruction::Call(Box::new(Call { callee, arguments, results })));
        Ok(lanes)
    }

    fn intrinsic(
        &mut self,
        name: &[&str],
        operands: &[Vec<Lane>],
        results: &[u8],
    ) -> Result<Option<Vec<Lane>>, Problem> {
        let first = || operands.first().cloned().ok_or_else(mismatch);
        Ok(Some(match name {
            ["expect" | "threadlocal" | "launder" | "strip" | "annotation", ..] | ["ssa", "copy", ..] => {
                first()?
            }
            ["donothing" | "sideeffect" | "prefetch" | "var", ..] => Vec::new(),
            ["is", "constant", ..] => vec![self.integer(1, 0)],
            ["ptrmask", ..] => match operands {
                [pointer, mask]
                    if pointer.len() == 1 && mask.len() == 1 && pointer[0].width == mask[0].width =>
                {
                    vec![self.binary(Binary::And, pointer[0], mask[0])]
                }
                _ => return Err(Problem::unsupported("this kind of `llvm.ptrmask`")),
            },
            ["vector", "reduce", op, ..] => vec![self.reduce(op, &first()?)?],
            _ => match intrinsic(name) {
                Some((op, count)) if operands.len() == count => self.lane_by_lane(op, operands, results)?,
                Some(_) => return Err(mismatch()),
                None => return Ok(None),
            },
        }))
    }

    fn apply(&mut self, op: Intrinsic, lanes: &[Lane], width: u8) -> Lane {
        let operands = lanes.iter().map(|lane| lane.operand).collect();
        self.compute(width, |to| Instruction::Intrinsic { to, op, operands })
    }

    fn lane_by_lane(
        &mut self,
        op: Intrinsic,
        operands: &[Vec<Lane>],
        results: &[u8],
    ) -> Result<Vec<Lane>, Problem> {
        let has_flag = matches!(op, Intrinsic::Absolute | Intrinsic::LeadingZeros | Intrinsic::TrailingZeros);
        let (mut values, mut overflows) = (Vec::new(), Vec::new());
        for (index, first) in operands[0].iter().enumerate() {
            let mut lanes = Vec::new();
            for (number, operand) in operands.iter().enumerate() {
                let (index, width) = if has_flag && number == 1 { (0, 1) } else { (index, first.width) };
                lanes.push(*operand.get(index).filter(|lane| lane.width == width).ok_or_else(mismatch)?);
            }
            match op {
                Intrinsic::Overflows(arithmetic, _) => {
                    values.push(self.binary(arithmetic, lanes[0], lanes[1]));
                    overflows.push(self.apply(op, &lanes, 1));
                }
                Intrinsic::Order(_) => {
                    let order = self.apply(op, &lanes, 2);
                    values.push(self.resize(Cast::Signed, order, *results.first().ok_or_else(mismatch)?));
                }
                Intrinsic::SwapBytes if first.width % 8 != 0 => return Err(mismatch()),
                _ => values.push(self.apply(op, &lanes, first.width)),
            }
        }
        Ok([values, overflows].concat())
    }

    fn reduce(&mut self, name: &str, lanes: &[Lane]) -> Result<Lane, Problem> {
        let (&(mut total), rest) = lanes.split_first().ok_or_else(mismatch)?;
        for &lane in rest {
            total = match (name, intrinsic(&[name])) {
                _ if lane.width != total.width => return Err(mismatch()),
                ("add", _) => self.binary(Binary::Add, total, lane),
                ("mul", _) => self.binary(Binary::Mul, total, lane),
                ("and", _) => self.binary(Binary::And, total, lane),
                ("or", _) => self.binary(Binary::Or, total, lane),
                ("xor", _) => self.binary(Binary::Xor, total, lane),
                (_, Some((op @ (Intrinsic::Minimum(_) | Intrinsic::Maximum(_)), _))) => {
                    self.apply(op, &[total, lane], lane.width)
                }
                _ => return Err(Problem::unsupported("floating-point arithmetic")),
            };
        }
        Ok(total)
    }
}

/// The results of assembly that has no instruction: each output keeps the input that is tied to it.
fn barrier(text: &str, constraints: &str, operands: &[Vec<Lane>]) -> Result<Vec<Lane>, Problem> {
    let real = || Problem::unsupported("inline assembly");
    let text = text.trim();
    let is_comment = text
        .strip_prefix("/*")
        .and_then(|rest| rest.split_once("*/"))
        .is_some_and(|(_, after)| after.is_empty());
    if !text.is_empty() && !is_comment {
        return Err(real());
    }
    let constraints: Vec<&str> =
        constraints.split(',').filter(|part| !part.is_empty() && !part.starts_with('~')).collect();
    // An output in a register is a result. Every other constraint has an operand.
    let is_result = |constraint: &str| constraint.starts_with('=') && !constraint.contains('*');
    let inputs: Vec<(&&str, &Vec<Lane>)> =
        constraints.iter().filter(|part| !is_result(part)).zip(operands).collect();
    let mut results = Vec::new();
    for (number, constraint) in constraints.iter().enumerate().filter(|(_, part)| part.starts_with('=')) {
        if is_result(constraint) {
            let tied = inputs.iter().find(|(input, _)| input.parse() == Ok(number)).ok_or_else(real)?;
            results.extend(tied.1);
        } else if constraint.trim_start_matches(['=', '*', '&']) != "m" {
            // The compiler may pass it in a register, and store whatever that holds.
            return Err(real());
        }
    }
    Ok(results)
}
