//! Brings a program automaton into the paper's form: each path up to an observation becomes one letter.
//!
//! That is exact while a step has few paths and no loop, and so for every program without `observe`.
//! Elsewhere the caller chooses the direction of the error.

use std::sync::Arc;

use htsl_core::{Source, Var};
use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::step_automaton::trimmed;
use super::{GaveUp, Letter, Limits, StepAutomaton};
use crate::{EdgeIndex, Exploration, NodeIndex, ProgramAutomaton, Statement};

/// The most paths that are spelt out from one location.
const MOST_PATHS: usize = 64;
/// How often an under-approximated step may pass one location.
const MOST_VISITS: usize = 3;

/// What becomes of steps with a loop or with very many paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    /// Some of their paths are kept. Every execution of the result is one of the program.
    Under,
    /// What they may assign takes any value. Every execution of the program is one of the result.
    Over,
}

/// The automaton of the steps of `automaton`, without the states that accept nothing.
pub fn steps(
    automaton: &ProgramAutomaton,
    approximation: Approximation,
    limits: Limits,
) -> Result<StepAutomaton, GaveUp> {
    let graph = automaton.graph();
    let loops = match approximation {
        Approximation::Under => FxHashMap::default(),
        Approximation::Over => silent_loops(automaton),
    };
    let mut alphabet: IndexSet<Letter, FxBuildHasher> = IndexSet::default();
    let mut size = 0;
    let mut result = Exploration::new(automaton.entry(), false);
    while let Some(start) = result.next_state() {
        let (mut paths, complete) = paths_from(automaton, start, &loops, limits)?;
        if !complete && approximation == Approximation::Over {
            let region = Region::reached_from(automaton, start);
            limits.charge(region.exits.len() + region.assigned.len(), size)?;
            let region = Arc::new(region);
            let summary = |exit: &EdgeIndex| vec![Piece::Anything(region.clone()), Piece::Edge(*exit)];
            paths = region.exits.iter().map(summary).collect();
        }
        for path in paths {
            let Some(Piece::Edge(last)) = path.last() else { continue };
            let letter = letter_of(automaton, &path, graph[*last].line);
            size += 1 + letter.statements.len();
            limits.charge(path.len(), size)?;
            let target = automaton.target(*last);
            result.add_transition(alphabet.insert_full(letter).0 as u32, target, graph[target].accepting);
        }
    }
    let (buchi, names) = trimmed(result.finish(|location| graph[location].name.as_str().into()));
    let (variables, inputs) = (automaton.variables().to_vec(), automaton.inputs().to_vec());
    Ok(StepAutomaton { buchi, names, alphabet: alphabet.into_iter().collect(), variables, inputs })
}

#[derive(Clone)]
enum Piece {
    Edge(EdgeIndex),
    /// Any silent path within the region.
    Anything(Arc<Region>),
}

/// Locations that silent edges join.
struct Region {
    /// What the silent edges within it assign.
    assigned: Vec<Var>,
    /// The edges from it that observe or lead elsewhere.
    exits: Vec<EdgeIndex>,
}

impl Region {
    fn of(automaton: &ProgramAutomaton, members: &IndexSet<NodeIndex, FxBuildHasher>) -> Region {
        let graph = automaton.graph();
        let (exits, inner): (Vec<_>, Vec<_>) = members
            .iter()
            .flat_map(|member| automaton.edges_from(*member))
            .partition(|edge| graph[*edge].observes || !members.contains(&automaton.target(*edge)));
        let statements = inner.iter().flat_map(|edge| &graph[*edge].statements);
        let mut assigned: Vec<Var> = statements
            .filter_map(|statement| if let Statement::Assign(var, _) = statement { Some(*var) } else { None })
            .collect();
        assigned.sort_unstable();
        assigned.dedup();
        Region { assigned, exits }
    }

    fn reached_from(automaton: &ProgramAutomaton, start: NodeIndex) -> Region {
        let mut members = IndexSet::from_iter([start]);
        let mut next = 0;
        while let Some(member) = members.get_index(next).copied() {
            let silent = automaton.edges_from(member).filter(|edge| !automaton.graph()[*edge].observes);
            members.extend(silent.map(|edge| automaton.target(edge)));
            next += 1;
        }
        Region::of(automaton, &members)
    }
}

/// For each location on a silent cycle, the region of all such cycles that it can enter and come back from.
fn silent_loops(automaton: &ProgramAutomaton) -> FxHashMap<NodeIndex, Arc<Region>> {
    let graph = automaton.graph();
    let mut loops = FxHashMap::default();
    for members in kosaraju_scc(&EdgeFiltered::from_fn(graph, |edge| !edge.weight().observes)) {
        let spins = |at| graph.edges(at).any(|edge| edge.target() == at && !edge.weight().observes);
        if members.len() > 1 || spins(members[0]) {
            let region = Arc::new(Region::of(automaton, &members.iter().copied().collect()));
            loops.extend(members.into_iter().map(|member| (member, region.clone())));
        }
    }
    loops
}

/// Paths from `start` to the end of a step, and whether they are all. They cross `loops` in one piece.
fn paths_from(
    automaton: &ProgramAutomaton,
    start: NodeIndex,
    loops: &FxHashMap<NodeIndex, Arc<Region>>,
    limits: Limits,
) -> Result<(Vec<Vec<Piece>>, bool), GaveUp> {
    let edges_in_order = |location| {
        let mut edges: Vec<EdgeIndex> = automaton.edges_from(location).collect();
        edges.reverse();
        edges
    };
    let direct = edges_in_order(start);
    if start == automaton.entry() || direct.iter().all(|edge| automaton.graph()[*edge].observes) {
        return Ok((direct.into_iter().map(|edge| vec![Piece::Edge(edge)]).collect(), true));
    }
    let mut visits: FxHashMap<NodeIndex, usize> = FxHashMap::default();
    let (mut paths, mut path, mut complete) = (Vec::new(), Vec::new(), true);
    // For each location on the path: the path's length there, and the edges left to try.
    let mut open = Vec::new();
    let mut entered = Some(start);
    for _ in 0..MOST_PATHS * MOST_VISITS * automaton.graph().edge_count() {
        limits.charge(1, 0)?;
        if let Some(location) = entered.take() {
            *visits.entry(location).or_default() += 1;
            let region = loops.get(&location);
            path.extend(region.cloned().map(Piece::Anything));
            let edges = region.map_or_else(|| edges_in_order(location), |region| region.exits.clone());
            open.push((location, path.len(), edges.into_iter()));
        }
        let Some((location, length, edges)) = open.last_mut() else { return Ok((paths, complete)) };
        let Some(edge) = edges.next() else {
            *visits.entry(*location).or_default() -= 1;
            open.pop();
            continue;
        };
        path.truncate(*length);
        path.push(Piece::Edge(edge));
        if !automaton.graph()[edge].observes {
            entered = Some(automaton.target(edge)).filter(|target| visits.get(target) != Some(&MOST_VISITS));
            complete &= entered.is_some();
        } else if paths.len() < MOST_PATHS {
            paths.push(path.clone());
        } else {
            break;
        }
    }
    Ok((paths, false))
}

fn letter_of(automaton: &ProgramAutomaton, path: &[Piece], line: u32) -> Letter {
    let (mut statements, mut edges) = (Vec::new(), Vec::new());
    for piece in path {
        match piece {
            Piece::Edge(edge) => {
                statements.extend(&automaton.graph()[*edge].statements);
                edges.push(*edge);
            }
            Piece::Anything(region) => {
                statements.extend(region.assigned.iter().map(|var| Statement::Assign(*var, Source::Any)));
            }
        }
    }
    Letter { statements, origin: vec![edges.into()], line }
}
