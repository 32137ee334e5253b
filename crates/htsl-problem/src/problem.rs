//! A property in the one form that the engines know: for all *universal* traces there are *existential*
//! ones with which the body holds. The second block may be empty. A property that starts with `exists`
//! is negated to get there.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use feasibility::{Budget, Fairness, Stop, ThreadVariables};
use htsl_core::{
    Atom, Formula, Hint, IBig, Names, Property, Quantifier, Rank, Sort, SourceMap, Specification, Term, Var,
    with_stack,
};
use ltl2ba::Ltl;
use progaut::ProgramAutomaton;
use progaut::symbolic::{Encoding, System, previous};
use rustc_hash::FxHashMap;

use crate::monitor::Monitor;
use crate::{Options, hints, lemmas, threads};

#[doc(hidden)]
pub struct Problem {
    /// Whether the property holds exactly when this problem's statement does not.
    pub negated: bool,
    /// The universal traces, at least one, and then the others.
    pub traces: Vec<Quantified>,
    /// The traces of each block of quantifiers. The first is universal, and they alternate. Only an engine
    /// that reads this may run where there are more than two.
    pub blocks: Vec<Range<usize>>,
    pub universal_count: usize,
    /// It says nothing of the programs' fairness.
    pub body: Ltl,
    /// The fairness conditions of the existential traces, as formulas.
    pub(crate) partners_fair: Vec<Ltl>,
    /// The atoms of those formulas, as the user wrote them.
    pub atoms: Vec<Atom>,
    /// The same as normal terms over the state; an update term reads [`previous`] variables.
    pub conditions: Vec<Term>,
    /// What the user believes true at every position.
    pub hints: Vec<Term>,
    /// What the user believes to fall.
    pub(crate) ranks: Vec<Term>,
    /// The same two, as the property has them.
    pub offered_hints: Vec<Hint>,
    pub offered_ranks: Vec<Rank>,
    /// The names of the proved lemmas that are premises of the body.
    pub lemmas: Vec<String>,
    /// Whether the user could give hints.
    pub takes_hints: bool,
    /// Whether it says that no `assert` fails. Its hints are then those of the programs.
    pub is_assertions: bool,
    pub options: Options,
    pub names: Names,
    pub(crate) automata: [OnceLock<Result<Monitor, Stop>>; 2],
}

/// One trace and its program.
#[derive(Clone)]
#[doc(hidden)]
pub struct Quantified {
    pub name: String,
    /// Its variables carry no trace. Traces of one program share it.
    pub automaton: Arc<ProgramAutomaton>,
    /// What the positions of a run must meet for it to be an execution, in normal terms on this trace.
    pub fairness: Vec<Fairness>,
    /// Each declared variable, with the least and the greatest value that its front end promises.
    pub bounds: Vec<(Var, Option<(IBig, IBig)>)>,
    /// The variables, on this trace, in which its threads keep their places.
    pub counters: Vec<Var>,
    pub(crate) threads: Vec<ThreadVariables>,
    /// The threads that each stand for any number.
    pub(crate) families: Vec<usize>,
    pub(crate) source_map: Arc<SourceMap>,
    pub(crate) system: OnceLock<System>,
}

#[doc(hidden)]
impl Quantified {
    /// Whether the types alone show that the states are finitely many.
    pub fn is_bounded(&self) -> bool {
        self.bounds
            .iter()
            .all(|(var, bounds)| bounds.is_some() || matches!(var.sort(), Sort::Bool | Sort::BitVec(_)))
    }
}

#[doc(hidden)]
impl Problem {
    pub fn new(specification: &Specification, property: &Property, options: &Options) -> Problem {
        let mut lowered: FxHashMap<usize, Arc<ProgramAutomaton>> = FxHashMap::default();
        let traces = property.prefix.iter().map(|binding| {
            let program = &specification.programs[binding.program];
            let automaton = Arc::clone(
                lowered.entry(binding.program).or_insert_with(|| Arc::new(progaut::lower(program))),
            );
            let own = |term: Term| term.map_variables(|var| var.on_trace(&binding.trace).term());
            let fairness = program.fairness.iter().map(|condition| Fairness {
                premise: condition.premise.map_or(true.into(), own),
                goal: own(condition.goal),
            });
            let counters: Vec<Option<Var>> =
                program.threads.iter().map(|thread| Some(thread.counter?.on_trace(&binding.trace))).collect();
            Quantified {
                threads: if counters.len() > 1 {
                    threads::of(&automaton.on_trace(&binding.trace), &counters)
                } else {
                    Vec::new()
                },
                name: binding.trace.clone(),
                automaton,
                fairness: fairness.collect(),
                bounds: program.declarations.iter().map(|each| (each.var, each.bounds.clone())).collect(),
                counters: counters.into_iter().flatten().collect(),
                families: (0..program.threads.len())
                    .filter(|own| program.threads[*own].family.is_some())
                    .collect(),
                source_map: Arc::clone(&program.source_map),
                system: OnceLock::new(),
            }
        });
        let traces: Vec<Quantified> = traces.collect();
        let mut blocks: Vec<Range<usize>> = Vec::new();
        for block in property.prefix.chunk_by(|one, next| one.quantifier == next.quantifier) {
            let start = blocks.last().map_or(0, |last| last.end);
            blocks.push(start..start + block.len());
        }
        let universal_count = blocks.first().map_or(0, |first| first.end);
        let negated = property.prefix.first().is_some_and(|binding| binding.quantifier == Quantifier::Exists);
        let mut atoms = Atoms::default();
        let body = atoms.abstracted(&property.body);
        let body = if negated { Ltl::Not(Box::new(body)) } else { body };
        let (lemmas, known) =
            lemmas::proved(specification, property, universal_count, &options.proved_lemmas);
        let excuse = (!known.is_empty()).then(|| Ltl::Not(Box::new(atoms.abstracted(&Formula::And(known)))));
        let partners_fair = traces[universal_count..].iter().flat_map(|trace| &trace.fairness);
        Problem {
            negated,
            partners_fair: partners_fair.map(|condition| atoms.fairness(*condition)).collect(),
            traces,
            blocks,
            universal_count,
            body: match excuse {
                Some(excuse) => Ltl::Or(vec![excuse, body]),
                None => body,
            },
            lemmas,
            conditions: atoms.list.iter().map(|atom| condition(*atom)).collect(),
            atoms: atoms.list,
            hints: hints::invariants(specification, property),
            ranks: hints::ranks(property),
            offered_hints: property.hints.clone(),
            offered_ranks: property.ranks.clone(),
            takes_hints: property.takes_hints,
            is_assertions: property.is_assertions,
            options: options.clone(),
            names: Names::of_property(specification, property),
            automata: Default::default(),
        }
    }

    /// Whether the user has offered an invariant or a rank.
    pub fn has_hints(&self) -> bool {
        !self.offered_hints.is_empty() || !self.offered_ranks.is_empty()
    }

    pub fn universal(&self) -> &[Quantified] {
        &self.traces[..self.universal_count]
    }

    pub fn existential(&self) -> &[Quantified] {
        &self.traces[self.universal_count..]
    }

    /// Whether some run of a universal program may be no execution for being unfair. The automata know nothing
    /// of that, so a counterexample must then come from a [question](Problem::question).
    pub fn has_universal_fairness(&self) -> bool {
        self.universal().iter().any(|trace| !trace.fairness.is_empty())
    }

    /// What the existential traces must achieve: the body, and their own fairness.
    pub(crate) fn goal(&self) -> Ltl {
        match self.partners_fair[..] {
            [] => self.body.clone(),
            _ => Ltl::And(self.partners_fair.iter().chain([&self.body]).cloned().collect()),
        }
    }

    /// The automaton of the traces that satisfy the body, and of which the existential ones are fair.
    pub fn satisfying(&self) -> Result<&Monitor, Stop> {
        self.automata[0].get_or_init(|| Monitor::new(self, &self.goal())).as_ref().map_err(Stop::clone)
    }

    /// The automaton of all other traces.
    pub fn violating(&self) -> Result<&Monitor, Stop> {
        let monitor = self.automata[1].get_or_init(|| Monitor::new(self, &Ltl::Not(Box::new(self.goal()))));
        monitor.as_ref().map_err(Stop::clone)
    }

    /// The system of the trace with this index, whose marked links are its steps.
    pub fn system(&self, trace: usize) -> &System {
        self.traces[trace].system.get_or_init(|| self.encode(trace, self.encoding(trace)))
    }

    /// What the body and fairness need of the trace with this index.
    pub fn encoding(&self, trace: usize) -> Encoding {
        let own = |var: &Var| var.trace() == Some(&self.traces[trace].name);
        let now = self.atoms.iter().map(|atom| match *atom {
            Atom::Predicate(term) => term,
            Atom::Update { cell, .. } => cell.term(),
        });
        let now = now.chain(self.traces[trace].fairness.iter().flat_map(|each| [each.premise, each.goal]));
        let before = self.atoms.iter().filter_map(|atom| match *atom {
            Atom::Predicate(_) => None,
            Atom::Update { value, .. } => Some(value),
        });
        let mut encoding = Encoding::default();
        encoding.trace = trace;
        encoding.counters.clone_from(&self.traces[trace].counters);
        encoding.suffix.extend((self.traces.len() > 1).then(|| format!(" of {}", self.traces[trace].name)));
        encoding.observed = Term::variables_of(now).into_iter().filter(own).collect();
        encoding.remembered = Term::variables_of(before).into_iter().filter(own).collect();
        encoding
    }

    pub fn encode(&self, trace: usize, mut encoding: Encoding) -> System {
        let Quantified { name, automaton, .. } = &self.traces[trace];
        let automaton = automaton.on_trace(name);
        let mut system = System::encode(&automaton, &encoding);
        // No search is better off with a loop of a few rounds.
        let short = system.short_loop_counters();
        if !short.is_empty() {
            encoding.counters.extend(short);
            let unrolled = System::encode(&automaton, &encoding);
            if unrolled.location_count() <= system.location_count() {
                system = unrolled;
            }
        }
        log::trace!("the system of {name}:\n{system:?}");
        system
    }

    /// The universal traces as one system.
    pub fn universal_system(&self, budget: &Budget) -> Result<System, Stop> {
        lock_step(&(0..self.universal_count).map(|trace| self.system(trace)).collect::<Vec<_>>(), budget)
    }

    /// The existential traces as one system.
    pub fn existential_system(&self, budget: &Budget) -> Result<System, Stop> {
        lock_step(
            &(self.universal_count..self.traces.len()).map(|trace| self.system(trace)).collect::<Vec<_>>(),
            budget,
        )
    }

    /// The names of `traces`, joined for a sentence.
    pub fn names(traces: &[Quantified]) -> String {
        traces.iter().map(|trace| trace.name.as_str()).collect::<Vec<_>>().join(", ")
    }
}

/// The work of building one link of a product.
pub const LINK_COST: u64 = 15;

#[doc(hidden)]
pub fn lock_step(systems: &[&System], budget: &Budget) -> Result<System, Stop> {
    let usual_size = |system: &&System| {
        system.links().iter().map(|link| link.transition.size()).sum::<usize>() / system.links().len().max(1)
    };
    let cost = LINK_COST + systems.iter().map(usual_size).sum::<usize>() as u64;
    System::lock_step(systems, || budget.spend(cost))
}

pub(crate) fn condition(atom: Atom) -> Term {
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
    fn fairness(&mut self, Fairness { premise, goal }: Fairness) -> Ltl {
        let mut often =
            |term: Term| Ltl::Globally(Box::new(Ltl::Finally(Box::new(self.atom(Atom::Predicate(term))))));
        Ltl::Or(vec![Ltl::Not(Box::new(often(premise))), often(goal)])
    }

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
