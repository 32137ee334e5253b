//! The tokens of one line. What may be attached to any line is taken out as [`Notes`].

use super::tree::Word;
use crate::{Binary, Problem};

const MAX_NESTING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A keyword of the grammar, or punctuation.
    Fixed(&'a str),
    Local(&'a str),
    Global(&'a str),
    Number(&'a str),
    String(&'a str),
    Bytes(&'a str),
    Word(Word<'a>),
    Binary(Binary),
    Cast(&'a str),
    IntegerType(u32),
    FloatType(u32),
}

/// How much of a line the grammar reads. The rest only gives notes.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// Up to the end of a function's parameters.
    Header,
    /// Up to the first comma outside brackets.
    FirstItem,
    /// All of it, which is a type.
    Type,
}

#[derive(Default)]
pub struct Notes {
    /// The last `align`.
    pub alignment: Option<u64>,
    /// The node after `!dbg`.
    pub debug: Option<u32>,
    /// Whether there is a `!noundef`.
    pub is_defined: bool,
}

type Spanned<'a> = (usize, Token<'a>, usize);

pub fn tokens(text: &str, extent: Extent) -> Result<(Vec<Spanned<'_>>, Notes), Problem> {
    let mut lexer = Lexer { text, at: 0, notes: Notes::default() };
    let mut tokens: Vec<Spanned> = Vec::new();
    if extent == Extent::Type {
        tokens.push((0, Token::Fixed("type"), 0));
    }
    let (mut depth, mut suffixes, mut has_name, mut is_past) = (0_usize, 0, false, false);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        if start == text.len() {
            return Ok((tokens, lexer.notes));
        }
        let Some(token) = lexer.token()? else {
            // A note takes the comma before it along.
            if !is_past && depth == 0 {
                tokens.pop_if(|(_, last, _)| *last == Token::Fixed(","));
            }
            continue;
        };
        match token {
            Token::Fixed("(" | "[" | "{" | "<" | "<{") => depth += 1,
            Token::Fixed(")" | "]" | "}" | ">" | "}>") => depth = depth.saturating_sub(1),
            Token::Fixed(",") if depth == 0 && extent == Extent::FirstItem => is_past = true,
            Token::Global(_) => has_name = true,
            _ => {}
        }
        // A function type nests without nested brackets.
        let follows_list = matches!(tokens.last(), Some((_, Token::Fixed(")"), _)));
        suffixes += usize::from(token == Token::Fixed("(") && follows_list);
        if depth + suffixes > MAX_NESTING {
            return Err(Problem::invalid(format!("brackets nest more than {MAX_NESTING} deep")));
        }
        if !is_past {
            tokens.push((start, token, lexer.at));
        }
        is_past |= extent == Extent::Header && has_name && depth == 0 && token == Token::Fixed(")");
    }
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    notes: Notes,
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$' | b'-')
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, length: usize) -> &'a str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest().bytes().take_while(|byte| keep(*byte)).count())
    }

    fn skip_blanks(&mut self) {
        self.take_while(|byte| byte.is_ascii_whitespace());
        while self.rest().starts_with(';') {
            self.take_while(|byte| byte != b'\n');
            self.take_while(|byte| byte.is_ascii_whitespace());
        }
    }

    fn string(&mut self) -> Result<&'a str, Problem> {
        let length = self.rest()[1..].find('"').ok_or_else(|| Problem::invalid("a string is not closed"))?;
        Ok(&self.take(length + 2)[1..=length])
    }

    fn name(&mut self) -> Result<&'a str, Problem> {
        self.at += 1;
        if self.rest().starts_with('"') { self.string() } else { Ok(self.take_while(is_name_byte)) }
    }

    /// The text inside the bracket that opens here.
    fn bracketed(&mut self, open: u8, close: u8) -> Result<&'a str, Problem> {
        let (mut depth, mut is_quoted) = (0, false);
        for (index, byte) in self.rest().bytes().enumerate() {
            is_quoted ^= byte == b'"';
            depth += i32::from(!is_quoted && byte == open) - i32::from(!is_quoted && byte == close);
            if depth == 0 {
                return Ok(&self.take(index + 1)[1..index]);
            }
        }
        Err(Problem::invalid("a bracket is not closed"))
    }

    /// The next token, or `None` after a note.
    fn token(&mut self) -> Result<Option<Token<'a>>, Problem> {
        let rest = self.rest();
        Ok(Some(match rest.as_bytes() {
            [b'%', ..] => Token::Local(self.name()?),
            [b'@', ..] => Token::Global(self.name()?),
            [b'"', ..] => Token::String(self.string()?),
            [b'c', b'"', ..] => {
                self.at += 1;
                Token::Bytes(self.string()?)
            }
            [b'#', ..] => return self.name().map(|_| None),
            [b'!', ..] => return self.attachment().map(|()| None),
            // An operand bundle only makes promises.
            [b'[', ..] if rest[1..].trim_start().starts_with('"') => {
                return self.bracketed(b'[', b']').map(|_| None);
            }
            [b'.', b'.', b'.', ..] => Token::Fixed(self.take(3)),
            [b'<', b'{', ..] | [b'}', b'>', ..] => Token::Fixed(self.take(2)),
            [b'=' | b',' | b'*' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'<' | b'>', ..] => {
                Token::Fixed(self.take(1))
            }
            [b'-' | b'+' | b'0'..=b'9', ..] | [b'f', b'0', b'x', ..] => {
                Token::Number(self.take_while(|byte| is_name_byte(byte) || byte == b'+'))
            }
            [first, ..] if is_name_byte(*first) => return self.word(),
            _ => {
                let stray = rest.chars().next().unwrap_or_default().escape_default();
                return Err(Problem::invalid(format!("the character `{stray}` is not part of LLVM IR")));
            }
        }))
    }

    fn attachment(&mut self) -> Result<(), Problem> {
        let kind = self.name()?;
        self.skip_blanks();
        if !self.rest().starts_with('!') {
            return Err(Problem::invalid("the line of IR is cut short"));
        }
        let node = self.name()?;
        if self.rest().starts_with('{') {
            self.bracketed(b'{', b'}')?;
        }
        match kind {
            "dbg" => self.notes.debug = self.notes.debug.or(node.parse().ok()),
            "noundef" => self.notes.is_defined = true,
            _ => {}
        }
        Ok(())
    }

    fn word(&mut self) -> Result<Option<Token<'a>>, Problem> {
        let name = self.take_while(is_name_byte);
        if let Some(width) = name.strip_prefix('i').and_then(|width| width.parse().ok()) {
            return Ok(Some(Token::IntegerType(width)));
        }
        Ok(Some(match name {
            "add" => Token::Binary(Binary::Add),
            "sub" => Token::Binary(Binary::Sub),
            "mul" => Token::Binary(Binary::Mul),
            "udiv" => Token::Binary(Binary::UnsignedDiv),
            "sdiv" => Token::Binary(Binary::SignedDiv),
            "urem" => Token::Binary(Binary::UnsignedRem),
            "srem" => Token::Binary(Binary::SignedRem),
            "shl" => Token::Binary(Binary::ShiftLeft),
            "lshr" => Token::Binary(Binary::LogicalShiftRight),
            "ashr" => Token::Binary(Binary::ArithmeticShiftRight),
            "and" => Token::Binary(Binary::And),
            "or" => Token::Binary(Binary::Or),
            "xor" => Token::Binary(Binary::Xor),
            "trunc" | "zext" | "sext" | "bitcast" | "ptrtoint" | "ptrtoaddr" | "inttoptr" => {
                Token::Cast(name)
            }
            "half" | "bfloat" => Token::FloatType(16),
            "float" => Token::FloatType(32),
            "double" => Token::FloatType(64),
            "x86_fp80" => Token::FloatType(80),
            "fp128" | "ppc_fp128" => Token::FloatType(128),
            "true" => Token::Number("1"),
            "false" | "null" => Token::Fixed("zeroinitializer"),
            "alias" | "alloca" | "asm" | "atomicrmw" | "br" | "call" | "cmpxchg" | "constant" | "define" => {
                Token::Fixed(name)
            }
            "extractelement" | "extractvalue" | "freeze" | "getelementptr" | "global" | "icmp" => {
                Token::Fixed(name)
            }
            "insertelement" | "insertvalue" | "invoke" | "label" | "load" | "opaque" | "phi" => {
                Token::Fixed(name)
            }
            "poison" | "ptr" | "ret" | "select" | "shufflevector" | "splat" | "store" | "switch" => {
                Token::Fixed(name)
            }
            "to" | "type" | "undef" | "unreachable" | "unwind" | "void" | "x" | "zeroinitializer" => {
                Token::Fixed(name)
            }
            "addrspace" | "addrspacecast" => return Err(Problem::unsupported("a second address space")),
            "blockaddress" => return Err(Problem::unsupported("the address of a label")),
            "vscale" => return Err(Problem::unsupported("a scalable vector")),
            "ifunc" => return Err(Problem::unsupported("a function that the loader chooses")),
            "metadata" | "token" | "x86_mmx" | "x86_amx" => {
                return Err(Problem::unsupported(format!("a value of the type `{name}`")));
            }
            "align" | "cc" if !self.rest().starts_with('(') => {
                self.skip_blanks();
                let number = self.take_while(|byte| byte.is_ascii_digit());
                if name == "align" {
                    self.notes.alignment = number.parse().ok().filter(|bytes: &u64| bytes.is_power_of_two());
                }
                return Ok(None);
            }
            _ if self.rest().starts_with('(') => {
                Token::Word(Word { name, inside: self.bracketed(b'(', b')')? })
            }
            _ => Token::Word(Word { name, inside: "" }),
        }))
    }
}

/// The bytes that a string stands for, in which `\5C` or `\\` is a backslash.
pub fn unescaped(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    while let Some(first) = rest.first() {
        let (byte, length) = match rest {
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', high, low, ..] => match digit(high).zip(digit(low)) {
                Some((high, low)) => ((high * 16 + low) as u8, 3),
                None => (*first, 1),
            },
            _ => (*first, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    bytes
}
