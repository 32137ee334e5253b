//! A property in the one form that the engines know: for all *universal* traces there are *existential*
//! ones with which the body holds. The second block may be empty. A property that starts with `exists`
//! is negated to get there.

pub(crate) mod arena;
pub(crate) mod prefix;
pub(crate) mod steps;

use std::sync::{Arc, OnceLock};

use feasibility::{Budget, Stop};
use htsl_syntax::{Atom, Formula, Property, Quantifier, Specification, Term, Var, with_stack};
use ltl2ba::Ltl;
use progaut::ProgramAutomaton;
use progaut::symbolic::{Encoding, FormulaAutomaton, System, previous};
use rustc_hash::FxHashMap;

use crate::{Options, Refusal, Traces};

pub(crate) struct Problem {
    /// Whether the property holds exactly when this problem's statement does not.
    pub(crate) negated: bool,
    /// The universal traces, at least one, and then the existential ones.
    pub(crate) traces: Vec<Quantified>,
    pub(crate) universal_count: usize,
    pub(crate) body: Ltl,
    /// The body's atoms as the user wrote them.
    pub(crate) atoms: Vec<Atom>,
    /// The same as normal terms over the state; an update term reads [`previous`] variables.
    pub(crate) conditions: Vec<Term>,
    pub(crate) options: Options,
    /// Whether the user's names carry a trace.
    pub(crate) quantified: bool,
    automata: [OnceLock<Result<FormulaAutomaton, Stop>>; 2],
}

/// One trace and its program.
#[derive(Clone)]
pub(crate) struct Quantified {
    pub(crate) name: String,
    pub(crate) program: String,
    /// Its variables carry no trace.
    pub(crate) automaton: Arc<ProgramAutomaton>,
    system: OnceLock<System>,
}

/// What an engine has shown of a [`Problem`]'s statement, with the lines of the explanation.
pub(crate) enum Finding {
    Proved(Vec<String>),
    Refuted(Traces, Vec<String>),
}

impl Problem {
    pub(crate) fn new(
        specification: &Specification,
        property: &Property,
        options: &Options,
    ) -> Result<Problem, Refusal> {
        Refusal::of(property).map_or(Ok(()), Err)?;
        let outermost = property.prefix.first().map(|binding| binding.quantifier);
        let mut lowered: FxHashMap<usize, Arc<ProgramAutomaton>> = FxHashMap::default();
        let traces = property.prefix.iter().map(|binding| {
            let program = &specification.programs[binding.program];
            let automaton = Arc::clone(
                lowered.entry(binding.program).or_insert_with(|| Arc::new(progaut::lower(program))),
            );
            Quantified {
                name: binding.trace.clone(),
                program: program.name.clone(),
                automaton,
                system: OnceLock::new(),
            }
        });
        let negated = outermost == Some(Quantifier::Exists);
        let mut atoms = Atoms::default();
        let body = atoms.abstracted(&property.body);
        Ok(Problem {
            negated,
            traces: traces.collect(),
            universal_count: property
                .prefix
                .iter()
                .filter(|binding| Some(binding.quantifier) == outermost)
                .count(),
            body: if negated { Ltl::Not(Box::new(body)) } else { body },
            conditions: atoms.list.iter().map(|atom| condition(*atom)).collect(),
            atoms: atoms.list,
            options: options.clone(),
            quantified: property.quantified,
            automata: Default::default(),
        })
    }

    /// The problem without alternation in which each existential trace is the universal one that `copied`
    /// gives for it, by index. Where the programs agree, it implies this one.
    pub(crate) fn with_copies(&self, copied: &[usize]) -> Problem {
        let original = |var: Var| {
            let partner = self.existential().iter().position(|trace| var.trace() == Some(&trace.name));
            partner.map_or(var, |partner| var.on_trace(&self.traces[copied[partner]].name))
        };
        let rename = |term: Term| term.map_variables(|var| original(var).term());
        let atom = |atom: &Atom| match *atom {
            Atom::Predicate(term) => Atom::Predicate(rename(term)),
            Atom::Update { cell, value } => Atom::Update { cell: original(cell), value: rename(value) },
        };
        let atoms: Vec<Atom> = self.atoms.iter().map(atom).collect();
        let unencoded = |trace: &Quantified| Quantified { system: OnceLock::new(), ..trace.clone() };
        Problem {
            traces: self.universal().iter().map(unencoded).collect(),
            body: self.body.clone(),
            conditions: atoms.iter().map(|atom| condition(*atom)).collect(),
            atoms,
            options: self.options.clone(),
            automata: Default::default(),
            ..*self
        }
    }

    pub(crate) fn universal(&self) -> &[Quantified] {
        &self.traces[..self.universal_count]
    }

    pub(crate) fn existential(&self) -> &[Quantified] {
        &self.traces[self.universal_count..]
    }

    /// The automaton of the traces that satisfy the body.
    pub(crate) fn satisfying(&self) -> Result<&FormulaAutomaton, Stop> {
        self.automata[0].get_or_init(|| self.translate(&self.body)).as_ref().map_err(Stop::clone)
    }

    /// The automaton of the traces that violate the body.
    pub(crate) fn violating(&self) -> Result<&FormulaAutomaton, Stop> {
        self.automata[1]
            .get_or_init(|| self.translate(&Ltl::Not(Box::new(self.body.clone()))))
            .as_ref()
            .map_err(Stop::clone)
    }

    fn translate(&self, formula: &Ltl) -> Result<FormulaAutomaton, Stop> {
        let buchi = ltl2ba::translate(formula).map_err(|error| Stop::because(error.to_string()))?;
        let cube = |cube: &Vec<ltl2ba::Literal>| {
            Term::and(cube.iter().map(|literal| self.conditions[literal.atom].signed(literal.positive)))
        };
        let edges = |state: usize| {
            let labelled = buchi
                .edges(state)
                .iter()
                .map(|edge| (Term::or(edge.label.cubes().iter().map(cube)), edge.target));
            labelled.filter(|(label, _)| !label.is_false()).collect()
        };
        let states = 0..buchi.state_count();
        let accepting = states.clone().map(|state| buchi.is_accepting(state)).collect();
        Ok(FormulaAutomaton { initial: buchi.initial(), accepting, edges: states.map(edges).collect() })
    }

    /// The system of the trace with this index, whose marked links are its steps.
    pub(crate) fn system(&self, trace: usize) -> &System {
        self.traces[trace].system.get_or_init(|| self.encode(trace, self.encoding(trace)))
    }

    /// What the body needs of the trace with this index.
    pub(crate) fn encoding(&self, trace: usize) -> Encoding {
        let own = |var: &Var| var.trace() == Some(&self.traces[trace].name);
        let now = self.atoms.iter().map(|atom| match *atom {
            Atom::Predicate(term) => term,
            Atom::Update { cell, .. } => cell.term(),
        });
        let before = self.atoms.iter().filter_map(|atom| match *atom {
            Atom::Predicate(_) => None,
            Atom::Update { value, .. } => Some(value),
        });
        let mut encoding = Encoding::default();
        encoding.trace = trace;
        encoding.suffix.extend((self.traces.len() > 1).then(|| format!(" of {}", self.traces[trace].name)));
        encoding.observed = Term::variables_of(now).into_iter().filter(own).collect();
        encoding.remembered = Term::variables_of(before).into_iter().filter(own).collect();
        encoding
    }

    pub(crate) fn encode(&self, trace: usize, encoding: Encoding) -> System {
        let Quantified { name, automaton, .. } = &self.traces[trace];
        let system = System::encode(&automaton.on_trace(name), &encoding);
        log::trace!("the system of {name}:\n{system:?}");
        system
    }

    /// The universal traces as one system.
    pub(crate) fn universal_system(&self, budget: &Budget) -> Result<System, Stop> {
        lock_step(&(0..self.universal_count).map(|trace| self.system(trace)).collect::<Vec<_>>(), budget)
    }

    /// The existential traces as one system.
    pub(crate) fn existential_system(&self, budget: &Budget) -> Result<System, Stop> {
        lock_step(
            &(self.universal_count..self.traces.len()).map(|trace| self.system(trace)).collect::<Vec<_>>(),
            budget,
        )
    }

    /// The start of the sentence that says that the universal traces of a counterexample have no partner.
    pub(crate) fn no_partner(&self) -> String {
        let outcome = if self.negated { "violates" } else { "satisfies" };
        format!(
            "no execution for {} {outcome} the formula alongside this",
            Problem::names(self.existential())
        )
    }

    /// That sentence, for a counterexample that no partner can follow through this step.
    pub(crate) fn last_partner_fails(&self, step: usize) -> String {
        format!("{}: the last one fails by step {step}", self.no_partner())
    }

    /// The names of `traces`, joined for a sentence.
    pub(crate) fn names(traces: &[Quantified]) -> String {
        traces.iter().map(|trace| trace.name.as_str()).collect::<Vec<_>>().join(", ")
    }
}

/// The work of building one link of a product.
const LINK_COST: u64 = 15;

pub(crate) fn lock_step(systems: &[&System], budget: &Budget) -> Result<System, Stop> {
    System::lock_step(systems, || budget.spend(LINK_COST))
}

pub(crate) fn monitored(
    system: &System,
    automaton: &FormulaAutomaton,
    budget: &Budget,
) -> Result<System, Stop> {
    system.monitored(automaton, || budget.spend(LINK_COST))
}

fn condition(atom: Atom) -> Term {
    match atom {
        Atom::Predicate(term) => term.normalised(),
        Atom::Update { cell, value } => cell.term().equals(value.map_variables(|var| previous(var).term())),
    }
}

/// Numbers the atoms of a formula.
#[derive(Default)]
struct Atoms {
    list: Vec<Atom>,
    numbers: FxHashMap<Atom, usize>,
}

impl Atoms {
    fn abstracted(&mut self, formula: &Formula) -> Ltl {
        with_stack(|| {
            let mut boxed = |formula: &Formula| Box::new(self.abstracted(formula));
            match formula {
                Formula::Not(inner) => Ltl::Not(boxed(inner)),
                Formula::And(parts) => Ltl::And(parts.iter().map(|part| *boxed(part)).collect()),
                Formula::Or(parts) => Ltl::Or(parts.iter().map(|part| *boxed(part)).collect()),
                Formula::Iff(left, right) => Ltl::Iff(boxed(left), boxed(right)),
                Formula::Next(inner) => Ltl::Next(boxed(inner)),
                Formula::Finally(inner) => Ltl::Finally(boxed(inner)),
                Formula::Globally(inner) => Ltl::Globally(boxed(inner)),
                Formula::Until(left, right) => Ltl::Until(boxed(left), boxed(right)),
                Formula::WeakUntil(left, right) => Ltl::WeakUntil(boxed(left), boxed(right)),
                Formula::Release(left, right) => Ltl::Release(boxed(left), boxed(right)),
                Formula::Atom(atom) => self.atom(*atom),
            }
        })
    }

    fn atom(&mut self, atom: Atom) -> Ltl {
        match atom {
            Atom::Predicate(term) if term.is_true() => Ltl::True,
            Atom::Predicate(term) if term.is_false() => Ltl::False,
            Atom::Predicate(term) if !term.literal().1 => {
                Ltl::Not(Box::new(with_stack(|| self.atom(Atom::Predicate(!term)))))
            }
            _ => Ltl::Atom(*self.numbers.entry(atom).or_insert_with(|| {
                self.list.push(atom);
                self.list.len() - 1
            })),
        }
    }
}
