//! Finds what the tokens declare, and where each name can be seen. It accepts any tokens.

use std::ops::Range;

use htsl_syntax::with_stack;
use rustc_hash::FxHashSet;

use super::symbol::{Home, Item, Kind, Role, Scope, Space, Symbol, SymbolId};
use super::tokens::Tokens;

/// The words at which a statement that lacks its `;` is taken to end.
const STARTERS: [&str; 5] = ["program", "automaton", "property", "cell", "input"];

pub struct Declarations {
    pub symbols: Vec<Symbol>,
    pub items: Vec<Item>,
    /// One for each token.
    pub roles: Vec<Role>,
}

pub fn declarations(tokens: &Tokens<'_>) -> Declarations {
    let found =
        Declarations { symbols: Vec::new(), items: Vec::new(), roles: vec![Role::Plain; tokens.len()] };
    let mut reader = Reader { tokens, found, statement: 0..0, places: FxHashSet::default() };
    for file in tokens.files() {
        for item in statements(tokens, file) {
            let home = reader.item(item.clone());
            reader.found.items.push(Item { tokens: item, home });
        }
    }
    reader.found
}

/// Each ends with a `;` or a block. What follows `else` or `and` counts as a statement of its own.
fn statements(tokens: &Tokens<'_>, within: Range<usize>) -> Vec<Range<usize>> {
    let (mut statements, mut start, mut index) = (Vec::new(), within.start, within.start);
    while index < within.end {
        let is_last = matches!(tokens.word(index), ";" | "{" | "}");
        index = tokens.skip(index).min(within.end);
        if is_last || index == within.end || STARTERS.contains(&tokens.word(index)) {
            statements.push(start..index);
            start = index;
        }
    }
    statements
}

struct Reader<'a> {
    tokens: &'a Tokens<'a>,
    found: Declarations,
    /// The statement that is being read.
    statement: Range<usize>,
    /// The labels and locations of the present program.
    places: FxHashSet<&'a str>,
}

impl Reader<'_> {
    fn item(&mut self, item: Range<usize>) -> Home {
        let (tokens, first) = (self.tokens, item.start);
        self.statement = item.clone();
        let (header, body) = self.header_and_body();
        self.found.roles[first] = Role::Keyword;
        self.indices(first + 1..header.end);
        match tokens.word(first) {
            "program" | "automaton" => {
                let program = self.declare_named(Kind::Program, Scope::Everywhere, 0..0);
                self.places.clear();
                self.block(body, program);
                return program.map_or(Home::Other, Home::Program);
            }
            "property" | "lemma" => {
                self.declare_named(Kind::Property, Scope::Everywhere, first + 2..header.end);
                self.quantifiers(first + 3..header.end);
                return Home::Property;
            }
            "const" => {
                self.declare_named(Kind::Constant, Scope::Everywhere, first + 2..header.end);
                self.annotation(first + 2);
            }
            "param" => _ = self.group(first + 1, Kind::Constant, &Scope::Everywhere, first..first + 1),
            "function" => {
                self.declare_named(Kind::Callable, Scope::Everywhere, first + 2..header.end);
                (first + 2..header.end).for_each(|index| self.found.roles[index] = Role::In(Space::Types));
            }
            "enum" => {
                let Some(of) = self.declare_named(Kind::Enum, Scope::Everywhere, first + 2..item.end) else {
                    return Home::Other;
                };
                for name in body.filter(|index| tokens.is_name(*index)) {
                    self.statement = name..name + 1;
                    self.declare(name, Kind::EnumValue, Scope::Within(of), 0..0, 0..0);
                }
            }
            "record" => {
                if let Some(of) = self.declare_named(Kind::Record, Scope::Everywhere, first + 2..item.end) {
                    self.groups(body, Kind::Field, &Scope::Within(of));
                }
            }
            "def" => {
                self.callable(Scope::Everywhere);
                return Home::Definition;
            }
            "proc" => {
                self.callable(Scope::Everywhere);
                self.block(body, None);
            }
            _ => {}
        }
        Home::Other
    }

    /// The present statement up to its `;` or its block, and the inside of that block.
    fn header_and_body(&self) -> (Range<usize>, Range<usize>) {
        let Range { start, end } = self.statement;
        let stop = self.tokens.find(start..end, &[";", "{"]);
        let has_block = stop < end && self.tokens.word(stop) == "{";
        (start..stop, if has_block { stop + 1..self.tokens.closer(stop).min(end) } else { end..end })
    }

    fn block(&mut self, block: Range<usize>, program: Option<SymbolId>) {
        for statement in statements(self.tokens, block.clone()) {
            self.statement = statement;
            let (header, body) = self.header_and_body();
            self.indices(header.clone());
            self.header(header, &body, block.end, program);
            with_stack(|| self.block(body, program));
        }
    }

    /// What a statement declares before its block. The block around it ends at `block_end`.
    fn header(
        &mut self,
        header: Range<usize>,
        body: &Range<usize>,
        block_end: usize,
        program: Option<SymbolId>,
    ) {
        let (tokens, first) = (self.tokens, header.start);
        let member = program.map_or(Scope::Everywhere, Scope::Within);
        match (tokens.word(first), tokens.word(first + 1)) {
            (_, ":") if tokens.word(first + 2) == "{" => self.place(first, &member),
            (_, "->") if tokens.word(first + 3) == "{" => {
                self.place(first, &member);
                self.place(first + 2, &member);
            }
            ("initial", _) => header.skip(1).for_each(|index| self.place(index, &member)),
            ("cell" | "input", second) => {
                let start = first + 1 + usize::from(second == "now" && tokens.is_name(first + 2));
                (first..start).for_each(|index| self.found.roles[index] = Role::Keyword);
                self.group(start, Kind::Variable, &member, first..start);
            }
            _ if tokens.is_name(first) => {}
            ("def" | "proc", _) => self.callable(member),
            ("var", _) => {
                let visible_from = tokens.find(first + 2..header.end, &["where"]);
                self.group(
                    first + 1,
                    Kind::Local,
                    &Scope::Tokens(visible_from..block_end + 1),
                    first..first + 1,
                );
            }
            ("fair", "par") => self.index(first + 2, header.end, body.start..body.end + 1),
            ("for" | "par", _) => self.index(first + 1, header.end, body.start..body.end + 1),
            ("fair", _) => {
                let colon = tokens.find(header.clone(), &[":"]);
                self.index(first + 1, colon, colon..header.end + 1);
            }
            _ => {}
        }
    }

    /// The present statement is a `def` or a `proc`.
    fn callable(&mut self, scope: Scope) {
        let (tokens, Range { start, end }) = (self.tokens, self.statement.clone());
        let (open, header_end) = (start + 2, self.header_and_body().0.end);
        let has_arguments = open < end && tokens.word(open) == "(";
        let kind = if has_arguments { Kind::Callable } else { Kind::Definition };
        self.declare_named(kind, scope, open..header_end);
        if has_arguments {
            let close = tokens.closer(open);
            self.groups(open + 1..close, Kind::Local, &Scope::Tokens(close..end));
            self.annotation(close + 1);
        } else {
            self.annotation(open);
        }
    }

    /// `a, b: int, ref c: bool`
    fn groups(&mut self, within: Range<usize>, kind: Kind, scope: &Scope) {
        let (whole, mut start) = (self.statement.clone(), within.start);
        while start < within.end {
            let colon = self.tokens.find(start..within.end, &[":"]);
            self.statement = start..self.tokens.find(colon..within.end, &[","]);
            let keyword = start..start + usize::from(self.is_ref(start));
            start = self.group(start, kind, scope, keyword) + 1;
        }
        self.statement = whole;
    }

    fn is_ref(&self, index: usize) -> bool {
        self.tokens.word(index) == "ref" && self.tokens.is_name(index + 1)
    }

    /// `a, b` and perhaps `: type`, from `start`. Gives the index after them.
    fn group(&mut self, start: usize, kind: Kind, scope: &Scope, keyword: Range<usize>) -> usize {
        let (names, after) = self.names(start);
        let end = self.annotation(after);
        let is_trace = end == after + 2 && self.tokens.word(after + 1) == "trace";
        let shown_end = match kind {
            Kind::Variable | Kind::Constant => self.header_and_body().0.end,
            _ => end,
        };
        for name in names {
            let kind = if is_trace { Kind::Trace(None) } else { kind };
            self.declare(name, kind, scope.clone(), keyword.clone(), after..shown_end);
        }
        end
    }

    /// The names with commas between them from `start`, and the index after the last.
    fn names(&mut self, start: usize) -> (Vec<usize>, usize) {
        let (mut names, mut index) = (Vec::new(), start);
        while index < self.statement.end && self.tokens.is_name(index) {
            if self.is_ref(index) {
                self.found.roles[index] = Role::Keyword;
                index += 1;
            }
            names.push(index);
            if self.tokens.word(index + 1) != "," {
                return (names, index + 1);
            }
            index += 2;
        }
        (names, index)
    }

    /// Marks the type after the `:` at `colon`, if that is one. Gives the index after it.
    fn annotation(&mut self, colon: usize) -> usize {
        if self.tokens.word(colon) != ":" {
            return colon;
        }
        let (tokens, mut index) = (self.tokens, colon + 1);
        loop {
            let next = tokens.word(index + 1);
            let starts_type = matches!(next, "[" | "bool" | "int" | "real")
                || tokens.is_name(index + 1) && next != "where"
                || matches!(next, "seq" | "set");
            match tokens.word(index) {
                "[" => index = tokens.skip(index),
                "seq" | "set" if starts_type => index += 1,
                "bool" | "int" | "real" => break index += 1,
                _ => break index += usize::from(tokens.is_name(index)),
            }
        }
        (colon + 1..index).for_each(|part| self.found.roles[part] = Role::In(Space::Types));
        index
    }

    /// The quantifiers at the start of `claim`.
    fn quantifiers(&mut self, claim: Range<usize>) {
        let (tokens, mut index) = (self.tokens, claim.start);
        while index < claim.end && matches!(tokens.word(index), "forall" | "exists") {
            let keyword = index..index + 1;
            loop {
                let (names, after) = self.names(index + 1);
                let names_program = tokens.word(after) == "in" && tokens.is_name(after + 1);
                index = if names_program { after + 2 } else { self.annotation(after) };
                let kind = match tokens.word(after) {
                    ":" => Kind::Local,
                    _ => Kind::Trace(names_program.then_some(after + 1)),
                };
                if names_program {
                    self.found.roles[after + 1] = Role::In(Space::Programs);
                }
                for name in &names {
                    self.declare(
                        *name,
                        kind,
                        Scope::Quantified(*name..claim.end + 1),
                        keyword.clone(),
                        after..index,
                    );
                }
                if [0, 1, 2].map(|offset| tokens.word(index + offset)) == ["per", "change", "("] {
                    self.found.roles[index..index + 2].fill(Role::Keyword);
                    self.on_traces(
                        index + 3..tokens.closer(index + 2),
                        names.first().map_or(after, |first| *first)..after,
                    );
                    index = tokens.skip(index + 2);
                }
                if tokens.word(index) != "," {
                    break;
                }
            }
            if tokens.word(index) == "." {
                self.found.roles[index] = Role::Keyword;
                index += 1;
            }
        }
    }

    /// What the calls among these tokens bind: `all(i in 0..9: p)` and its like, and `same(A, B: x)`.
    fn indices(&mut self, within: Range<usize>) {
        let tokens = self.tokens;
        for open in within.filter(|index| tokens.word(*index) == "(") {
            let close = tokens.closer(open);
            let colon = || tokens.find(open + 1..close, &[":"]);
            match tokens.word_before(open, 1) {
                "all" | "any" | "count" | "sum" if colon() < close => {
                    self.index(open + 1, colon(), colon()..close + 1)
                }
                "same" => self.on_traces(colon() + 1..close, open + 1..colon()),
                _ => {}
            }
        }
    }

    fn on_traces(&mut self, members: Range<usize>, traces: Range<usize>) {
        for index in members.filter(|index| self.tokens.is_name(*index)) {
            if self.found.roles[index] == Role::Plain {
                self.found.roles[index] = Role::OnTraces(traces.start, traces.end);
            }
        }
    }

    /// `i in domain`, from `name` up to `end`.
    fn index(&mut self, name: usize, end: usize, visible: Range<usize>) {
        if !self.tokens.is_name(name) || self.tokens.word(name + 1) != "in" || name + 2 > end {
            return;
        }
        self.declare(name, Kind::Local, Scope::Tokens(visible), 0..0, name + 1..end);
        if self.tokens.find(name + 2..end, &[".."]) == end {
            self.found.roles[name + 2..end].fill(Role::Domain);
        }
    }

    /// The first mention of a label or a location declares it.
    fn place(&mut self, name: usize, scope: &Scope) {
        if !self.tokens.is_name(name) {
            return;
        }
        if self.places.insert(self.tokens.word(name)) {
            self.declare(name, Kind::Place, scope.clone(), 0..0, 0..0);
        } else {
            self.found.roles[name] = Role::In(Space::Places);
        }
    }

    /// Declares the name after the first word of the present statement, if there is one.
    fn declare_named(&mut self, kind: Kind, scope: Scope, signature: Range<usize>) -> Option<SymbolId> {
        let Range { start, end } = self.statement;
        let has_name = start + 1 < end && self.tokens.is_name(start + 1);
        has_name.then(|| self.declare(start + 1, kind, scope, start..start + 1, signature))
    }

    fn declare(
        &mut self,
        token: usize,
        kind: Kind,
        scope: Scope,
        keyword: Range<usize>,
        signature: Range<usize>,
    ) -> SymbolId {
        let id = SymbolId(self.found.symbols.len());
        let extent = self.statement.start.min(token)..self.statement.end.max(token + 1);
        self.found.symbols.push(Symbol { kind, token, scope, extent, keyword, signature });
        self.found.roles[token] = Role::Declares(id);
        id
    }
}
