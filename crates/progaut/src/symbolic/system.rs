//! Systems: graphs of transitions with Büchi acceptance on the edges.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::Hash;

use htsl_core::Var;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::Transition;

/// A run starts at [`System::ENTRY`], which no link enters and whose links read no variable. It is
/// accepted if it takes marked links infinitely often.
///
/// In the system of a program, the marked links are those that end a step.
#[derive(Clone)]
pub struct System {
    names: Vec<String>,
    links: Vec<Link>,
    outgoing: Vec<Vec<usize>>,
}

/// An edge of a [`System`].
#[derive(Clone, Debug)]
pub struct Link {
    /// The location that it leaves.
    pub source: usize,
    /// The location that it enters.
    pub target: usize,
    /// What it does.
    pub transition: Transition,
    /// Whether it counts towards acceptance.
    pub marked: bool,
}

impl System {
    /// The location where every run starts.
    pub const ENTRY: usize = 0;

    /// The part that `start`, the entry, reaches of a graph whose locations are `Key`s.
    ///
    /// `successors` gives each link's transition, mark and target. What a link from the entry reads is zero.
    pub fn explore<Key: Clone + Eq + Hash, Error>(
        start: Key,
        name: impl Fn(&Key) -> String,
        mut successors: impl FnMut(&Key) -> Result<Vec<(Transition, bool, Key)>, Error>,
    ) -> Result<System, Error> {
        let mut keys = vec![start];
        let mut numbers: FxHashMap<Key, usize> = FxHashMap::default();
        let mut system = System { names: Vec::new(), links: Vec::new(), outgoing: Vec::new() };
        while let Some(key) = keys.get(system.names.len()).cloned() {
            let source = system.names.len();
            system.names.push(name(&key));
            let mut outgoing = Vec::new();
            for (mut transition, marked, key) in successors(&key)? {
                if source == System::ENTRY && !transition.reads().is_empty() {
                    let zeros = transition.reads().iter().map(|var| (*var, var.sort().zero().into()));
                    transition = Transition::new(true.into(), zeros).then(&transition);
                }
                if transition.guard().is_false() {
                    continue;
                }
                let target = *numbers.entry(key).or_insert_with_key(|key| {
                    keys.push(key.clone());
                    keys.len() - 1
                });
                outgoing.push(system.links.len());
                system.links.push(Link { source, target, transition, marked });
            }
            system.outgoing.push(outgoing);
        }
        Ok(system)
    }

    /// The part that the entry reaches when `replace` gives the links that stand for each link.
    /// Their sources are ignored; their targets are this system's locations.
    pub fn map_links<Links: IntoIterator<Item = Link>>(
        &self,
        mut replace: impl FnMut(usize, &Link) -> Links,
    ) -> System {
        let successors = |at: &usize| {
            let links = self.outgoing[*at].iter().flat_map(|index| replace(*index, &self.links[*index]));
            Ok::<_, std::convert::Infallible>(
                links.map(|link| (link.transition, link.marked, link.target)).collect(),
            )
        };
        let Ok(system) = System::explore(System::ENTRY, |at| self.names[*at].clone(), successors);
        system
    }

    /// The number of locations; they are numbered from zero.
    pub fn location_count(&self) -> usize {
        self.names.len()
    }

    /// What people see for `location`.
    pub fn name(&self, location: usize) -> &str {
        &self.names[location]
    }

    /// All links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The indices of the links that leave `location`.
    pub fn outgoing(&self, location: usize) -> &[usize] {
        &self.outgoing[location]
    }

    /// The links that leave `location`.
    pub fn links_from(&self, location: usize) -> impl Iterator<Item = &Link> {
        self.outgoing[location].iter().map(|index| &self.links[*index])
    }

    /// The variables that some link reads or writes, in order.
    pub fn variables(&self) -> Vec<Var> {
        let transitions = self.links.iter().map(|link| &link.transition);
        let all =
            transitions.flat_map(|transition| transition.reads().iter().chain(transition.updates().keys()));
        all.copied().collect::<BTreeSet<Var>>().into_iter().collect()
    }

    /// The strongly connected components of the graph of the given links, each as the links within it.
    /// One that can reach another comes before it, and those without a link are left out.
    pub fn components(&self, links: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let links: Vec<usize> = links.into_iter().collect();
        let ends =
            links.iter().map(|index| (self.links[*index].source as u32, self.links[*index].target as u32));
        let components = petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(ends));
        let mut component_of = vec![0; self.location_count()];
        for (number, component) in components.iter().rev().enumerate() {
            component.iter().for_each(|location| component_of[location.index()] = number);
        }
        let mut inner = vec![Vec::new(); components.len()];
        for index in links {
            let Link { source, target, .. } = self.links[index];
            if component_of[source] == component_of[target] {
                inner[component_of[source]].push(index);
            }
        }
        inner.retain(|links| !links.is_empty());
        inner
    }

    /// The [components](Self::components) of the given links that hold a marked link.
    pub fn accepting_components(&self, links: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut components = self.components(links);
        components.retain(|links| links.iter().any(|index| self.links[*index].marked));
        components
    }

    /// For each link, whether it closes a cycle in a depth-first search from the entry that follows
    /// the links for which `follow` holds, and starts afresh behind the others. Every cycle of followed
    /// links has one that does.
    pub(super) fn back_links(&self, follow: impl Fn(&Link) -> bool) -> Vec<bool> {
        let (mut seen, mut open) = (vec![false; self.location_count()], vec![false; self.location_count()]);
        let mut closes = vec![false; self.links.len()];
        for root in 0..self.location_count() {
            if std::mem::replace(&mut seen[root], true) {
                continue;
            }
            open[root] = true;
            let mut path = vec![(root, self.outgoing[root].iter())];
            while let Some((location, links)) = path.last_mut() {
                let Some(&index) = links.find(|index| follow(&self.links[**index])) else {
                    open[*location] = false;
                    path.pop();
                    continue;
                };
                let target = self.links[index].target;
                closes[index] = open[target];
                if !std::mem::replace(&mut seen[target], true) {
                    open[target] = true;
                    path.push((target, self.outgoing[target].iter()));
                }
            }
        }
        closes
    }

    /// For each location, whether it is among `targets` or some path leads from it to one of them.
    pub fn reaching(&self, targets: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut predecessors = vec![Vec::new(); self.location_count()];
        self.links.iter().for_each(|link| predecessors[link.target].push(link.source));
        let mut reaches = vec![false; self.location_count()];
        let mut pending: Vec<usize> = targets.into_iter().collect();
        while let Some(location) = pending.pop() {
            if !std::mem::replace(&mut reaches[location], true) {
                pending.extend(&predecessors[location]);
            }
        }
        reaches
    }

    /// Without the locations from which no cycle with a marked link can be reached. No accepted run is lost.
    pub fn trimmed(&self) -> System {
        let components = self.accepting_components(0..self.links.len());
        let useful = self.reaching(components.iter().map(|links| self.links[links[0]].source));
        self.map_links(|_, link| useful[link.target].then(|| link.clone()))
    }
}

impl Link {
    /// The same ends and mark with another transition.
    pub fn with(&self, transition: Transition) -> Link {
        Link { transition, ..*self }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for location in 0..self.location_count() {
            writeln!(f, "{location} ({})", self.name(location))?;
            for link in self.links_from(location) {
                writeln!(
                    f,
                    "  {} {} {:?}",
                    if link.marked { "=>" } else { "->" },
                    link.target,
                    link.transition
                )?;
            }
        }
        Ok(())
    }
}
