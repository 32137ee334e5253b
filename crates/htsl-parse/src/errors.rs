//! Turns "this token cannot come here" into what the writer probably got wrong.

use lalrpop_util::ParseError;

use crate::habits::{
    CHANNEL_HELP, CHOICE_HELP, DECLARATION_HELP, LOOP_HELP, PROCEDURE_HELP, RECORD_HELP, SET_HELP,
    THREAD_HELP, foreign_function, foreign_opener, foreign_operator, foreign_type,
};
use crate::lexer::{AMBIVALENT, ITEM_OPENERS, Lexer, OPENERS, RESERVED, Token};
use htsl_core::internal::closest;
use htsl_core::{Diagnostic, Span};

pub fn explain(
    file: usize,
    text: &str,
    tokens: Lexer<'_>,
    error: ParseError<usize, Token<'_>, Diagnostic>,
) -> Diagnostic {
    let (offset, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, ..), expected } => (start, expected),
        ParseError::UnrecognizedEof { expected, .. } => (text.len(), expected),
        ParseError::ExtraToken { token: (start, ..) } | ParseError::InvalidToken { location: start } => {
            (start, Vec::new())
        }
    };
    let expected = expected.iter().map(|terminal| terminal.trim_matches('"'));
    let expected = expected
        .filter(|terminal| !AMBIVALENT.contains(terminal) && !terminal.contains(' ') && *terminal != "from");
    let site = Site::new(file, text, tokens, offset, expected.collect());
    site.misused_word()
        .or_else(|| site.foreign_word())
        .or_else(|| site.foreign_habit())
        .or_else(|| site.omission())
        .unwrap_or_else(|| site.mismatch())
}

/// A token, as the grammar names it and as the text spells it.
#[derive(Clone, Copy, Default)]
struct Seen<'a> {
    /// Empty before the start and after the end of the text.
    terminal: &'static str,
    text: &'a str,
    span: Span,
}

/// The surroundings of a syntax error.
struct Site<'a> {
    text: &'a str,
    before_previous: Seen<'a>,
    previous: Seen<'a>,
    found: Seen<'a>,
    next: Seen<'a>,
    /// The innermost bracket that is open.
    open: Option<Seen<'a>>,
    expected: Vec<&'a str>,
}

const STATEMENT_WORDS: &[&str] = &[
    "cell",
    "input",
    "requires",
    "initial",
    "assume",
    "skip",
    "observe",
    "if",
    "else",
    "while",
    "loop",
    "break",
    "continue",
    "return",
    "def",
    "fair",
    "proc",
    "var",
    "for",
    "choose",
    "par",
    "atomic",
    "await",
    "assert",
    "select",
    "invariant",
    "decreases",
];

impl<'a> Site<'a> {
    fn new(file: usize, text: &'a str, tokens: Lexer<'_>, offset: usize, expected: Vec<&'a str>) -> Site<'a> {
        let see = |(start, token, end): (usize, Token<'_>, usize)| {
            let terminal = match token {
                Token::Fixed(terminal) if AMBIVALENT.contains(&terminal) => "name",
                Token::Fixed(terminal) => terminal,
                Token::Name(_) => "name",
                Token::Integer(_) => "integer",
                Token::Decimal(_) => "decimal",
                Token::Path(_) => "path",
            };
            Seen { terminal, text: &text[start..end], span: Span { file, start, end } }
        };
        let mut tokens = tokens.map_while(Result::ok).map(see).peekable();
        let nothing = Seen { span: Span { file, start: 0, end: 0 }, ..Seen::default() };
        let (mut before_previous, mut previous, mut open) = (nothing, nothing, Vec::new());
        while let Some(token) = tokens.next_if(|token| token.span.start < offset) {
            match token.terminal {
                "(" | "[" | "{" => open.push(token),
                ")" | "]" | "}" => open.truncate(open.len().saturating_sub(1)),
                _ => {}
            }
            (before_previous, previous) = (previous, token);
        }
        let end = Seen { span: Span { start: previous.span.end, ..previous.span }, ..nothing };
        let (found, next) = (tokens.next().unwrap_or(end), tokens.next().unwrap_or(end));
        Site { text, before_previous, previous, found, next, open: open.pop(), expected }
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    /// Whether the previous token is a name that starts a statement.
    fn after_first_word(&self) -> bool {
        self.previous.terminal == "name"
            && self.before_previous.terminal != "."
            && (self.expects("++") || self.expects("->") && self.expected.len() == 1)
    }

    /// A reserved word for a name, or a name for a reserved word.
    fn misused_word(&self) -> Option<Diagnostic> {
        let Site { previous, found, next, .. } = *self;
        let reserved = |word: Seen<'_>| {
            Diagnostic::error(word.span, format!("`{}` is a reserved word and cannot be a name", word.text))
                .with_help(format!("choose another name, such as `{}_`", word.text))
        };
        let assigned = |token: Seen<'_>| matches!(token.terminal, ":=" | "++" | "+=" | "-=");
        if found.text == "done" && self.expects("observe") && (assigned(next) || next.terminal == "=") {
            let error = Diagnostic::error(found.span, "`done` is built in and cannot be assigned");
            return Some(error.with_help("it becomes true when the program ends; `return;` ends it"));
        }
        let only_a_name_fits = self.expected == ["name"];
        let used_as_name =
            assigned(next) || matches!(next.terminal, "->" | ":" | "," | "=" | "==" | ")" | "+");
        if RESERVED.contains(&found.text)
            && self.expects("name")
            && !self.expects("bool")
            && (only_a_name_fits || used_as_name)
        {
            return Some(reserved(found));
        }
        let starts_statement = matches!(self.before_previous.terminal, ";" | "{" | "}");
        if RESERVED.contains(&previous.text) && assigned(found) && starts_statement {
            return Some(reserved(previous));
        }
        if self.after_first_word() && !matches!(found.terminal, "=" | "==" | "+" | "*" | "/" | "<" | "<-") {
            let error =
                Diagnostic::error(previous.span, format!("`{}` does not start a statement", previous.text));
            if let Some(help) =
                foreign_opener(previous.text).or((found.terminal == "!").then_some(CHANNEL_HELP))
            {
                return Some(error.with_help(help));
            }
            let meant = closest(previous.text, STATEMENT_WORDS.iter().copied())?;
            return Some(match meant {
                "select" => error.with_help(CHOICE_HELP),
                _ => error.with_help(format!("did you mean `{meant}`?")),
            });
        }
        None
    }

    /// A declaration, a type or a method of another language.
    fn foreign_word(&self) -> Option<Diagnostic> {
        let Site { before_previous, previous, found, .. } = *self;
        let (word, help) = match (before_previous.terminal, previous.terminal, found.terminal) {
            (_, _, "name") if self.expects("property") => (found, foreign_opener(found.text)?),
            (":" | "]", "name", "name" | "int" | "bool" | "real" | "<" | "[" | "(" | "{")
                if !self.expects("&&") && !self.expects(":=") =>
            {
                (previous, foreign_type(previous.text)?)
            }
            (".", "name", "(") if self.expects(":=") => (previous, foreign_function(previous.text)?),
            _ => return None,
        };
        Some(
            Diagnostic::error(word.span, format!("`{}` is not written like this here", word.text))
                .with_help(help),
        )
    }

    /// What is right in another language, or at another place in this one.
    fn foreign_habit(&self) -> Option<Diagnostic> {
        let Site { before_previous, previous, found, next, .. } = *self;
        let help = match (previous.terminal, found.terminal) {
            (_, "{") if self.expects("integer") && self.in_braced_list() => {
                "an array is written `[1, 2, 3]`; for one of several values, write `x = 1 || x = 2`"
                    .to_owned()
            }
            (":=" | "=" | "==" | "!=", "{") if self.expects("integer") && next.terminal == "}" => SET_HELP.to_owned(),
            (_, "..") if self.expects("<->") => "to test a range, write `1 <= x && x <= 9`".to_owned(),
            ("name", "{") if next.terminal == "name" && self.expects("&&") => {
                "a record is written `Name(field: e, other: f)`".to_owned()
            }
            (_, "name" | "!") if next.terminal == "in" && self.expects("&&") => "write `!(e in s)`".to_owned(),
            (_, ";" | "name") if self.expects("}") && self.expects(",") && !self.expects("&&") => {
                "commas stand between the values of an `enum`, and between the fields of a `record`".to_owned()
            }
            ("name", _) if before_previous.terminal == "record" => RECORD_HELP.to_owned(),
            (_, "{") if self.expects("bool") => {
                "declare `enum Name { a, b }` or `record Name { a: int }` outside the program, and use its name".to_owned()
            }
            (_, "integer") if self.expects("bool") && next.terminal == ".." => {
                "a range is no type: write `input i: int in 0..9;` or `cell x: int = * in 0..9;`".to_owned()
            }
            ("in", _) if self.expected == ["name"] => INTEGER_QUANTIFIER_HELP.to_owned(),
            ("name", "..") if before_previous.terminal == "in" && self.expects("forall") => {
                INTEGER_QUANTIFIER_HELP.to_owned()
            }
            (_, "const" | "enum" | "param" | "function")
                if self.expects("skip") || self.expects("initial") =>
            {
                format!("`{}` stands at the top level, outside every program", found.terminal)
            }
            (_, "when") => CHOICE_HELP.to_owned(),
            ("{", _) if self.expects("when") => CHOICE_HELP.to_owned(),
            ("}", "and") => THREAD_HELP.to_owned(),
            ("par" | "fair par", _) => THREAD_HELP.to_owned(),
            ("for", _) => LOOP_HELP.to_owned(),
            ("name", _) if before_previous.terminal == "for" => LOOP_HELP.to_owned(),
            ("name", _) if before_previous.terminal == "proc" => PROCEDURE_HELP.to_owned(),
            (":", _) if self.expected == ["{"] => "a label names a block: `label: { … }`".to_owned(),
            (_, "F") if found.text == "<>" && self.expects("!=") => {
                "write `!=` for \"differs from\"".to_owned()
            }
            (_, "G") if found.text == "[]" && !self.expects("integer") => {
                "an array type is `[index]element`, as in `[int]bool`".to_owned()
            }
            (_, "=" | "==" | "<-") if self.expects(":=") => return Some(self.assignment_with(found.span)),
            (_, "<") if self.expects(":=") && next.terminal == "-" => {
                return Some(self.assignment_with(found.span.to(next.span)));
            }
            (_, "*" | "/" | "%") if self.after_first_word() && next.terminal == "=" => {
                format!("write `{0} := {0} {1} …;`", previous.text, found.terminal)
            }
            (_, ":=") if self.expects("=") => "write `=` here; `:=` is the assignment statement".to_owned(),
            (_, "cell" | "input" | "requires" | "def" | "fair" | "proc")
                if self.expects("observe") || previous.terminal == "}" || self.expects("property") =>
            {
                "declarations come first inside a `program` or an `automaton`".to_owned()
            }
            (_, "bool" | "int" | "real") if self.expects("cell") => DECLARATION_HELP.to_owned(),
            (_, "name") if self.expects("initial") && next.terminal == "->" => {
                format!("name the first location before the edges: `initial {};`", found.text)
            }
            (
                _,
                "if" | "while" | "loop" | "break" | "continue" | "return" | "var" | "for" | "choose" | "par"
                | "fair par" | "atomic" | "await" | "select" | "invariant" | "decreases statement",
            ) if self.expects("skip") => {
                "an edge holds simple statements only; branch with several edges and `assume`".to_owned()
            }
            (_, "forall" | "exists") if self.expects("integer") => {
                "quantifiers stand at the start of a property, outside all parentheses; \
                 elsewhere write `all(i in 0..9: p)`, `all(k in int: p)` or `any(…)`"
                    .to_owned()
            }
            ("<", "<") | (">", ">") => "the shifts are `bvshl(a, n)` and `bvlshr(a, n)`".to_owned(),
            ("(", "*") => {
                "`*` is a whole test or a whole value, without parentheses: `if * { … }`".to_owned()
            }
            ("}", ";") => "no `;` follows a `}`".to_owned(),
            (_, "in") if self.expects("=") && self.expected.len() == 2 => {
                "only an input keeps to a range; a cell may start in one: `= * in low..high`".to_owned()
            }
            (_, "=" | "==" | "!=" | "<" | "<=" | ">" | ">=") if self.expects("&&") => {
                let error = Diagnostic::error(found.span, "comparisons do not chain");
                return Some(error.with_help("write `a < b && b < c`, or put one comparison in parentheses"));
            }
            ("=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "+" | "-" | "*", "G" | "F" | "X") => {
                "a temporal operator applies to a formula, not to a value; `[x <- e]` relates two steps"
                    .to_owned()
            }
            (_, "name") if self.expects("&&") && matches!(found.text, "and" | "or") => {
                "the connectives are `&&`, `||` and `!`".to_owned()
            }
            ("name", _) if self.expects("&&") && previous.text == "not" => "negation is `!`".to_owned(),
            ("name", _) if self.expects("&&") => {
                let error =
                    Diagnostic::error(previous.span, format!("`{}` is not an operator", previous.text));
                return Some(error.with_help(foreign_operator(previous.text)?));
            }
            _ => return None,
        };
        Some(self.mismatch().with_help(help))
    }

    /// Whether the `{` that was found opens a list such as `{1, 2}`, and no block.
    fn in_braced_list(&self) -> bool {
        let inside = self.text[self.found.span.end..].split(['{', '}']).next().unwrap_or_default();
        !inside.trim().is_empty() && !inside.contains(';')
    }

    fn assignment_with(&self, wrong: Span) -> Diagnostic {
        let message =
            format!("an assignment is written with `:=`, not `{}`", &self.text[wrong.start..wrong.end]);
        let target = if self.previous.terminal == "name" { self.previous.text } else { "a[i]" };
        let value = self.text[wrong.end..].split_once(';').map(|(value, _)| value.trim());
        let value = value.filter(|value| value.len() <= 40 && !value.contains('\n')).unwrap_or("…");
        Diagnostic::error(wrong, message).with_help(format!("write `{target} := {value};`"))
    }

    /// A missing `;` or closing bracket.
    fn omission(&self) -> Option<Diagnostic> {
        let Site { previous, found, next, .. } = *self;
        let starts_item = matches!(found.terminal, "" | "program" | "automaton" | "property" | "lemma");
        let starts_statement = STATEMENT_WORDS.contains(&found.terminal)
            || found.terminal == "name"
                && (matches!(next.terminal, ":=" | "++")
                    || self.text[previous.span.end..found.span.start].contains('\n'));
        if self.expects(";") && (starts_item || starts_statement || found.terminal == "}") {
            let error = Diagnostic::error(previous.span, format!("missing `;` after {}", describe(previous)));
            return Some(error.with_help("add `;`: it ends each declaration, simple statement and property"));
        }
        let open = self.open?;
        let closing = match open.terminal {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let ends_enclosing =
            starts_item || closing != "}" && matches!(found.terminal, ";" | "{" | "}" | ")" | "]");
        (self.expects(closing) && ends_enclosing).then(|| {
            Diagnostic::error(found.span, format!("missing `{closing}` before {}", describe(found)))
                .with_related(open.span, format!("this `{}` is not closed", open.text))
        })
    }

    fn mismatch(&self) -> Diagnostic {
        let found = describe(self.found);
        let message = match self.alternatives().as_slice() {
            [] => format!("unexpected {found}"),
            [only] => format!("expected {only}, found {found}"),
            [others @ .., last] => format!("expected {} or {last}, found {found}", others.join(", ")),
        };
        let error = Diagnostic::error(self.found.span, message);
        if self.found.terminal != "name" {
            return error;
        }
        let words = self.expected.iter().copied().filter(|word| {
            word.len() > 1
                && (RESERVED.contains(word) || OPENERS.contains(word) || ITEM_OPENERS.contains(word))
        });
        let error = error.with_closest(self.found.text, words);
        match self.before_previous.terminal {
            ":" | "." | "" if self.previous.terminal == "name" => {
                error.with_closest(self.previous.text, ["forall", "exists"])
            }
            _ => error,
        }
    }

    /// What could have come, with each family of tokens under one name.
    fn alternatives(&self) -> Vec<String> {
        const OPERATORS: &[&str] = &[
            "<->", "->", "~>", "||", "&&", "U", "W", "R", "=", "==", "!=", "<", "<=", ">", ">=", "+", "-",
            "*", "/", "%", "[", "(", ".", "in",
        ];
        let quoted = |terminal: &&str| match *terminal {
            "name" => "a name".to_owned(),
            "path" => "a file's name in double quotes".to_owned(),
            "-" if self.expects("++") => "`--`".to_owned(),
            other => format!("`{other}`"),
        };
        let family = |name: &str, others: &[&str]| {
            let others = others.iter().filter(|other| self.expects(other)).map(quoted);
            std::iter::once(name.to_owned()).chain(others).collect()
        };
        if self.expects("integer") {
            family("an expression", &[])
        } else if self.expects("observe") {
            family(if self.expects("cell") { "a declaration, a statement" } else { "a statement" }, &["}"])
        } else if self.expects("bool") {
            family("a type", &[])
        } else if self.expects("<-") {
            family("the `<-` of an update term", &[])
        } else if self.expects("%") {
            let others = self.expected.iter().filter(|terminal| !OPERATORS.contains(terminal));
            others.map(quoted).chain(["an operator".to_owned()]).collect()
        } else {
            self.expected.iter().map(quoted).collect()
        }
    }
}

const INTEGER_QUANTIFIER_HELP: &str =
    "after a quantifier, `in` names a program; for integers write `forall i: int.` or `all(i in 0..9: p)`";

fn describe(token: Seen<'_>) -> String {
    match token.text.char_indices().nth(40) {
        _ if token.terminal.is_empty() => "the end of the text".to_owned(),
        Some((cut, _)) => format!("`{}…`", &token.text[..cut]),
        None => format!("`{}`", token.text),
    }
}
