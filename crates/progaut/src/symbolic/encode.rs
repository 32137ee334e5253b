//! From a program automaton to its system: sliced, and merged into large blocks.

use std::collections::BTreeMap;
use std::convert::Infallible;

use htsl_core::{Source, Term, Var};
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::unfold::{Origin, ProgramEdge};
use super::{Link, System, Transition, choice};
use crate::{Liveness, ProgramAutomaton, Statement};

/// What a system must keep of an automaton.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Encoding {
    /// The number that the automaton's moves get when a run unfolds.
    pub trace: usize,
    /// What follows each location's name, to tell traces apart.
    pub suffix: String,
    /// The variables that are read at the end of each step. The others may be sliced away.
    pub observed: Vec<Var>,
    /// The variables whose value at the position before is read too, as [`previous`].
    pub remembered: Vec<Var>,
    /// Lets a step that changes no observed variable go unmarked, which makes for larger blocks. The
    /// observed values are then those of the program up to stuttering: the first step stays, and so
    /// does one step of each cycle.
    pub up_to_stuttering: bool,
    /// Variables with few values, such as the counters of threads, to move into the locations if those stay few.
    /// A step in which threads without loops interleave then holds no cycle.
    pub counters: Vec<Var>,
}

impl Encoding {
    /// The variables of the system that are read at the end of each step.
    pub fn read(&self) -> Vec<Var> {
        self.observed.iter().copied().chain(self.remembered.iter().copied().map(previous)).collect()
    }
}

/// The variable that holds, at the end of a step, what `var` held at the position before.
pub fn previous(var: Var) -> Var {
    let ghost = Var::new(&format!("previous({})", var.name()), var.sort());
    var.trace().map_or(ghost, |trace| ghost.on_trace(trace))
}

impl System {
    /// The system whose accepted runs are those of `automaton`. A link is marked where a step ends in
    /// an accepting location.
    pub fn encode(automaton: &ProgramAutomaton, encoding: &Encoding) -> System {
        let graph = automaton.graph();
        let liveness = Liveness::new(automaton, &[&encoding.observed[..], &encoding.remembered].concat());
        let remember =
            Transition::new(true.into(), encoding.remembered.iter().map(|var| (previous(*var), var.term())));
        // A key says whether a step starts at the location, with something still to remember.
        let successors = |&(at, starts_step): &(NodeIndex, bool)| {
            let link = |edge: EdgeIndex| {
                let (target, observes) = (automaton.target(edge), graph[edge].observes);
                let starts_step = !encoding.remembered.is_empty() && (observes || at == automaton.entry());
                let transition = transition(automaton, &liveness, encoding.trace, edge);
                (transition, observes && graph[target].accepting, (target, starts_step))
            };
            let links = || automaton.edges_from(at).map(link).collect();
            Ok::<_, Infallible>(if starts_step {
                vec![(remember.clone(), false, (at, false))]
            } else {
                links()
            })
        };
        let Ok(mut system) = System::explore(
            (automaton.entry(), false),
            |(at, _)| graph[*at].name.clone() + &encoding.suffix,
            successors,
        );
        if !encoding.counters.is_empty() && system.has_silent_cycle() {
            system = system.knowing(&encoding.counters, super::counted::MOST_COPIES).unwrap_or(system);
        }
        if encoding.up_to_stuttering {
            system = system.without_stuttering(&encoding.observed);
        }
        system.trimmed().merged().with_constants_propagated().trimmed().sliced(&encoding.read())
    }

    /// Only where every link but the entry's is marked does a link alone show what its step changes.
    fn without_stuttering(&self, observed: &[Var]) -> System {
        if self.links().iter().any(|link| link.source != System::ENTRY && !link.marked) {
            return self.clone();
        }
        let closes_cycle = self.back_links(|_| true);
        let first: Vec<usize> = self.links_from(System::ENTRY).map(|link| link.target).collect();
        self.map_links(|index, link| {
            let changes = observed.iter().any(|var| link.transition.updates().contains_key(var));
            let stays = changes || closes_cycle[index] || first.contains(&link.source);
            Some(Link { marked: link.marked && stays, ..link.clone() })
        })
    }
}

impl Transition {
    /// The transition of each edge of `automaton`, by its index, without what neither a guard nor an `observed`
    /// variable depends on.
    pub fn of_edges(automaton: &ProgramAutomaton, observed: &[Var]) -> Vec<Transition> {
        let liveness = Liveness::new(automaton, observed);
        automaton.graph().edge_indices().map(|edge| transition(automaton, &liveness, 0, edge)).collect()
    }
}

/// A lone statement with normal terms. It stands for no move.
impl From<Statement> for Transition {
    fn from(statement: Statement) -> Transition {
        let mut effect = Effect::default();
        effect.add(statement, true, Var::term);
        Transition::new(Term::and(effect.guards), effect.values)
    }
}

/// What some statements do, over the state before them and their choices.
#[derive(Default)]
struct Effect {
    guards: Vec<Term>,
    values: BTreeMap<Var, Term>,
    /// For each `*`, its variable and its value.
    choices: Vec<(Var, Term)>,
}

impl Effect {
    /// Runs `statement`. If what it assigns does not matter, it only keeps its power to block.
    fn add(&mut self, statement: Statement, matters: bool, unassigned: impl Fn(Var) -> Term) {
        let now = |term: Term| {
            term.map_variables(|var| self.values.get(&var).copied().unwrap_or_else(|| unassigned(var)))
        };
        let (var, source) = match statement {
            Statement::Assume(condition) => return self.guards.push(now(condition)),
            Statement::Assign(var, source) => (var, source),
        };
        let fresh = choice(self.choices.len() as u32, var.sort()).term();
        let value = match source {
            Source::Term(_) if !matters => return,
            Source::Term(value) => now(value),
            Source::Any if matters => fresh,
            Source::Any => var.sort().zero().into(),
            Source::Within(low, high) => {
                let (low, high) = (now(low), now(high));
                let value = if matters && low != high { fresh } else { low };
                self.guards.push(value.within(low, high));
                value
            }
        };
        self.choices.extend((!matches!(source, Source::Term(_))).then_some((var, value)));
        self.values.extend(matters.then_some((var, value)));
    }
}

fn transition(
    automaton: &ProgramAutomaton,
    liveness: &Liveness,
    trace: usize,
    edge: EdgeIndex,
) -> Transition {
    let at_entry = automaton.source(edge) == automaton.entry();
    let mut effect = Effect::default();
    for (statement, matters) in liveness.effect(automaton, edge) {
        effect.add(statement, matters, |var| if at_entry { var.sort().zero().into() } else { var.term() });
    }
    let Effect { guards, mut values, choices } = effect;
    if at_entry {
        let live = automaton.variables().iter().filter(|var| liveness.is_live(automaton.target(edge), **var));
        live.for_each(|var| _ = values.entry(*var).or_insert_with(|| var.sort().zero().into()));
    }
    Transition::with_origin(
        Term::and(guards),
        values,
        Origin::Direct(Some(ProgramEdge { trace, edge, choices })),
    )
}
