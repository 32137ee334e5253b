//! LLVM's functions on integers, in terms of the plain operators.

use htsl_ir::{Binary, Cast, Intrinsic};
use htsl_words::{Graph, Op, Sign, Word, mask};

use super::Execution;
use super::arithmetic::{is_negative, least_signed, operator, overflows, sign};
use crate::state::Scalar;

impl Execution<'_, '_> {
    pub(super) fn intrinsic(&mut self, op: Intrinsic, operands: &[Scalar]) -> Scalar {
        let graph = self.graph();
        let (first, last) = (operands[0].word, operands[operands.len() - 1].word);
        let width = graph.width(first);
        let less = |cast| if cast == Cast::Signed { Op::SignedLess } else { Op::Less };
        let word = match op {
            Intrinsic::Minimum(cast) | Intrinsic::Maximum(cast) => {
                let is_less = graph.binary(less(cast), first, last);
                if let Intrinsic::Minimum(_) = op {
                    graph.ite(is_less, first, last)
                } else {
                    graph.ite(is_less, last, first)
                }
            }
            Intrinsic::Order(cast) => {
                let (is_less, differs) = (graph.binary(less(cast), first, last), graph.differs(first, last));
                graph.concat(is_less, differs)
            }
            Intrinsic::Absolute => {
                let (is_negative, negated) =
                    (is_negative(graph, first), graph.with_number(Op::Mul, first, mask(width)));
                graph.ite(is_negative, negated, first)
            }
            Intrinsic::FunnelLeft | Intrinsic::FunnelRight => {
                funnel(graph, op, first, operands[1].word, last)
            }
            Intrinsic::SwapBytes => reversed(graph, first, 8),
            Intrinsic::ReverseBits => reversed(graph, first, 1),
            Intrinsic::CountOnes => (0..width).fold(graph.constant(width, 0), |count, index| {
                let bit = graph.extract(first, index, 1);
                let bit = graph.resize(bit, width, Sign::Unsigned);
                graph.binary(Op::Add, count, bit)
            }),
            Intrinsic::LeadingZeros | Intrinsic::TrailingZeros => {
                (0..width).rev().fold(graph.constant(width, width.into()), |further, count| {
                    let index = if op == Intrinsic::LeadingZeros { width - 1 - count } else { count };
                    let (bit, count) = (graph.extract(first, index, 1), graph.constant(width, count.into()));
                    graph.ite(bit, count, further)
                })
            }
            Intrinsic::Overflows(binary, cast) => overflows(graph, operator(binary), sign(cast), first, last),
            Intrinsic::Saturating(binary, cast) => saturating(graph, binary, cast, first, last),
        };
        // The last operand of these says whether the one awkward value gives poison.
        let is_awkward = match op {
            Intrinsic::Absolute => graph.with_number(Op::Equal, first, least_signed(width)),
            Intrinsic::LeadingZeros | Intrinsic::TrailingZeros => graph.with_number(Op::Equal, first, 0),
            _ => return self.result(word, operands, Graph::FALSE),
        };
        let is_broken = graph.and(is_awkward, last);
        self.result(word, operands, is_broken)
    }
}

fn funnel(graph: &mut Graph, op: Intrinsic, high: Word, low: Word, distance: Word) -> Word {
    let width = graph.width(high);
    let all = graph.constant(width, width.into());
    let distance = graph.binary(Op::Rem(Sign::Unsigned), distance, all);
    let rest = graph.binary(Op::Sub, all, distance);
    let (up, down) = if op == Intrinsic::FunnelLeft { (distance, rest) } else { (rest, distance) };
    let (high, low) =
        (graph.binary(Op::ShiftLeft, high, up), graph.binary(Op::ShiftRight(Sign::Unsigned), low, down));
    graph.binary(Op::Or, high, low)
}

/// `word` with its pieces of so many bits in the opposite order.
fn reversed(graph: &mut Graph, word: Word, piece: u8) -> Word {
    let lowest = graph.extract(word, 0, piece);
    (1..graph.width(word) / piece).fold(lowest, |above, index| {
        let next = graph.extract(word, index * piece, piece);
        graph.concat(above, next)
    })
}

fn saturating(graph: &mut Graph, binary: Binary, cast: Cast, left: Word, right: Word) -> Word {
    let (op, width) = (operator(binary), graph.width(left));
    let limit = match (cast, op) {
        (Cast::Unsigned, Op::Add) => graph.constant(width, mask(width)),
        (Cast::Unsigned, _) => graph.constant(width, 0),
        (Cast::Signed, _) => {
            let (least, greatest) =
                (graph.constant(width, least_signed(width)), graph.constant(width, mask(width) >> 1));
            let is_negative = is_negative(graph, left);
            graph.ite(is_negative, least, greatest)
        }
    };
    let (wrapped, overflows) = (graph.binary(op, left, right), overflows(graph, op, sign(cast), left, right));
    graph.ite(overflows, limit, wrapped)
}
