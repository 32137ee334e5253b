//! The checker behind every accepted run: a witness exists only if its run does.
//!
//! The stem is taken on concrete values. What follows is a cycle that restores the state, or links
//! without choices that are proved never to get stuck and never to stay unmarked for ever.

use std::convert::Infallible;
use std::sync::Arc;

use htsl_core::{Term, Var};
use htsl_solve::{Solver, Stop};
use progaut::Move;
use progaut::symbolic::{Abandoned, Link, System, Transition, Valuation, mark_variable};

use super::indices::without_indices;
use super::partial::PartialProof;

/// An accepted run.
#[derive(Clone)]
pub struct Witness {
    stem: Arc<[Step]>,
    tail: Tail,
}

#[derive(Clone)]
enum Tail {
    Repeats(Arc<[Step]>),
    /// Of the links that leave a location, exactly one can be taken.
    Steered {
        links: Arc<[Link]>,
        condition: Term,
    },
}

/// A link with the choices made on it.
#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) link: Link,
    pub(crate) choices: Arc<Valuation>,
}

impl Step {
    /// The step that [`any_link`](System::any_link) takes from `position` with these choices, if it can.
    pub(crate) fn of_any_link(
        any_link: &Transition,
        location: Var,
        position: &mut Position,
        choices: Arc<Valuation>,
    ) -> Option<Step> {
        if !any_link.take(&mut position.state, &choices) {
            return None;
        }
        let target = usize::try_from(position.state.get(location).as_int()?).ok()?;
        let source = std::mem::replace(&mut position.at, target);
        let marked = position.state.get(mark_variable()).is_true();
        Some(Step { link: Link { source, target, transition: any_link.clone(), marked }, choices })
    }
}

/// What happens along a run.
#[derive(Clone, Debug)]
pub enum Event {
    /// The trace with this number moves.
    Move(usize, Move),
    /// A round of the run's endless part begins. Two rounds with the same number make the same choices,
    /// and so do all the rounds after them.
    Round(usize),
}

/// A location and a state.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Position {
    pub(crate) at: usize,
    pub(crate) state: Valuation,
}

impl Position {
    /// Takes `steps`, and says whether that is possible.
    pub(crate) fn follow(&mut self, steps: &[Step]) -> bool {
        steps.iter().all(|Step { link, choices }| {
            std::mem::replace(&mut self.at, link.target) == link.source
                && link.transition.take(&mut self.state, choices)
        })
    }
}

impl Witness {
    /// The run that takes `stem` and then `cycle` for ever, if `system` accepts it.
    pub(crate) fn repeating(system: &System, stem: &[Step], cycle: &[Step]) -> Option<Witness> {
        let mut position = Position::default();
        let start = position.follow(stem).then(|| position.clone())?;
        let closes = position.follow(cycle) && position.at == start.at;
        let same = system.live_variables(&[])[start.at]
            .iter()
            .all(|var| start.state.get(*var) == position.state.get(*var));
        let accepted = closes && same && cycle.iter().any(|step| step.link.marked);
        accepted.then(|| Witness { stem: stem.into(), tail: Tail::Repeats(cycle.into()) })
    }

    /// The run that takes `stem` and then `cycle` for ever, if `stem` leads into `set` and `cycle` can be taken
    /// from all of it and leads back into it. The cycle stands for a path with a marked link, and has no choices.
    pub(crate) fn recurring(
        stem: &[Step],
        cycle: Link,
        set: Term,
        solver: &mut Solver,
    ) -> Result<Option<Witness>, Stop> {
        let (mut start, round) = (Position::default(), &cycle.transition);
        let arrives = !stem.is_empty() && start.follow(stem) && start.state.satisfies(set);
        let is_cycle =
            cycle.marked && [cycle.source, cycle.target] == [start.at; 2] && round.choices().is_empty();
        let recurs = arrives && is_cycle && solver.excludes(set & !(round.guard() & round.after(set)))?;
        Ok(recurs.then(|| Witness {
            stem: stem.into(),
            tail: Tail::Steered { links: Arc::new([cycle]), condition: set },
        }))
    }

    /// The run that takes `stem` and then always the first of `links` that it can, if that is proved to
    /// be accepted. The links stand for paths of `system` and have no choices. `prove` searches for that proof.
    pub(crate) fn steered(
        system: &System,
        stem: &[Step],
        links: &[Link],
        prove: impl FnOnce(&mut PartialProof) -> Result<(), Stop>,
    ) -> Result<Option<Witness>, Stop> {
        let mut start = Position::default();
        if stem.is_empty()
            || !start.follow(stem)
            || links.iter().any(|link| !link.transition.choices().is_empty())
        {
            return Ok(None);
        }
        let mut enabled = vec![Term::from(false); system.location_count()];
        let mut in_turn = |link: &Link| {
            let first = link.transition.restricted(!enabled[link.source]);
            enabled[link.source] = enabled[link.source] | link.transition.guard();
            link.with(first)
        };
        let links: Arc<[Link]> = links.iter().map(&mut in_turn).collect();
        let read = links.iter().flat_map(|link| link.transition.reads());
        let arrive = Transition::new(true.into(), read.map(|var| (*var, start.state.get(*var).into())));
        let successors = |at: &Option<usize>| {
            let onward = links.iter().filter(|link| Some(link.source) == *at);
            let onward = onward.map(|link| (link.transition.clone(), link.marked, Some(link.target)));
            Ok::<_, Infallible>(
                onward.chain(at.is_none().then(|| (arrive.clone(), false, Some(start.at)))).collect(),
            )
        };
        let Ok(rest) = System::explore(None, |_| String::new(), successors);
        let enabled: Vec<Term> = (0..rest.location_count())
            .map(|at| Term::or(rest.links_from(at).map(|link| link.transition.guard())))
            .collect();
        let mut proof = PartialProof::new(&rest.failures(&enabled).trimmed().into());
        prove(&mut proof)?;
        if !proof.components().is_empty() {
            return Ok(None);
        }
        // With several locations, a later round may begin at another one.
        let stays = links.iter().all(|link| link.target == start.at);
        let first = proof.system().links_from(System::ENTRY).next().map(|link| link.target);
        let condition = match first {
            Some(first) if stays => without_indices(proof.invariants()[first]),
            _ => true.into(),
        };
        Ok(Some(Witness { stem: stem.into(), tail: Tail::Steered { links, condition } }))
    }

    /// Whether it is a lasso of more than a few links.
    pub(crate) fn is_worth_shortening(&self) -> bool {
        matches!(self.tail, Tail::Repeats(_)) && self.length() >= 6
    }

    /// The number of links in the stem and in one round.
    pub(crate) fn length(&self) -> usize {
        self.stem.len() + if let Tail::Repeats(cycle) = &self.tail { cycle.len() } else { 1 }
    }

    /// The state in which the first round begins.
    #[doc(hidden)]
    pub fn end_of_stem(&self) -> Valuation {
        let mut position = Position::default();
        position.follow(&self.stem);
        position.state
    }

    /// The choices on each link of the stem, up to the first that is marked.
    #[doc(hidden)]
    pub fn choices_before_a_mark(&self) -> Vec<Arc<Valuation>> {
        self.stem.iter().take_while(|step| !step.link.marked).map(|step| Arc::clone(&step.choices)).collect()
    }

    /// What holds whenever a round begins.
    pub fn condition(&self) -> Term {
        match self.tail {
            Tail::Repeats(_) => true.into(),
            Tail::Steered { condition, .. } => condition,
        }
    }

    /// Tells `receive` of the run's events until it has had enough.
    pub fn unfold(
        &self,
        receive: &mut dyn FnMut(Event) -> Result<(), Abandoned>,
    ) -> Result<Infallible, Abandoned> {
        let mut position = Position::default();
        let no_choices = Valuation::default();
        let take = |position: &mut Position,
                    link: &Link,
                    choices: &Valuation,
                    receive: &mut dyn FnMut(Event) -> _| {
            position.at = link.target;
            link.transition
                .unfold(&mut position.state, choices, &mut |trace, next| receive(Event::Move(trace, next)))
        };
        self.stem.iter().try_for_each(|step| take(&mut position, &step.link, &step.choices, receive))?;
        let mut starts: Vec<Position> = Vec::new();
        loop {
            let earlier =
                starts.iter().position(|start| *start == position || matches!(self.tail, Tail::Repeats(_)));
            receive(Event::Round(earlier.unwrap_or(starts.len())))?;
            starts.extend(earlier.is_none().then(|| position.clone()));
            match &self.tail {
                Tail::Repeats(cycle) => cycle
                    .iter()
                    .try_for_each(|step| take(&mut position, &step.link, &step.choices, receive))?,
                Tail::Steered { links, .. } => {
                    // A round ends once it has had a mark and is back at a location where it has been.
                    let (mut marked, mut visited) = (false, Vec::new());
                    while !(marked && visited.contains(&position.at)) {
                        visited.extend((!visited.contains(&position.at)).then_some(position.at));
                        let possible = |link: &&Link| {
                            link.source == position.at && position.state.satisfies(link.transition.guard())
                        };
                        let link = links.iter().find(possible).ok_or(Abandoned)?;
                        marked |= link.marked;
                        take(&mut position, link, &no_choices, receive)?;
                    }
                }
            }
        }
    }
}
