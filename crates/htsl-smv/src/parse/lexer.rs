//! The tokens of NuSMV's language, read one at a time.

use htsl_core::{Diagnostic, MAX_BIT_WIDTH, RBig, Span, UBig};

use super::tree::{Kind, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// A name or a reserved word.
    Word,
    Number,
    Symbol,
    End,
}

/// A cursor over a stretch of a file, with one token of lookahead.
#[derive(Clone)]
pub struct Tokens<'a> {
    /// The file up to the end of the stretch.
    source: &'a str,
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
    /// The token before.
    pub last: Span,
    /// How many expressions are being read.
    pub depth: usize,
}

#[rustfmt::skip]
const SYMBOLS: &[&str] = &[
    "<->", "->", ":=", "::", "..", "<<", ">>", "<=", ">=", "!=", "(", ")", "[", "]", "{", "}", "+", "-", "*",
    "/", "=", "<", ">", ".", "|", "&", "!", "?", ",", ":", ";",
];

impl<'a> Tokens<'a> {
    /// At the first token of the part of `source` that `stretch` covers.
    pub fn new(source: &'a str, stretch: Span) -> Result<Tokens<'a>, Diagnostic> {
        let span = Span { end: stretch.start, ..stretch };
        let mut tokens = Tokens {
            source: &source[..stretch.end],
            class: Class::End,
            text: "",
            span,
            last: span,
            depth: 0,
        };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Moves on, and gives the token that is left behind. On an error the cursor has moved all the same.
    pub fn advance(&mut self) -> Result<Name<'a>, Diagnostic> {
        let taken = Name { text: self.text, span: self.span };
        self.last = self.span;
        let start = self.after_blanks(self.span.end)?;
        let rest = &self.source[start..];
        let token = match rest.chars().next() {
            None => Some((Class::End, 0)),
            Some('A'..='Z' | 'a'..='z' | '_') => Some(match fraction_length(rest) {
                Some(length) => (Class::Number, length),
                None => {
                    (Class::Word, run(rest, |byte| byte.is_ascii_alphanumeric() || b"_$#-".contains(&byte)))
                }
            }),
            Some('"') => rest[1..].find('"').map(|length| (Class::Word, length + 2)),
            Some('0'..='9') => Some((Class::Number, number_length(rest))),
            Some(_) => SYMBOLS
                .iter()
                .find(|symbol| rest.starts_with(**symbol))
                .map(|symbol| (Class::Symbol, symbol.len())),
        };
        let stray = rest.chars().next().unwrap_or_default();
        let (class, length) = token.unwrap_or((Class::Symbol, stray.len_utf8()));
        (self.class, self.text, self.span) =
            (class, &rest[..length], Span { start, end: start + length, ..self.span });
        match token {
            Some(_) => Ok(taken),
            None if rest.starts_with(TIME_DOMAIN) => {
                let annotation = Span { end: start + TIME_DOMAIN.len(), ..self.span };
                Err(timed(annotation))
            }
            None => Err(Diagnostic::error(self.span, format!("unexpected character {}", described(stray)))),
        }
    }

    fn after_blanks(&mut self, mut at: usize) -> Result<usize, Diagnostic> {
        loop {
            let rest = self.source[at..].trim_start();
            at = self.source.len() - rest.len();
            if let Some(comment) = rest.strip_prefix("/--") {
                let Some(length) = comment.find("--/") else {
                    self.span.end = self.source.len();
                    let span = Span { start: at, end: at + 3, ..self.span };
                    return Err(
                        Diagnostic::error(span, "this comment never ends").with_help("close it with `--/`")
                    );
                };
                at += length + 6;
            } else if rest.starts_with("--") {
                at += rest.find('\n').unwrap_or(rest.len());
            } else {
                return Ok(at);
            }
        }
    }

    /// Takes the token if it is `text`.
    pub fn eat(&mut self, text: &str) -> Result<bool, Diagnostic> {
        if self.text != text {
            return Ok(false);
        }
        self.advance().map(|_| true)
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The text of the token after this one; empty if there is none.
    pub fn following(&self) -> &'a str {
        let mut ahead = self.clone();
        ahead.advance().map_or("", |_| ahead.text)
    }

    /// Whether the token is a name that a user may declare.
    pub fn is_name(&self) -> bool {
        self.class == Class::Word && !is_section(self.text) && !is_reserved(self.text)
    }

    pub fn name(&mut self) -> Result<Name<'a>, Diagnostic> {
        if self.is_name() { self.advance() } else { Err(self.expected("a name")) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.class {
            Class::End => Diagnostic::error(self.last, format!("expected {what} after this")),
            _ => {
                let error = Diagnostic::error(
                    self.span,
                    format!("expected {what}, found `{}`", shortened(self.text)),
                );
                if is_reserved(self.text) {
                    error.with_help(format!("`{}` is a reserved word", self.text))
                } else {
                    error
                }
            }
        }
    }

    /// Takes a token of the class [`Class::Number`].
    pub fn number(&mut self) -> Result<Kind<'a>, Diagnostic> {
        let token = self.advance()?;
        number(token.text).map_err(|problem| Diagnostic::error(token.span, problem))
    }
}

#[rustfmt::skip]
pub fn is_section(word: &str) -> bool {
    matches!(word,
        "MODULE" | "VAR" | "IVAR" | "FROZENVAR" | "FUN" | "DEFINE" | "MDEFINE" | "CONSTANTS" | "ASSIGN" | "INIT"
        | "TRANS" | "INVAR" | "FAIRNESS" | "JUSTICE" | "COMPASSION" | "ISA" | "SPEC" | "CTLSPEC" | "PSLSPEC"
        | "COMPUTE" | "LTLSPEC" | "INVARSPEC")
}

/// Fewer than NuSMV has: AutoHyper's models may use its temporal operators and functions as names.
#[rustfmt::skip]
fn is_reserved(word: &str) -> bool {
    matches!(word,
        "case" | "esac" | "init" | "next" | "self" | "TRUE" | "FALSE" | "mod" | "union" | "in" | "xor" | "xnor")
}

/// What a timed model of nuXmv starts with.
const TIME_DOMAIN: &str = "@TIME_DOMAIN";

/// The refusal of a timed model, which shows at `span`.
pub fn timed(span: Span) -> Diagnostic {
    Diagnostic::error(span, "timed models of nuXmv are not supported")
        .with_help("declare each `clock` as a `real`, and let a step add a delay that an `IVAR` chooses")
}

/// `text` without its line comments, and with single blanks.
pub fn on_one_line(text: &str) -> String {
    let words = text.lines().flat_map(|line| line.split("--").next().unwrap_or_default().split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 60;
    text.chars().take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}

pub fn described(character: char) -> String {
    if character.is_ascii_graphic() {
        format!("`{character}`")
    } else {
        format!("U+{:04X}", u32::from(character))
    }
}

/// The number of leading bytes that are `wanted`.
pub fn run(text: &str, wanted: impl Fn(u8) -> bool) -> usize {
    text.bytes().take_while(|byte| wanted(*byte)).count()
}

fn digits(text: &str) -> usize {
    run(text, |byte| byte.is_ascii_digit())
}

/// `f'1/2`
fn fraction_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(['f', 'F'])?.strip_prefix('\'')?;
    let denominator = digits(rest[digits(rest)..].strip_prefix('/')?);
    Some(3 + digits(rest) + denominator)
}

fn number_length(text: &str) -> usize {
    let whole = run(text, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if text[..whole].contains('_') {
        return whole;
    }
    let mut length = digits(text);
    if let Some(decimals) = text[length..].strip_prefix('.').map(digits).filter(|count| *count > 0) {
        length += 1 + decimals;
    }
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits(unsigned) > 0 {
            length = text.len() - unsigned.len() + digits(unsigned);
        }
    }
    length
}

fn number(text: &str) -> Result<Kind<'static>, String> {
    const GREATEST_EXPONENT: u32 = 10_000;
    let malformed = || format!("`{}` is not a number", shortened(text));
    let natural = |digits: &str| digits.parse::<UBig>().map_err(|_| malformed());
    if let Some((head, digits)) = text.split_once('_') {
        return word(head, &digits.replace('_', "")).unwrap_or_else(|| Err(malformed()));
    }
    if let Some((numerator, denominator)) = text.get(2..).and_then(|rest| rest.split_once('/')) {
        let denominator =
            Some(natural(denominator)?).filter(|number| !number.is_zero()).ok_or_else(malformed)?;
        return Ok(Kind::Real(RBig::from_parts(natural(numerator)?.into(), denominator)));
    }
    if digits(text) == text.len() {
        return Ok(Kind::Integer(natural(text)?.into()));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent =
        exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= GREATEST_EXPONENT);
    let exponent = exponent.ok_or(format!("this exponent is too large: the limit is {GREATEST_EXPONENT}"))?;
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let power = |exponent: usize| UBig::from(10_u8).pow(exponent);
    let numerator = natural(&[whole, decimals].concat())? * power(exponent.max(0) as usize);
    Ok(Kind::Real(RBig::from_parts(numerator.into(), power(decimals.len() + (-exponent).max(0) as usize))))
}

/// A constant such as `0ub4_1010`, from the parts around its first `_`. `None` if it is malformed.
fn word(head: &str, digits: &str) -> Option<Result<Kind<'static>, String>> {
    let head = head.strip_prefix('0')?;
    let signed = head.starts_with('s');
    let (base, width) = head.strip_prefix(['u', 's']).unwrap_or(head).split_at_checked(1)?;
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        "h" | "H" => 16,
        _ => return None,
    };
    let bits = UBig::from_str_radix(digits, radix).ok()?;
    let width = match (width, radix) {
        ("", 10) => return Some(Err("a decimal word constant needs a width, as in `0ud8_42`".to_owned())),
        ("", _) => digits.len() * radix.ilog2() as usize,
        _ => width.parse().ok()?,
    };
    Some(word_width(width).and_then(|width| {
        let fits = match signed && radix == 10 {
            true => bits <= UBig::ONE << usize::from(width - 1),
            false => bits < UBig::ONE << usize::from(width),
        };
        if fits {
            Ok(Kind::Word { width, signed, bits })
        } else {
            Err(format!("this does not fit in {width} bits"))
        }
    }))
}

pub fn word_width(width: impl TryInto<u16>) -> Result<u16, String> {
    let width = width.try_into().ok().filter(|width| (1..=MAX_BIT_WIDTH).contains(width));
    width.ok_or(format!("a word has between 1 and {MAX_BIT_WIDTH} bits"))
}
