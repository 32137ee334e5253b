//! What each name refers to.
//!
//! It follows the type checker's rules of scope, but needs only tokens, so it works while the text is broken. The tests
//! hold the two together: renaming any symbol of any fixture must leave a file that loads.

mod declarations;
mod symbol;
mod tokens;

use htsl_syntax::editor::Survey;
use rustc_hash::{FxHashMap, FxHashSet};

use self::declarations::{Declarations, declarations};
pub use self::symbol::{Home, Kind, Scope, Space, Symbol, SymbolId};
use self::symbol::{Item, Role};
pub use self::tokens::Tokens;

/// The symbols of some files that share their names.
pub struct Names<'a> {
    pub tokens: Tokens<'a>,
    symbols: Vec<Symbol>,
    items: Vec<Item>,
    roles: Vec<Role>,
    by_name: FxHashMap<String, Vec<SymbolId>>,
    programs: Vec<SymbolId>,
    /// The traces of the properties.
    traces: Vec<SymbolId>,
    /// For the types, which tell the fields of one name apart.
    survey: &'a Survey,
}

impl<'a> Names<'a> {
    pub fn new(texts: &[&'a str], survey: &'a Survey) -> Names<'a> {
        let tokens = Tokens::new(texts);
        let Declarations { symbols, items, roles } = declarations(&tokens);
        let mut by_name: FxHashMap<String, Vec<SymbolId>> = FxHashMap::default();
        let (mut programs, mut traces) = (Vec::new(), Vec::new());
        for (index, symbol) in symbols.iter().enumerate() {
            by_name.entry(tokens.word(symbol.token).to_owned()).or_default().push(SymbolId(index));
            match (symbol.kind, &symbol.scope) {
                (Kind::Program, _) => programs.push(SymbolId(index)),
                (Kind::Trace(_), Scope::Quantified(_)) => traces.push(SymbolId(index)),
                _ => {}
            }
        }
        Names { tokens, symbols, items, roles, by_name, programs, traces, survey }
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }

    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter().enumerate().map(|(index, symbol)| (SymbolId(index), symbol))
    }

    pub fn name(&self, id: SymbolId) -> &str {
        self.tokens.word(self.symbol(id).token)
    }

    pub fn is_declaration(&self, token: usize) -> bool {
        matches!(self.roles[token], Role::Declares(_))
    }

    /// The symbols that the name at `token` refers to. There are several where it reads several programs, as in
    /// `same(A, B: x)`, and none for a built-in or an undeclared name.
    pub fn resolve(&self, token: usize) -> Vec<SymbolId> {
        match self.roles[token] {
            _ if !self.tokens.is_name(token) => Vec::new(),
            Role::Declares(id) => vec![id],
            Role::Keyword => Vec::new(),
            _ => self.look_up(self.tokens.word(token), token),
        }
    }

    /// What `name` would refer to if it stood at `token`.
    fn look_up(&self, name: &str, token: usize) -> Vec<SymbolId> {
        let space = self.space_at(token);
        let owners = match space {
            Space::Fields => return self.fields(name, token),
            Space::Places => self.programs_of_place(token),
            Space::Values | Space::Callables => self.programs_of_trace_after(token),
            _ => None,
        };
        if let Some(owners) = owners {
            return self.members(name, space, &owners);
        }
        let found = self.unqualified(name, space, token);
        // A record's name is also its constructor.
        if found.is_empty() && space == Space::Callables { self.global(name, Space::Types) } else { found }
    }

    /// The space of a name that stands at `token`, or would if it were typed there.
    pub fn space_at(&self, token: usize) -> Space {
        let tokens = &self.tokens;
        let is_dot = |index: usize| tokens.word(index) == "." && self.roles[index] != Role::Keyword;
        match self.roles.get(token) {
            Some(Role::In(space)) => *space,
            Some(Role::Domain) => Space::Types,
            _ if token.checked_sub(1).is_some_and(is_dot) => Space::Fields,
            _ if self.constructor_around(token).is_some() => Space::Fields,
            _ if self.at_before(token).is_some() => Space::Places,
            _ => {
                let after = if self.trace_after(token).is_empty() { token + 1 } else { token + 4 };
                if tokens.is_name(token) && tokens.word(after) == "(" {
                    Space::Callables
                } else {
                    Space::Values
                }
            }
        }
    }

    fn named(&self, name: &str, space: Space) -> impl Iterator<Item = SymbolId> {
        let all = self.by_name.get(name).into_iter().flatten().copied();
        all.filter(move |id| self.symbol(*id).kind.space() == space)
    }

    fn global(&self, name: &str, space: Space) -> Vec<SymbolId> {
        self.named(name, space).filter(|id| self.is_global(*id)).take(1).collect()
    }

    pub fn is_global(&self, id: SymbolId) -> bool {
        self.symbol(id).scope == Scope::Everywhere || self.symbol(id).kind == Kind::EnumValue
    }

    fn members(&self, name: &str, space: Space, owners: &[SymbolId]) -> Vec<SymbolId> {
        let belongs = |id: &SymbolId| match self.symbol(*id).scope {
            Scope::Within(owner) => owners.contains(&owner),
            _ => self.is_global(*id) && space == Space::Places,
        };
        self.named(name, space).filter(belongs).collect()
    }

    fn unqualified(&self, name: &str, space: Space, token: usize) -> Vec<SymbolId> {
        let visible = self.named(name, space).filter_map(|id| match &self.symbol(id).scope {
            Scope::Tokens(range) | Scope::Quantified(range) if range.contains(&token) => {
                Some((range.start, id))
            }
            _ => None,
        });
        if let Some((_, innermost)) = visible.max() {
            return vec![innermost];
        }
        let mut members = self.members(name, space, &self.implied_programs(token));
        let global = self.global(name, space);
        if self.home(token) != Home::Definition {
            return if members.is_empty() { global } else { members };
        }
        members.extend(
            self.named(name, space).filter(|id| matches!(self.symbol(*id).scope, Scope::Quantified(_))),
        );
        if global.is_empty() { members } else { global }
    }

    /// `Other` between two items.
    pub fn home(&self, token: usize) -> Home {
        self.item_at(token).map_or(Home::Other, |item| item.home)
    }

    pub fn is_within_item(&self, token: usize) -> bool {
        self.item_at(token).is_some_and(|item| item.tokens.start < token)
    }

    /// An item that is not ended reaches as far as the next token.
    fn item_at(&self, token: usize) -> Option<&Item> {
        let item = self.items[..self.items.partition_point(|item| item.tokens.start < token)].last()?;
        let is_ended = match self.tokens.word(item.tokens.end - 1) {
            ";" => !matches!(item.home, Home::Program(_)),
            "}" => self.tokens.closer(self.tokens.find(item.tokens.clone(), &["{", "}"])) < item.tokens.end,
            _ => false,
        };
        (token < item.tokens.end || !is_ended).then_some(item)
    }

    /// The programs whose names need no trace at `token`.
    fn implied_programs(&self, token: usize) -> Vec<SymbolId> {
        if let Some(Role::OnTraces(start, end)) = self.roles.get(token) {
            return (*start..*end)
                .flat_map(|trace| self.resolve(trace))
                .flat_map(|id| self.programs_of(id))
                .collect();
        }
        let Some(item) = self.item_at(token) else { return Vec::new() };
        match item.home {
            Home::Program(program) => vec![program],
            Home::Property if self.traces.iter().any(|id| item.tokens.contains(&self.symbol(*id).token)) => {
                Vec::new()
            }
            Home::Property | Home::Definition => self.programs.clone(),
            Home::Other => Vec::new(),
        }
    }

    /// The traces that `A` may be, if `[A]` follows `token`.
    fn trace_after(&self, token: usize) -> Vec<SymbolId> {
        if (self.tokens.word(token + 1), self.tokens.word(token + 3)) != ("[", "]") {
            return Vec::new();
        }
        let mut found = self.unqualified(self.tokens.word(token + 2), Space::Values, token + 2);
        found.retain(|id| matches!(self.symbol(*id).kind, Kind::Trace(_)));
        found
    }

    fn programs_of_trace_after(&self, token: usize) -> Option<Vec<SymbolId>> {
        let traces = self.trace_after(token);
        (!traces.is_empty()).then(|| traces.into_iter().flat_map(|trace| self.programs_of(trace)).collect())
    }

    /// The programs of which `trace` may be an execution.
    fn programs_of(&self, trace: SymbolId) -> Vec<SymbolId> {
        match self.symbol(trace).kind {
            Kind::Trace(Some(program)) => self.global(self.tokens.word(program), Space::Programs),
            Kind::Trace(None) => self.programs.clone(),
            _ => Vec::new(),
        }
    }

    /// The index of the built-in `at`, if `token` is its first argument.
    fn at_before(&self, token: usize) -> Option<usize> {
        let distance = if self.tokens.word_before(token, 2) == "]" { 5 } else { 2 };
        let at = token.checked_sub(distance)?;
        let is_call = self.tokens.word(token - 1) == "(" && self.tokens.word(at) == "at";
        (is_call && self.named("at", Space::Callables).next().is_none()).then_some(at)
    }

    fn programs_of_place(&self, token: usize) -> Option<Vec<SymbolId>> {
        let on_trace = self.at_before(token).and_then(|at| self.programs_of_trace_after(at));
        on_trace.or_else(|| Some(self.implied_programs(token)))
    }

    /// The record, if `token` is a field's label as in `Vote(term: 1)`.
    fn constructor_around(&self, token: usize) -> Option<SymbolId> {
        if self.tokens.word(token + 1) != ":" || !matches!(self.tokens.word_before(token, 1), "(" | ",") {
            return None;
        }
        let within_statement =
            (0..token).rev().take_while(|index| !matches!(self.tokens.word(*index), ";" | "{" | "}"));
        let mut around = within_statement
            .filter(|open| self.tokens.word(*open) == "(" && self.tokens.closer(*open) > token);
        let callee = self.tokens.word_before(around.next()?, 1);
        self.named(callee, Space::Types).find(|id| self.symbol(*id).kind == Kind::Record)
    }

    /// The record whose field stands at `token`, if that is known.
    pub fn record_at(&self, token: usize) -> Option<SymbolId> {
        self.constructor_around(token).or_else(|| {
            let of = self.survey.type_ending_at(self.tokens.span(token.checked_sub(2)?))?;
            self.global(&of.to_string(), Space::Types).pop()
        })
    }

    fn fields(&self, name: &str, token: usize) -> Vec<SymbolId> {
        match self.record_at(token) {
            Some(record) => self.members(name, Space::Fields, &[record]),
            None => self.named(name, Space::Fields).collect(),
        }
    }

    /// Whether a name that is typed at `token` may be `id`.
    pub fn is_in_reach(&self, id: SymbolId, token: usize) -> bool {
        match &self.symbol(id).scope {
            _ if self.is_global(id) => true,
            Scope::Tokens(range) | Scope::Quantified(range) => range.contains(&token),
            Scope::Within(owner) if self.symbol(id).kind == Kind::Field => {
                self.record_at(token).is_none_or(|record| record == *owner)
            }
            Scope::Within(owner) => match self.home(token) {
                Home::Program(program) => program == *owner,
                Home::Property | Home::Definition => true,
                Home::Other => false,
            },
            Scope::Everywhere => true,
        }
    }

    /// The tokens that name what `token` does, in order. Symbols that share a mention count as one.
    pub fn mentions(&self, token: usize) -> Vec<usize> {
        let alike =
            (0..self.tokens.len()).filter(|other| self.tokens.word(*other) == self.tokens.word(token));
        let mut others: Vec<(usize, Vec<SymbolId>)> =
            alike.map(|other| (other, self.resolve(other))).collect();
        let mut symbols: FxHashSet<SymbolId> = self.resolve(token).into_iter().collect();
        let mut mentions = Vec::new();
        loop {
            let shares = |(_, own): &mut (usize, Vec<SymbolId>)| own.iter().any(|id| symbols.contains(id));
            let found: Vec<_> = others.extract_if(.., shares).collect();
            if found.is_empty() {
                mentions.sort_unstable();
                return mentions;
            }
            for (mention, own) in found {
                mentions.push(mention);
                symbols.extend(own);
            }
        }
    }
}
