//! The traces cut where the user's hints stand, with what each hint says of each location.
//!
//! Between two cuts there is no loop, so hints that are true make a proof if each link keeps them. The system has every
//! prefix of every run that meets the [premises](Problem::premises), and nothing that a hint reads is sliced away.

use std::convert::Infallible;
use std::ops::Range;

use feasibility::{Budget, Stop};
use htsl_core::{Op, Rank, Sort, Station, Term, Var, VarKind};
use progaut::symbolic::{Link, System, Transition};
use progaut::{Edge, EdgeIndex, NodeIndex, ProgramAutomaton, Statement};

use crate::invariance::Premises;
use crate::ranks::RankGhosts;
use crate::{Problem, lock_step};

/// A system and what should hold in it.
pub struct Annotated {
    /// Every link is marked, but for those that close a loop without a cut.
    pub system: System,
    pub annotations: Vec<Annotation>,
    /// Terms that may hold at further locations, and so carry a hint from one cut to the next.
    pub candidates: Vec<Term>,
    /// For each location.
    places: Vec<Place>,
}

/// What a hint or the claim says.
#[derive(Clone)]
pub struct Annotation {
    pub subject: Subject,
    pub term: Term,
    /// For a rank, its terms at the visit before.
    pub earlier: Vec<Var>,
    /// The location of the program at which it holds; or else it holds at every position.
    station: Option<NodeIndex>,
}

/// Who says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// An index into the property's hints.
    Hint(usize),
    /// An index into its ranks.
    Rank(usize),
    /// The `p` of the body `G p`.
    Claim,
}

#[derive(Clone, Copy, Default)]
struct Place {
    is_position: bool,
    station: Option<NodeIndex>,
}

/// Each link sets these two, so that a location's [`Place`] survives merging.
fn position_flag() -> Var {
    Var::of_kind(VarKind::Ghost, "#at-position", Sort::Bool)
}

fn station_number() -> Var {
    Var::of_kind(VarKind::Ghost, "#at-station", Sort::Int)
}

/// The lowering puts its entry before the locations of a program.
pub(crate) fn node_of(station: &Station) -> NodeIndex {
    NodeIndex::new(station.location + 1)
}

impl Annotation {
    pub(crate) fn new(subject: Subject, term: Term, station: Option<&Station>) -> Annotation {
        Annotation { subject, term: term.normalised(), earlier: Vec::new(), station: station.map(node_of) }
    }
}

impl Annotated {
    fn new(system: System, annotations: Vec<Annotation>, candidates: Vec<Term>) -> Result<Annotated, Stop> {
        let mut places = vec![Place::default(); system.location_count()];
        for Link { target, transition, .. } in system.links() {
            let number = transition.next_value(station_number());
            let number = number.as_int().and_then(|number| usize::try_from(number).ok());
            let (Some(number), Some(flag)) = (number, transition.next_value(position_flag()).as_value())
            else {
                return Err(Stop::fault("a link does not say where it arrives"));
            };
            places[*target] =
                Place { is_position: flag.is_true(), station: (number > 0).then(|| NodeIndex::new(number)) };
        }
        Ok(Annotated { system, annotations, candidates, places })
    }

    /// What `annotation` says of `location`.
    pub fn says(&self, annotation: &Annotation, location: usize) -> Term {
        let Place { is_position, station } = self.places[location];
        let applies = if annotation.station.is_some() { annotation.station == station } else { is_position };
        if applies { annotation.term } else { true.into() }
    }

    /// What they all say of `location`.
    pub fn all_say(&self, location: usize) -> Term {
        Term::and(self.annotations.iter().map(|annotation| self.says(annotation, location)))
    }

    /// The candidates without a `sum` or an `all`, with which a search is far quicker.
    pub fn plain_candidates(&self) -> Vec<Term> {
        let is_plain = |candidate: &Term| {
            let mut has_binder = false;
            Term::walk([*candidate], |part| {
                has_binder |= part.op().is_some_and(Op::is_binder);
                !has_binder
            });
            !has_binder
        };
        self.candidates.iter().copied().filter(is_plain).collect()
    }

    /// The same where a link is taken only from a state that meets all annotations.
    pub fn assumed(&self) -> Result<Annotated, Stop> {
        let restricted =
            |_, link: &Link| Some(link.with(link.transition.restricted(self.all_say(link.source))));
        Annotated::new(self.system.map_links(restricted), self.annotations.clone(), self.candidates.clone())
    }

    /// A system that accepts a run exactly if this one reaches a state in which `annotation` is false.
    pub fn breaking(&self, annotation: &Annotation) -> Result<Annotated, Stop> {
        let leave = Place::default().arrival();
        let successors = |key: &Option<usize>| {
            let Some(at) = *key else { return Ok::<_, Infallible>(vec![(leave.clone(), true, None)]) };
            let onwards =
                self.system.links_from(at).map(|link| (link.transition.clone(), false, Some(link.target)));
            Ok(onwards.chain([(leave.restricted(!self.says(annotation, at)), false, None)]).collect())
        };
        let name = |key: &Option<usize>| key.map_or("a violation", |at| self.system.name(at)).to_owned();
        let Ok(system) = System::explore(Some(System::ENTRY), name, successors);
        Annotated::new(system, self.annotations.clone(), self.candidates.clone())
    }
}

impl Place {
    fn arrival(self) -> Transition {
        let number = Term::int(self.station.map_or(0, NodeIndex::index));
        Transition::new(true.into(), [(position_flag(), self.is_position.into()), (station_number(), number)])
    }
}

impl Problem {
    /// Whether the hints among the statements of `trace` get a cut where it stands alone.
    pub fn has_stations(&self, trace: usize) -> bool {
        self.encoding(trace).remembered.is_empty()
    }

    /// The universal `traces`, which are all of them or one. Only a lone one is cut at the hints among its statements,
    /// and only all together have the property's premises, its claim and its own rank.
    pub fn annotated(&self, traces: Range<usize>, budget: &Budget) -> Result<Annotated, Stop> {
        let is_whole = traces.len() == self.universal_count;
        let alone = (traces.len() == 1 && self.has_stations(traces.start)).then_some(traces.start);
        let is_within = |term: Term| {
            let is_known =
                |var: Var| self.traces[traces.clone()].iter().any(|own| var.trace() == Some(&own.name));
            term.variables().into_iter().all(is_known)
        };
        let is_cut = |station: &&Station| alone.is_some_and(|trace| self.traces[trace].name == station.trace);
        let mut annotations = Vec::new();
        for (number, hint) in self.offered_hints.iter().enumerate() {
            let station = hint.station.as_ref().filter(is_cut);
            // Where threads share the location, the hint's term says which of them is meant.
            let term =
                if station.is_some_and(|own| own.condition.is_true()) { hint.claim } else { hint.term };
            annotations
                .extend(is_within(term).then(|| Annotation::new(Subject::Hint(number), term, station)));
        }
        let (mut ghosts, mut wait) = (Vec::new(), None);
        let ranks = self.offered_ranks.iter().enumerate();
        for (number, rank) in ranks.filter(|(_, rank)| rank.terms.iter().copied().all(is_within)) {
            match rank.station.as_ref() {
                Some(station) if is_cut(&station) && !self.is_in_a_family(traces.start, station) => {
                    ghosts.push((rank, RankGhosts::new(number, rank)));
                }
                None if is_whole => wait = self.wait().map(|wait| (wait, RankGhosts::new(number, rank))),
                _ => {}
            }
        }
        annotations.extend(ghosts.iter().map(|(rank, ghosts)| ghosts.of_a_loop(rank)));
        annotations.extend(wait.iter().map(|(wait, ghosts)| ghosts.of_a_wait(wait)));
        let invariance = self.invariance().filter(|_| is_whole);
        annotations
            .extend(invariance.map(|invariance| Annotation::new(Subject::Claim, invariance.claim, None)));

        let mut candidates: Vec<Term> = self.hints.iter().copied().filter(|hint| is_within(*hint)).collect();
        candidates.extend(annotations.iter().flat_map(|annotation| annotation.term.conjuncts()));
        let all_ghosts = || ghosts.iter().map(|(_, own)| own).chain(wait.iter().map(|(_, own)| own));
        candidates.extend(all_ghosts().flat_map(RankGhosts::candidates));
        let starting: Vec<Transition> = all_ghosts().map(RankGhosts::at_the_start).collect();
        let read = Term::variables_of(candidates.iter().copied());
        let (steps, checks_in_passing) = match alone {
            Some(trace) => self.edge_by_edge(trace, &annotations, &ghosts, &read),
            None => (self.in_lock_step(traces.clone(), &read, budget)?, false),
        };
        let known = |premise: Term| {
            Term::and(premise.conjuncts().into_iter().filter(|part| is_whole && is_within(*part)))
        };
        let Premises { initially, always, .. } = self.premises();
        let cuts = Cuts {
            initially: known(initially),
            always: known(always),
            leaving: wait.map(|(wait, ghosts)| ghosts.on_leaving_a_position(&wait)),
            starting: Transition::sequence(&starting),
            checks_in_passing,
        };
        Annotated::new(cuts.applied_to(&steps).merged(), annotations, candidates)
    }

    fn is_in_a_family(&self, trace: usize, station: &Station) -> bool {
        self.traces[trace].families.contains(&station.thread)
    }

    /// A link for each edge of the program, and whether each of them ends a step of its only thread.
    fn edge_by_edge(
        &self,
        trace: usize,
        annotations: &[Annotation],
        ranks: &[(&Rank, RankGhosts)],
        read: &[Var],
    ) -> (System, bool) {
        let own = &self.traces[trace];
        let automaton = own.automaton.on_trace(&own.name);
        let observed = [&self.encoding(trace).observed[..], read].concat();
        let transitions = Transition::of_edges(&reading_at_stations(&automaton, annotations), &observed);
        let graph = automaton.graph();
        let link = |edge: EdgeIndex| {
            let target = automaton.target(edge);
            let station = annotations.iter().find_map(|each| each.station.filter(|node| *node == target));
            let before = ranks.iter().filter_map(|(rank, ghosts)| ghosts.before_edge(rank, own, edge));
            let after = [transitions[edge.index()].clone(), Place { is_position: false, station }.arrival()];
            (Transition::sequence(&before.chain(after).collect::<Vec<_>>()), graph[edge].observes, target)
        };
        let successors = |at: &NodeIndex| Ok::<_, Infallible>(automaton.edges_from(*at).map(link).collect());
        let Ok(system) = System::explore(automaton.entry(), |at| graph[*at].name.clone(), successors);
        let is_step = |edge: EdgeIndex| graph[edge].observes || automaton.source(edge) == automaton.entry();
        (system, graph.edge_indices().all(|edge| is_step(edge) && automaton.thread(edge).is_none()))
    }

    fn in_lock_step(&self, traces: Range<usize>, read: &[Var], budget: &Budget) -> Result<System, Stop> {
        let system = |trace: usize| {
            let mut encoding = self.encoding(trace);
            encoding.observed.extend(read.iter().filter(|var| var.trace() == Some(&self.traces[trace].name)));
            self.encode(trace, encoding)
        };
        let systems: Vec<System> = traces.map(system).collect();
        let product = lock_step(&systems.iter().collect::<Vec<_>>(), budget)?;
        Ok(product.map_links(|_, link| Some(link.with(link.transition.then(&Place::default().arrival())))))
    }
}

/// `automaton` with further edges, which only keep what is said at the stations from being sliced away.
fn reading_at_stations(automaton: &ProgramAutomaton, annotations: &[Annotation]) -> ProgramAutomaton {
    let mut reading = automaton.clone();
    for Annotation { station, term, .. } in annotations {
        if let Some(node) = *station {
            reading.add_edge(
                node,
                node,
                Edge { statements: vec![Statement::Assume(*term)], observes: false, line: 0 },
            );
        }
    }
    reading
}

/// What becomes of the positions.
struct Cuts {
    initially: Term,
    always: Term,
    /// What runs first of all.
    starting: Transition,
    /// What runs whenever a position is left.
    leaving: Option<Transition>,
    /// Whether a position is no cut, and a link of its own leads from it to one location that stands for them all.
    /// Where each statement is a step, a hint before a loop's body could otherwise not reach the end of it.
    checks_in_passing: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    At { location: usize, is_position: bool, is_before_position_zero: bool },
    AnyPosition,
}

impl Cuts {
    /// `steps`, whose marked links end the steps, with the marks on the links that enter a cut.
    fn applied_to(&self, steps: &System) -> System {
        let flag = |is_position: bool| Transition::new(true.into(), [(position_flag(), is_position.into())]);
        let at_any_position = Place { is_position: true, station: None }.arrival();
        let successors = |key: &Key| {
            let Key::At { location, is_position, is_before_position_zero } = *key else {
                return Ok::<_, Infallible>(vec![(at_any_position.clone(), true, Key::AnyPosition)]);
            };
            let premise = if is_before_position_zero { self.initially & self.always } else { self.always };
            let mut links = Vec::new();
            for link in steps.links_from(location) {
                let end = flag(link.marked).restricted(if link.marked { premise } else { true.into() });
                let start = self
                    .leaving
                    .iter()
                    .filter(|_| is_position)
                    .chain((location == System::ENTRY).then_some(&self.starting));
                let transition = Transition::sequence(start.chain([&link.transition, &end]));
                let is_station = link.transition.next_value(station_number()) != Term::int(0);
                if link.marked && self.checks_in_passing && !is_station {
                    links.push((transition.then(&at_any_position), true, Key::AnyPosition));
                }
                let target = Key::At {
                    location: link.target,
                    is_position: link.marked,
                    is_before_position_zero: is_before_position_zero && !link.marked,
                };
                links.push((transition, is_station || (link.marked && !self.checks_in_passing), target));
            }
            Ok(links)
        };
        let name = |key: &Key| match key {
            Key::At { location, .. } => steps.name(*location).to_owned(),
            Key::AnyPosition => "any position".to_owned(),
        };
        let is_before_position_zero = !self.initially.is_true();
        let start = Key::At { location: System::ENTRY, is_position: false, is_before_position_zero };
        let Ok(system) = System::explore(start, name, successors);
        system
    }
}
