//! Whether a space stands between two tokens on one line.

use htsl_syntax::editor::Class;

use crate::piece::{Gap, Piece};

/// Words that may be names, and may be keywords that an operand follows. The writer's spacing tells which.
const PREFIX_WORDS: [&str; 5] = ["seq", "set", "invariant", "decreases", "axiom"];

/// Words that may be names, and may be keywords that follow an operand.
const INFIX_WORDS: [&str; 2] = ["decreases", "per"];

/// Sets each gap that is no line break.
pub fn space(pieces: &mut [Piece<'_>]) {
    let code: Vec<&Piece<'_>> = pieces.iter().filter(|piece| !piece.is_comment()).collect();
    let mut reader = Reader { code: &code, level: Level::default(), outer: Vec::new() };
    let sides: Vec<Sides> = (0..code.len()).map(|index| reader.read(index)).collect();
    let (mut sides, mut before) = (sides.into_iter(), SPACED);
    let mut follows_comment = false;
    for piece in pieces {
        let own = if piece.is_comment() { SPACED } else { sides.next().unwrap_or(SPACED) };
        let clings = before.clings_right || own.clings_left;
        if !piece.starts_line() {
            let is_closer = matches!(piece.symbol(), ";" | "," | ")" | "]");
            let is_tight = clings && !piece.is_comment() && (!follows_comment || is_closer);
            piece.gap = if is_tight { Gap::Nothing } else { Gap::Space };
        }
        (before, follows_comment) = (own, piece.is_comment());
    }
}

/// On which sides a token takes no space.
#[derive(Clone, Copy)]
struct Sides {
    clings_left: bool,
    clings_right: bool,
}

const SPACED: Sides = Sides { clings_left: false, clings_right: false };
const PREFIX: Sides = Sides { clings_left: false, clings_right: true };
const POSTFIX: Sides = Sides { clings_left: true, clings_right: false };
const TIGHT: Sides = Sides { clings_left: true, clings_right: true };

struct Reader<'a> {
    code: &'a [&'a Piece<'a>],
    level: Level,
    outer: Vec<Level>,
}

/// What has been read within the innermost bracket.
#[derive(Default)]
struct Level {
    /// The next `.` ends a quantifier, and picks no field.
    in_quantifier: bool,
    /// After an `in`, where arithmetic is tight, as in `0..N-1`.
    in_range: bool,
    arrow: Arrow,
}

/// How much of the `<-` of an update term `[c <- e]` has been read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Arrow {
    #[default]
    NotDue,
    Due,
    Begun,
}

impl Reader<'_> {
    fn read(&mut self, index: usize) -> Sides {
        let piece = self.code[index];
        let sides = self.sides(index);
        match piece.symbol() {
            "(" | "[" => {
                let may_be_update = piece.symbol() == "[" && !sides.clings_left;
                let arrow = if may_be_update { Arrow::Due } else { Arrow::NotDue };
                self.outer.push(std::mem::replace(&mut self.level, Level { arrow, ..Level::default() }));
            }
            ")" | "]" => self.level = self.outer.pop().unwrap_or_default(),
            "forall" | "exists" => self.level = Level { in_quantifier: true, ..Level::default() },
            "." if self.level.in_quantifier => self.level = Level::default(),
            "in" => self.level.in_range = true,
            "<" if self.level.arrow == Arrow::Due => self.level.arrow = Arrow::Begun,
            "<-" => self.level.arrow = Arrow::NotDue,
            "-" if self.level.arrow == Arrow::Begun => self.level.arrow = Arrow::NotDue,
            "" if !self.follows_operand(index) => {}
            "+" | "-" | "*" | "/" | "%" | ".." | "." => {}
            _ => self.level.in_range = false,
        }
        sides
    }

    fn sides(&self, index: usize) -> Sides {
        let piece = self.code[index];
        let symbol_at = |offset: isize| {
            index
                .checked_add_signed(offset)
                .and_then(|at| self.code.get(at))
                .map_or("", |other| other.symbol())
        };
        let is_element_type = symbol_at(-1) == "]"
            && (matches!(piece.symbol(), "bool" | "int" | "real" | "seq" | "set")
                || piece.class() == Class::Name && !INFIX_WORDS.contains(&piece.text));
        match piece.symbol() {
            _ if is_element_type => POSTFIX,
            ";" | "," | ":" | ")" | "]" | "++" => POSTFIX,
            "}" if symbol_at(-1) == "{" => POSTFIX,
            "(" | "[" if self.follows_operand(index) => TIGHT,
            "(" | "[" | "!" => PREFIX,
            "forall" | "exists" if !piece.text.is_ascii() => PREFIX,
            "." if self.level.in_quantifier => POSTFIX,
            "." | ".." => TIGHT,
            "<" if self.level.arrow == Arrow::Due => PREFIX,
            "-" if self.level.arrow == Arrow::Begun => POSTFIX,
            "-" if symbol_at(1) == ";" || (symbol_at(1), symbol_at(2)) == ("-", ";") => POSTFIX,
            "-" if !self.follows_operand(index) => PREFIX,
            "+" | "-" | "*" | "/" | "%" if self.level.in_range => TIGHT,
            _ => SPACED,
        }
    }

    fn follows_operand(&self, index: usize) -> bool {
        let Some(previous) = index.checked_sub(1).map(|before| self.code[before]) else { return false };
        if previous.class() == Class::Fixed {
            return matches!(previous.symbol(), ")" | "]" | "true" | "false" | "done");
        }
        let piece = self.code[index];
        let is_spaced_minus =
            piece.symbol() == "-" && self.code.get(index + 1).is_some_and(|next| next.gap != Gap::Nothing);
        !PREFIX_WORDS.contains(&previous.text) || piece.gap == Gap::Nothing || is_spaced_minus
    }
}
