//! What names stand for. A parameter is a reference to its argument, and a `DEFINE` a macro.

use htsl_core::{Diagnostic, IBig, MAX_TYPE_NESTING, Span, with_stack};

use super::types::{Type, Typed, array_too_deep};
use super::{Checked, Context, Fault, Frame, Instance, Processes, Scope};
use crate::parse::tree::{Dashes, Expr, Kind};
use crate::terms::set::Set;

#[derive(Clone)]
pub struct Entity<'a> {
    pub meaning: Meaning<'a>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Meaning<'a> {
    /// An index into [`Scope::variables`].
    Variable(usize),
    /// A parameter or a `DEFINE`, and the instance that its expression stands in.
    Macro {
        number: usize,
        expr: &'a Expr<'a>,
        instance: Instance,
    },
    Instance(Instance),
    /// That the step is one of this process.
    Running(usize),
    /// The first and the last index. Each element has a name of its own.
    Array(IBig, IBig),
}

#[derive(Clone)]
pub enum Resolved<'a> {
    /// A full name, which may be undeclared, and the expression that gave it.
    Name(String, &'a Expr<'a>),
    Value(Typed),
}

pub enum Expansion<'a> {
    UnderWay,
    Done(Resolved<'a>, Vec<Fault>),
}

pub fn joined(owner: &str, field: &str) -> String {
    if owner.is_empty() { field.to_owned() } else { [owner, ".", field].concat() }
}

impl<'a> Scope<'a> {
    pub fn full_name(&self, instance: Instance, name: &str) -> String {
        joined(&self.instances[instance.0], name)
    }

    pub fn evaluate(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Typed> {
        let value = match self.resolve(expr, context)? {
            Resolved::Value(value) => value,
            Resolved::Name(full, written) => self.read(&full, written, context.frame)?,
        };
        if let (Typed::Values(Type::Boolean, Set::One(term)), Some((whole, conditions))) =
            (&value, &mut self.reading)
            && whole.start <= expr.span.start
            && expr.span.end <= whole.end
        {
            conditions.push((*term, expr.span));
        }
        Ok(value)
    }

    pub(super) fn resolve(&mut self, expr: &'a Expr<'a>, context: Context) -> Checked<Resolved<'a>> {
        let full = match &expr.kind {
            Kind::Name(name) => self.full_name(context.instance, name),
            Kind::FullName(name, dashes) => self.matching(name, *dashes),
            Kind::Itself => self.instances[context.instance.0].clone(),
            Kind::Field(owner, field) => match with_stack(|| self.resolve(owner, context))? {
                Resolved::Name(owner, _) => joined(&owner, field),
                Resolved::Value(value) => {
                    return Err(Diagnostic::error(
                        owner.span,
                        format!("expected an instance, found {value}"),
                    ));
                }
            },
            Kind::Index(array, index) => {
                return with_stack(|| self.resolve_element(expr, [array, index], context));
            }
            _ => return with_stack(|| self.compute(expr, context)).map(Resolved::Value),
        };
        self.follow(full, expr, context.frame)
    }

    fn resolve_element(
        &mut self,
        whole: &'a Expr<'a>,
        [array, index]: [&'a Expr<'a>; 2],
        context: Context,
    ) -> Checked<Resolved<'a>> {
        let (resolved, number) = (self.resolve(array, context)?, self.index(index, context)?);
        let value = match resolved {
            Resolved::Value(value) => value,
            Resolved::Name(full, written) => {
                let element = number.as_int().map(|number| format!("{full}[{number}]"));
                let is_named = |element: &String| {
                    self.entities.contains_key(element) || !self.entities.contains_key(&full)
                };
                if let Some(element) = element.filter(is_named) {
                    return self.follow(element, whole, context.frame);
                }
                self.read(&full, written, context.frame)?
            }
        };
        let Typed::Array(first, elements) = value else {
            return Err(Diagnostic::error(array.span, format!("expected an array, found {value}")));
        };
        self.element(first, &elements, number, index.span).map(Resolved::Value)
    }

    /// The declared name that a formula's `name` means.
    fn matching(&self, name: &str, dashes: Dashes) -> String {
        let undotted = |name: &str| name.replace('.', "-");
        if dashes == Dashes::Literal || self.entities.contains_key(name) {
            return name.to_owned();
        }
        let alike =
            self.entities.keys().filter(|each| each.len() == name.len() && undotted(each) == undotted(name));
        alike.min().map_or(name, String::as_str).to_owned()
    }

    /// What `full` stands for once macros are expanded.
    fn follow(&mut self, full: String, written: &'a Expr<'a>, frame: Frame) -> Checked<Resolved<'a>> {
        let Some(&Entity { meaning: Meaning::Macro { number, expr, instance }, span }) =
            self.entities.get(&full)
        else {
            return Ok(Resolved::Name(full, written));
        };
        let key = (number, frame);
        match self.expansions.get(&key) {
            Some(Expansion::Done(resolved, faults)) => {
                self.faults.extend(faults);
                return Ok(resolved.clone());
            }
            Some(Expansion::UnderWay) => {
                return Err(Diagnostic::error(span, format!("`{full}` is defined in terms of itself"))
                    .with_related(written.span, "used here"));
            }
            None => _ = self.expansions.insert(key, Expansion::UnderWay),
        }
        let result = with_stack(|| self.apart(|scope| scope.resolve(expr, instance.at(frame))));
        self.expansions.remove(&key);
        let (resolved, faults) = result?;
        self.faults.extend(&faults);
        self.expansions.insert(key, Expansion::Done(resolved.clone(), faults));
        Ok(resolved)
    }

    fn read(&mut self, full: &str, written: &'a Expr<'a>, frame: Frame) -> Checked<Typed> {
        match self.entities.get(full).map(|entity| &entity.meaning) {
            Some(Meaning::Variable(index)) => {
                let variable = &self.variables[*index];
                Ok(variable.of.with(variable.read(frame)).into())
            }
            Some(Meaning::Running(process)) => {
                Ok(Type::Boolean.with(Processes::is_running(*process, frame)).into())
            }
            Some(Meaning::Macro { .. }) => match self.follow(full.to_owned(), written, frame)? {
                Resolved::Value(value) => Ok(value),
                Resolved::Name(full, written) => self.read(&full, written, frame),
            },
            Some(Meaning::Array(first, last)) => {
                let (first, last) = (first.clone(), last.clone());
                // An element may be defined as its own array.
                if self.open_arrays == MAX_TYPE_NESTING {
                    return Err(array_too_deep(written.span));
                }
                self.open_arrays += 1;
                let elements = indices(&first, &last)
                    .map(|index| self.read(&format!("{full}[{index}]"), written, frame));
                let elements = with_stack(|| elements.collect::<Checked<_>>());
                self.open_arrays -= 1;
                Typed::array(first, elements?, written.span)
            }
            meaning => {
                let symbol = written.written_name().filter(|name| self.own_symbols.contains(name.as_str()));
                let symbol = symbol.and_then(|symbol| self.symbols.number(&symbol));
                match symbol
                    .map(|number| Type::Symbolic.with(number).into())
                    .or_else(|| self.processes.value(full))
                {
                    Some(value) => Ok(value),
                    None if meaning.is_some() || full.is_empty() => Err(Diagnostic::error(
                        written.span,
                        "expected a value, found an instance of a module",
                    )),
                    None => Err(self.undeclared(full, written)),
                }
            }
        }
    }

    fn undeclared(&self, full: &str, written: &Expr<'_>) -> Diagnostic {
        let name = written.written_name().unwrap_or_else(|| full.to_owned());
        let error = Diagnostic::error(written.span, format!("`{name}` is not declared"));
        let owner = full.strip_suffix(&name).unwrap_or_default();
        let is_declared = |name: &str| self.entities.contains_key(&[owner, name].concat());
        let is_operand = |part: &str| is_declared(part) || part.parse::<u64>().is_ok();
        if let Some(letter) = ["G", "F", "X"].into_iter().find(|letter| is_declared(&[letter, full].concat()))
        {
            error.with_help(format!(
                "HyperQB 2.0 reads the `{letter}` of `{letter}{full}` as an operator; rename it"
            ))
        } else if name.strip_suffix('-').is_some_and(is_declared) {
            error.with_help("a name may end in `-`, so put a blank before `->`")
        } else if name.contains('-') && name.split('-').all(is_operand) {
            error.with_help("a name may have `-` in it; to subtract, put blanks around it")
        } else {
            let visible = self.entities.keys().filter_map(|each| each.strip_prefix(owner));
            error.with_closest(&name, visible.chain(self.own_symbols.iter().copied()))
        }
    }

    /// The variables that `target := value` gives values to, each with those values in its own type.
    pub fn assigned(
        &mut self,
        target: &'a Expr<'a>,
        instance: Instance,
        value: (&Typed, Span),
    ) -> Checked<Vec<(usize, Set)>> {
        let mut assigned = Vec::new();
        match self.apart(|scope| scope.resolve(target, instance.at(Frame::Now)))?.0 {
            Resolved::Name(full, _) => self.pair_up(&full, target, value, &mut assigned).map(|()| assigned),
            Resolved::Value(_) => Err(not_assignable(target)),
        }
    }

    fn pair_up(
        &mut self,
        full: &str,
        target: &Expr<'_>,
        (value, span): (&Typed, Span),
        assigned: &mut Vec<(usize, Set)>,
    ) -> Checked<()> {
        let entity = self.entities.get(full).cloned().ok_or_else(|| self.undeclared(full, target))?;
        let wanted = match (entity.meaning, value) {
            (Meaning::Variable(index), _) => match (self.variables[index].of, value) {
                (wanted, Typed::Values(of, set)) if of.join(wanted) == Some(wanted) => {
                    assigned.push((index, self.widen_all(*of, set, wanted, span)?));
                    return Ok(());
                }
                (wanted, _) => wanted.to_string(),
            },
            (Meaning::Array(first, last), Typed::Array(_, elements))
                if &first + elements.len() == &last + 1 =>
            {
                return indices(&first, &last).zip(elements.iter()).try_for_each(|(index, element)| {
                    with_stack(|| {
                        self.pair_up(&format!("{full}[{index}]"), target, (element, span), assigned)
                    })
                });
            }
            (Meaning::Array(first, last), _) => format!("an array of {} elements", last - first + 1),
            _ => return Err(not_assignable(target)),
        };
        let found = if let Typed::Values(of, _) = value { of.to_string() } else { value.to_string() };
        Err(Diagnostic::error(span, format!("expected {wanted} for `{full}`, found {found}"))
            .with_related(entity.span, "declared here"))
    }

    /// The instance that `expr` names.
    pub fn instance(&mut self, expr: &'a Expr<'a>, within: Instance) -> Checked<Instance> {
        let meaning = match self.resolve(expr, within.at(Frame::Now))? {
            Resolved::Name(full, _) if full.is_empty() => return Ok(Instance::MAIN),
            Resolved::Name(full, _) => self.entities.get(&full).map(|entity| &entity.meaning),
            Resolved::Value(_) => None,
        };
        match meaning {
            Some(Meaning::Instance(instance)) => Ok(*instance),
            _ => Err(Diagnostic::error(expr.span, "expected an instance of a module")),
        }
    }

    /// Each variable, parameter and `DEFINE` that has one value in every state, by its full name, in order.
    pub fn readable(&mut self) -> Vec<(String, Typed)> {
        let mut names: Vec<(String, Meaning)> =
            self.entities.iter().map(|(name, entity)| (name.clone(), entity.meaning.clone())).collect();
        names.sort_by(|(one, _), (other, _)| one.cmp(other));
        let value = |(name, meaning): (String, Meaning<'a>)| match meaning {
            Meaning::Variable(index) => {
                Some((name, self.variables[index].of.with(self.variables[index].var.term()).into()))
            }
            Meaning::Running(process) => {
                Some((name, Type::Boolean.with(Processes::is_running(process, Frame::Now)).into()))
            }
            Meaning::Macro { expr, .. } => match self.whole(|scope| scope.read(&name, expr, Frame::Now)) {
                Ok((value, faults)) if faults.is_empty() => Some((name, value)),
                _ => None,
            },
            _ => None,
        };
        names.into_iter().filter_map(value).collect()
    }
}

fn indices<'a>(first: &IBig, last: &'a IBig) -> impl Iterator<Item = IBig> + use<'a> {
    std::iter::successors(Some(first.clone()), |index| Some(index + IBig::ONE))
        .take_while(move |index| index <= last)
}

fn not_assignable(target: &Expr<'_>) -> Diagnostic {
    Diagnostic::error(target.span, "only a variable can be assigned")
        .with_help("an index must be a constant within the array's range")
}
