//! The four dialects of `.hq` files: how to tell them apart, and how each groups its operators.

use super::tree::Operator::{self, *};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    AutoHyper2,
    AutoHyper1,
    HyperQb2,
    HyperQb1,
}

/// An operator's spelling, and how tightly it holds what is on its left and on its right. The higher side
/// wins an operand that two operators share, and the left one in a tie.
pub type Infix = (&'static str, Operator, u8, u8);
/// The same for an operator that has only a right side.
pub type Prefix = (&'static str, Operator, u8);

pub struct Grammar {
    /// A spelling comes before those that it starts with.
    pub infix: &'static [Infix],
    pub prefix: &'static [Prefix],
}

const TIGHTEST: u8 = 20;

#[rustfmt::skip]
const AUTOHYPER: Grammar = Grammar {
    infix: &[
        ("<->", Iff, 1, 1), ("xor", Xor, 1, 1), ("->", Implies, 2, 2), ("|", Or, 3, 3), ("&", And, 4, 4),
        ("U", Until, 5, 5), ("W", WeakUntil, 5, 5), ("R", Release, 5, 5), ("M", StrongRelease, 5, 5),
    ],
    prefix: &[("!", Not, TIGHTEST), ("X", Next, TIGHTEST), ("F", Finally, TIGHTEST), ("G", Globally, TIGHTEST)],
};

/// Between AutoHyper 2.0's braces.
#[rustfmt::skip]
pub const BRACES: Grammar = Grammar {
    infix: &[
        ("|", Or, 1, 1), ("&", And, 2, 2), ("=", Equal, 4, 4), ("!=", Unequal, 4, 4), ("<=", AtMost, 4, 4),
        (">=", AtLeast, 4, 4), ("<", Less, 4, 4), (">", Greater, 4, 4), ("-", Subtract, 5, 5), ("+", Add, 6, 6),
        ("*", Multiply, 7, 7),
    ],
    prefix: &[("!", Not, 3), ("-", Negate, TIGHTEST)],
};

/// `&` and `|` group to the right there, which means the same and would nest deeply.
#[rustfmt::skip]
const HYPERQB_2: Grammar = Grammar {
    infix: &[
        ("=", Equal, 2, 1), ("->", Implies, 4, 3), ("|", Or, 5, 5), ("&", And, 6, 6), ("U", Until, 8, 7),
        ("R", Release, 10, 9),
    ],
    prefix: &[("~", Not, TIGHTEST), ("X", Next, TIGHTEST), ("F", Finally, TIGHTEST), ("G", Globally, TIGHTEST)],
};

/// `<->` has no declared precedence, so it takes the least on its left and all on its right.
#[rustfmt::skip]
const HYPERQB_1: Grammar = Grammar {
    infix: &[
        ("/\\", And, 1, 1), ("\\/", Or, 2, 2), ("->", Implies, 4, 3), ("<->", Iff, 5, 0), ("U", Until, 8, 7),
        ("R", Release, 8, 7),
    ],
    prefix: &[("~", Not, 6), ("!", Not, 6), ("X", Next, TIGHTEST), ("F", Finally, TIGHTEST), ("G", Globally, TIGHTEST)],
};

/// Between HyperQB 1's stars.
#[rustfmt::skip]
pub const STARS: Grammar = Grammar {
    infix: &[
        ("=", Equal, 1, 1), ("!=", Unequal, 1, 1), ("<=", AtMost, 1, 1), (">=", AtLeast, 1, 1), ("<", Less, 1, 1),
        (">", Greater, 1, 1),
    ],
    prefix: &[("-", Negate, TIGHTEST)],
};

impl Dialect {
    pub fn of(text: &str) -> Dialect {
        let mut characters = text.lines().filter(|line| !is_comment(line)).flat_map(str::chars);
        if characters.clone().any(|character| character == '"') {
            Dialect::AutoHyper2
        } else if characters.clone().any(|character| character == '{') {
            Dialect::AutoHyper1
        } else if characters.find(|character| !character.is_whitespace()).is_some_and(char::is_uppercase) {
            Dialect::HyperQb2
        } else {
            Dialect::HyperQb1
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Dialect::AutoHyper2 => "AutoHyper 2.0",
            Dialect::AutoHyper1 => "AutoHyper 1",
            Dialect::HyperQb2 => "HyperQB 2.0",
            Dialect::HyperQb1 => "HyperQB 1",
        }
    }

    pub fn grammar(self) -> &'static Grammar {
        match self {
            Dialect::AutoHyper2 | Dialect::AutoHyper1 => &AUTOHYPER,
            Dialect::HyperQb2 => &HYPERQB_2,
            Dialect::HyperQb1 => &HYPERQB_1,
        }
    }
}

/// Whether `line` starts with a `#` that is not that of a constant such as `#b101`.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.starts_with("#b0") && !line.starts_with("#b1")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// Whether text in which `inner` is the unbracketed operand on this side of `outer` means the same under
/// the usual order: arithmetic, `=`, the prefix operators, `U`, and, or, `->`, `<->`.
pub fn is_usual(outer: Operator, inner: Operator, side: Side) -> bool {
    let rank = |operator| match operator {
        Iff | Xor => 0,
        Implies => 1,
        Or => 2,
        And => 3,
        Until | WeakUntil | Release | StrongRelease => 4,
        Not | Next | Finally | Globally => 5,
        Add | Subtract => 7,
        Multiply => 8,
        Negate => 9,
        _ => 6,
    };
    match (rank(outer), side) {
        (outer, _) if outer != rank(inner) => {
            outer < rank(inner) || (rank(inner) == 5 && side == Side::Right)
        }
        (1 | 4, side) => side == Side::Right,
        (7, Side::Right) => outer == Add,
        _ => true,
    }
}
