//! Where lines break.
//!
//! A block is *closed*, all on one line, or *open*, with a line for each statement. The writer's own breaks within a
//! statement stay.

use std::ops::Range;

use crate::piece::{Gap, Piece};

/// A closed block holds at most this many levels of blocks, its own included.
const MOST_LEVELS: usize = 2;

/// The pairs of braces, in the order of their `{`.
pub struct Blocks(Vec<Block>);

struct Block {
    /// The indices of its two braces among the pieces.
    first: usize,
    last: usize,
    is_open: bool,
    /// Whether it is that of an `enum` or a `record`, which has no statements.
    is_list: bool,
    levels: usize,
}

impl Blocks {
    pub fn new(pieces: &[Piece<'_>]) -> Blocks {
        let mut blocks: Vec<Block> = Vec::new();
        let mut around: Vec<usize> = Vec::new();
        let mut item = None;
        for (index, piece) in pieces.iter().enumerate() {
            if let Some(&inner) = around.last() {
                let spans_lines = piece.starts_line() && !rejoins(pieces, index) || piece.text.contains('\n');
                blocks[inner].is_open |= spans_lines;
            } else if !piece.is_comment() {
                item = item.or(Some(piece.text));
            }
            match piece.symbol() {
                "{" => {
                    let is_open = around.is_empty() && matches!(item, Some("program" | "automaton"));
                    let is_list = matches!(item, Some("enum" | "record"));
                    around.push(blocks.len());
                    blocks.push(Block { first: index, last: index, is_open, is_list, levels: 1 });
                }
                "}" => {
                    let Some(inner) = around.pop() else { continue };
                    let block = &mut blocks[inner];
                    block.last = index;
                    block.is_open = (block.is_open || block.levels > MOST_LEVELS) && block.first + 1 < index;
                    let (is_open, levels) = (block.is_open, block.levels);
                    if let Some(&outer) = around.last() {
                        blocks[outer].is_open |= is_open;
                        blocks[outer].levels = blocks[outer].levels.max(levels + 1);
                    }
                }
                _ => {}
            }
            if around.is_empty() && matches!(piece.symbol(), ";" | "}") {
                item = None;
            }
        }
        Blocks(blocks)
    }

    /// Opens the outermost blocks of statements among the pieces of one line. Tells whether there were any.
    pub fn open_outermost(&mut self, line: Range<usize>) -> bool {
        let start = self.0.partition_point(|block| block.first < line.start);
        let mut opened_until = None;
        for block in self.0[start..].iter_mut().take_while(|block| block.first < line.end) {
            let is_outermost = opened_until.is_none_or(|last| block.first > last);
            if is_outermost && !block.is_open && !block.is_list && block.first + 1 < block.last {
                block.is_open = true;
                opened_until = Some(block.last);
            }
        }
        opened_until.is_some()
    }

    /// Adds the breaks that open blocks need, and takes away those that may not stand.
    pub fn break_lines(&self, pieces: &mut [Piece<'_>]) {
        let mut blocks = self.0.iter();
        let mut around: Vec<&Block> = Vec::new();
        for index in 0..pieces.len() {
            if pieces[index].starts_line() && rejoins(pieces, index) {
                let takes_space = matches!(pieces[index].symbol(), "{" | "if");
                pieces[index].gap = if takes_space { Gap::Space } else { Gap::Nothing };
            }
            match pieces[index].symbol() {
                "{" => {
                    around.extend(blocks.next());
                    if around.last().is_some_and(|block| block.is_open) {
                        break_after(pieces, index);
                        pieces[index + 1].gap = pieces[index + 1].gap.min(Gap::Break);
                    }
                    continue;
                }
                "}" => {
                    let is_open = around.pop().is_some_and(|block| block.is_open);
                    if is_open {
                        pieces[index].gap = Gap::Break;
                    }
                    let next = next_code(pieces, index);
                    if next.is_some_and(|next| matches!(pieces[next].symbol(), "else" | "and")) {
                        if is_open && next == Some(index + 1) {
                            pieces[index + 1].gap = Gap::Space;
                        }
                        continue;
                    }
                }
                ";" => {}
                _ => continue,
            }
            if around.last().is_none_or(|block| block.is_open) {
                break_after(pieces, index);
            }
        }
    }
}

/// Whether the piece with this index belongs on the line of the one before, wherever the writer put it.
fn rejoins(pieces: &[Piece<'_>], index: usize) -> bool {
    let Some(previous) = index.checked_sub(1).map(|before| &pieces[before]) else { return false };
    let pair = (previous.symbol(), pieces[index].symbol());
    !previous.is_comment() && matches!(pair, (_, "{" | ";" | ",") | ("else", "if") | ("{", "}"))
}

fn next_code(pieces: &[Piece<'_>], index: usize) -> Option<usize> {
    (index + 1..pieces.len()).find(|next| !pieces[*next].is_comment())
}

/// Sees to it that the next token is on a later line. A comment stays where it is.
fn break_after(pieces: &mut [Piece<'_>], index: usize) {
    if let Some(next) = next_code(pieces, index)
        && !pieces[index + 1..=next].iter().any(Piece::starts_line)
    {
        pieces[next].gap = Gap::Break;
    }
}
