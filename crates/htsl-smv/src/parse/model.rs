//! The modules of a NuSMV file, and their sections.

use htsl_core::{Diagnostic, MAX_TYPE_NESTING, SourceFile, Span};

use super::expression::{Level, Logic};
use super::lexer::{Class, Tokens, is_section, timed};
use super::tree::{Claim, ClaimBody, Expr, Item, Kind, Module, Moment, Name, Role, TypeSyntax};

/// The modules of `source`, which has the index `file`; at least one.
pub fn modules(file: usize, source: &SourceFile) -> Result<Vec<Module<'_>>, Diagnostic> {
    let mut tokens = Tokens::new(source.text(), Span { file, start: 0, end: source.text().len() })?;
    if tokens.class == Class::End {
        return Err(Diagnostic::error(None, format!("`{}` has no module", source.name()))
            .with_help("a model starts with `MODULE main`"));
    }
    let mut modules = Vec::new();
    while tokens.class != Class::End {
        modules.push(tokens.module()?);
    }
    Ok(modules)
}

/// Whether the first token of `text` is `MODULE`, or the annotation of a timed model.
pub fn starts_model(text: &str) -> bool {
    match Tokens::new(text, Span { file: 0, start: 0, end: text.len() }) {
        Ok(tokens) => tokens.text == "MODULE",
        Err(error) => error.span.is_some_and(|span| error == timed(span)),
    }
}

impl<'a> Tokens<'a> {
    pub fn is_at_section(&self) -> bool {
        self.class == Class::End || is_section(self.text)
    }

    fn module(&mut self) -> Result<Module<'a>, Diagnostic> {
        self.expect("MODULE")?;
        let mut module = Module { name: self.name()?, parameters: Vec::new(), items: Vec::new() };
        if self.eat("(")? {
            while !self.eat(")")? {
                if !module.parameters.is_empty() {
                    self.expect(",")?;
                }
                module.parameters.push(self.name()?);
            }
        }
        while self.class != Class::End && self.text != "MODULE" {
            self.section(&mut module.items)?;
        }
        Ok(module)
    }

    fn section(&mut self, items: &mut Vec<Item<'a>>) -> Result<(), Diagnostic> {
        if !is_section(self.text) {
            return Err(self.expected("a section such as `VAR`, `ASSIGN` or `DEFINE`"));
        }
        if matches!(self.text, "SPEC" | "CTLSPEC" | "PSLSPEC" | "COMPUTE") {
            items.push(Item::Claim(self.lenient_claim()));
            return Ok(());
        }
        let keyword = self.advance()?;
        let entry: fn(&mut Self) -> Result<Item<'a>, Diagnostic> = match keyword.text {
            "VAR" => |tokens| tokens.variable(Role::State),
            "IVAR" => |tokens| tokens.variable(Role::Input),
            "FROZENVAR" => |tokens| tokens.variable(Role::Frozen),
            "DEFINE" | "MDEFINE" => Self::define,
            "ASSIGN" => Self::assignment,
            _ => {
                items.push(self.lone_entry(keyword)?);
                return self.eat(";").map(drop);
            }
        };
        while !self.is_at_section() {
            items.push(entry(self)?);
            self.expect(";")?;
        }
        Ok(())
    }

    /// What follows a keyword that has one entry.
    fn lone_entry(&mut self, keyword: Name<'a>) -> Result<Item<'a>, Diagnostic> {
        Ok(match keyword.text {
            "INIT" => Item::Constraint(Moment::Initial, self.expression(Logic::State)?),
            "TRANS" => Item::Constraint(Moment::Next, self.expression(Logic::State)?),
            "INVAR" => Item::Constraint(Moment::Always, self.expression(Logic::State)?),
            "FAIRNESS" | "JUSTICE" => Item::Justice(self.expression(Logic::State)?),
            "COMPASSION" => {
                self.expect("(")?;
                let premise = self.expression(Logic::State)?;
                self.expect(",")?;
                let response = self.expression(Logic::State)?;
                self.expect(")")?;
                Item::Compassion(premise, response)
            }
            "CONSTANTS" => {
                let mut symbols = Vec::new();
                while self.text != ";" && (symbols.is_empty() || self.eat(",")?) {
                    symbols.push(self.symbol()?);
                }
                Item::Constants(symbols)
            }
            "ISA" => Item::Isa(self.name()?),
            "LTLSPEC" => Item::Claim(self.claim(keyword, Logic::Temporal, ClaimBody::Linear)?),
            "INVARSPEC" => Item::Claim(self.claim(keyword, Logic::State, ClaimBody::Invariant)?),
            _ => {
                return Err(Diagnostic::error(
                    keyword.span,
                    "uninterpreted functions (`FUN`) are not supported",
                ));
            }
        })
    }

    fn claim(
        &mut self,
        keyword: Name<'a>,
        logic: Logic,
        body: fn(Expr<'a>) -> ClaimBody<'a>,
    ) -> Result<Claim<'a>, Diagnostic> {
        let name = self.claim_name()?;
        let formula = self.expression(logic)?;
        let context = if self.eat("IN")? { Some(self.target()?) } else { None };
        Ok(Claim { keyword, name, span: formula.span, body: body(formula), context })
    }

    fn claim_name(&mut self) -> Result<Option<Expr<'a>>, Diagnostic> {
        if !self.eat("NAME")? {
            return Ok(None);
        }
        let name = self.declared_name()?;
        self.expect(":=").map(|()| Some(name))
    }

    /// A specification that reaches to the next section, whatever it holds.
    fn lenient_claim(&mut self) -> Claim<'a> {
        let (keyword, mut inside) = (Name { text: self.text, span: self.span }, self.clone());
        // PSL has characters of its own.
        while self.advance().is_err() || !self.is_at_section() {}
        let span = Span { start: keyword.span.end, ..self.last };
        if matches!(keyword.text, "PSLSPEC" | "COMPUTE") {
            let name = inside.advance().and_then(|_| inside.claim_name()).ok().flatten();
            let start = if name.is_some() { inside.last.end } else { span.start };
            return Claim {
                keyword,
                name,
                span: Span { start, ..span },
                body: ClaimBody::Unchecked,
                context: None,
            };
        }
        let mut whole = || {
            inside.advance()?;
            let claim =
                inside.claim(keyword, Logic::Branching, |formula| ClaimBody::Branching(Ok(formula)))?;
            inside.eat(";")?;
            if inside.is_at_section() { Ok(claim) } else { Err(inside.expected("the end of the formula")) }
        };
        whole().unwrap_or_else(|error| Claim {
            keyword,
            name: None,
            span,
            body: ClaimBody::Branching(Err(error)),
            context: None,
        })
    }

    fn variable(&mut self, role: Role) -> Result<Item<'a>, Diagnostic> {
        let name = self.declared_name()?;
        self.expect(":")?;
        Ok(Item::Variable(role, name, self.type_syntax(0)?))
    }

    fn define(&mut self) -> Result<Item<'a>, Diagnostic> {
        let name = self.declared_name()?;
        self.expect(":=")?;
        Ok(Item::Define(name, self.expression(Logic::State)?))
    }

    fn assignment(&mut self) -> Result<Item<'a>, Diagnostic> {
        let (moment, target) = if matches!(self.text, "init" | "next") {
            let moment = if self.advance()?.text == "init" { Moment::Initial } else { Moment::Next };
            self.expect("(")?;
            let target = self.target()?;
            self.expect(")")?;
            (moment, target)
        } else {
            (Moment::Always, self.target()?)
        };
        self.expect(":=")?;
        Ok(Item::Assign(moment, target, self.expression(Logic::State)?))
    }

    fn target(&mut self) -> Result<Expr<'a>, Diagnostic> {
        let kind = if self.eat("self")? { Kind::Itself } else { Kind::Name(self.name()?.text) };
        self.selections(Expr::new(kind, self.last)?)
    }

    fn declared_name(&mut self) -> Result<Expr<'a>, Diagnostic> {
        let name = self.target()?;
        match name.written_name() {
            Some(_) => Ok(name),
            None => {
                Err(Diagnostic::error(name.span, "a declared name may have only dots and literal indices"))
            }
        }
    }

    fn symbol(&mut self) -> Result<String, Diagnostic> {
        let mut symbol = self.name()?.text.to_owned();
        while self.eat(".")? {
            symbol.extend([".", self.name()?.text]);
        }
        Ok(symbol)
    }

    /// `depth` is the number of arrays around it.
    fn type_syntax(&mut self, depth: usize) -> Result<TypeSyntax<'a>, Diagnostic> {
        let start = self.span;
        match (self.text, self.following()) {
            ("boolean", _) => self.advance().map(|_| TypeSyntax::Boolean),
            ("integer" | "Integer", ";") => self.advance().map(|_| TypeSyntax::Integer),
            ("real" | "Real", ";") => self.advance().map(|_| TypeSyntax::Real),
            ("signed" | "unsigned", "word" | "Word") | ("word" | "Word", "[") => {
                let signed = self.text == "signed";
                while self.text != "[" && self.last.start <= start.start {
                    self.advance()?;
                }
                self.expect("[")?;
                let width = self.expression(Logic::State)?;
                self.expect("]").map(|()| TypeSyntax::Word { width, signed })
            }
            ("{", _) => self.enumeration(),
            ("process", following) if !matches!(following, ";" | "(") => {
                self.advance()?;
                self.instance().map(|(module, arguments)| TypeSyntax::Process(module, arguments))
            }
            ("array", "word" | "of" | "integer") => {
                Err(Diagnostic::error(start, "only arrays over a range of integers are supported")
                    .with_help("write `array 0..7 of …`"))
            }
            ("array", _) if depth == MAX_TYPE_NESTING => Err(Diagnostic::error(
                start,
                format!("this type is nested too deeply: the limit is {depth} levels"),
            )),
            ("array", _) => {
                self.advance()?;
                let (low, high) = self.range()?;
                self.expect("of")?;
                Ok(TypeSyntax::Array(low, high, Box::new(self.type_syntax(depth + 1)?)))
            }
            (name, ";" | "(")
                if self.is_name() && !matches!(name, "min" | "max" | "abs" | "sizeof" | "toint") =>
            {
                self.instance().map(|(module, arguments)| TypeSyntax::Instance(module, arguments))
            }
            _ => self.range().map(|(low, high)| TypeSyntax::Range(low, high)),
        }
    }

    /// A module and its arguments.
    fn instance(&mut self) -> Result<(Name<'a>, Vec<Expr<'a>>), Diagnostic> {
        let module = self.name()?;
        let arguments = match (self.text, self.following()) {
            ("(", ")") => self.expect("(").and_then(|()| self.expect(")")).map(|()| Vec::new())?,
            ("(", _) => self.list(")", Logic::State)?,
            _ => Vec::new(),
        };
        Ok((module, arguments))
    }

    fn range(&mut self) -> Result<(Expr<'a>, Expr<'a>), Diagnostic> {
        let low = self.expression_from(Level::Shift, Logic::State)?;
        self.expect("..")?;
        Ok((low, self.expression_from(Level::Shift, Logic::State)?))
    }

    fn enumeration(&mut self) -> Result<TypeSyntax<'a>, Diagnostic> {
        let start = self.span;
        let (mut integers, mut symbols, mut booleans) = (Vec::new(), Vec::new(), Vec::new());
        for value in self.list("}", Logic::State)? {
            match (&value.kind, value.written_name()) {
                (Kind::Integer(number), _) => integers.push(number.clone()),
                (Kind::Boolean(value), _) => booleans.push(*value),
                (_, Some(symbol)) => symbols.push(symbol),
                _ => {
                    return Err(Diagnostic::error(
                        value.span,
                        "an enumeration lists only symbols and integers",
                    ));
                }
            }
        }
        if booleans.is_empty() {
            Ok(TypeSyntax::Enumeration { integers, symbols })
        } else if integers.is_empty()
            && symbols.is_empty()
            && booleans.contains(&true)
            && booleans.contains(&false)
        {
            Ok(TypeSyntax::Boolean)
        } else {
            Err(Diagnostic::error(
                start.to(self.last),
                "`TRUE` and `FALSE` make a type only together and alone",
            ))
        }
    }
}
