//! The traces cut where the user's hints stand, with what each hint says of each location.
//!
//! Between two cuts there is no loop, so hints that are true make a proof if each link keeps them. The system has every
//! prefix of every run that meets the [premises](crate::Problem::premises), and keeps all that a hint reads.

mod build;
mod cuts;
mod ranks;

use std::convert::Infallible;

use feasibility::{Solver, Stop};
use htsl_core::{Sort, Station, Term, Var, VarKind};
use progaut::NodeIndex;
use progaut::symbolic::{Link, System, Transition};

/// A system and what should hold in it.
pub struct Annotated {
    /// Every link is marked, but for those that close a loop without a cut.
    pub system: System,
    pub annotations: Vec<Annotation>,
    /// Terms that may hold at further locations, and so carry a hint from one cut to the next.
    pub candidates: Vec<Term>,
    /// What the programs require at the start, which mostly lasts: the axioms, and the bounds of the parameters.
    requirements: Vec<Term>,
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

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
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
    fn new(
        system: System,
        annotations: Vec<Annotation>,
        candidates: Vec<Term>,
        requirements: Vec<Term>,
    ) -> Result<Annotated, Stop> {
        let mut places = vec![Place::default(); system.location_count()];
        for Link { target, transition, .. } in system.links() {
            places[*target] = Place::after(transition)
                .ok_or_else(|| Stop::fault("a link does not say where it arrives"))?;
        }
        Ok(Annotated { system, annotations, candidates, requirements, places })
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

    /// For each location, what the annotations say and what goes without saying, if they hold: the requirements that last,
    /// and within a step those of the annotations on positions that are true there too.
    pub fn said_and_implied(&self, solver: &mut Solver) -> Result<Vec<Term>, Stop> {
        let on_positions = self.annotations.iter().filter(|each| each.station.is_none());
        let on_positions: Vec<Term> = on_positions.flat_map(|each| each.term.conjuncts()).collect();
        let unsaid = |place: &Place| {
            [&self.requirements[..], if place.is_position { &[] } else { &on_positions }].concat()
        };
        let mut implied: Vec<Vec<Term>> = self.places.iter().map(unsaid).collect();
        implied[System::ENTRY].clear();
        let mut pending: Vec<&Link> = self.system.links().iter().rev().collect();
        while let Some(Link { source, target, transition, .. }) = pending.pop() {
            let before =
                Term::and(implied[*source].iter().copied()) & self.all_say(*source) & transition.guard();
            let mut kept = Vec::new();
            for &part in &implied[*target] {
                kept.extend(solver.excludes(before & !transition.after(part))?.then_some(part));
            }
            if std::mem::replace(&mut implied[*target], kept) != implied[*target] {
                pending.extend(self.system.links_from(*target));
            }
        }
        Ok(implied.into_iter().enumerate().map(|(at, own)| Term::and(own) & self.all_say(at)).collect())
    }

    /// The candidates without a `sum` or an `all`, with which a search is far quicker.
    pub fn plain_candidates(&self) -> Vec<Term> {
        self.candidates.iter().copied().filter(|candidate| !feasibility::has_binder(*candidate)).collect()
    }

    /// The same where a link is taken only from a state that meets all annotations.
    pub fn assumed(&self) -> Result<Annotated, Stop> {
        let restricted =
            |_, link: &Link| Some(link.with(link.transition.restricted(self.all_say(link.source))));
        Annotated::new(
            self.system.map_links(restricted),
            self.annotations.clone(),
            self.candidates.clone(),
            self.requirements.clone(),
        )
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
        Annotated::new(system, self.annotations.clone(), self.candidates.clone(), self.requirements.clone())
    }
}

impl Place {
    fn after(transition: &Transition) -> Option<Place> {
        let number = usize::try_from(transition.next_value(station_number()).as_int()?).ok()?;
        let is_position = transition.next_value(position_flag()).as_value()?.is_true();
        Some(Place { is_position, station: (number > 0).then(|| NodeIndex::new(number)) })
    }

    fn arrival(self) -> Transition {
        let number = Term::int(self.station.map_or(0, NodeIndex::index));
        Transition::new(true.into(), [(position_flag(), self.is_position.into()), (station_number(), number)])
    }
}
