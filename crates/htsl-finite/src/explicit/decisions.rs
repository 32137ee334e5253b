//! Remembers the values of large terms in decision trees that grow as they are used.
//!
//! An evaluation reads some registers in some order, and any state that agrees on those gives the same reads and
//! the same value. So a `case` of hundreds of arms comes to cost a look at the two or three variables that decide it.

use rustc_hash::FxHashMap;

use super::codes::Code;

/// The most branches in all trees of one evaluator.
const MOST_BRANCHES: usize = 1 << 19;
/// A tree is given up if, after this many misses, it has had fewer hits.
const TRIAL: u32 = 4096;
const DIRECT: usize = 7;

/// Where a path goes on: nowhere yet, to a branch, or with the lowest bit set to a value.
type Link = u32;
const UNKNOWN: Link = 0;

#[derive(Clone, Copy)]
pub struct Tree(u32);

#[derive(Default)]
pub struct Decisions {
    roots: Vec<Root>,
    branches: Vec<Branch>,
    /// The links for codes that a branch has no place for.
    others: FxHashMap<(Link, Code), Link>,
    values: Vec<Code>,
}

#[derive(Default)]
struct Root {
    link: Link,
    hits: u32,
    misses: u32,
}

struct Branch {
    register: u32,
    links: [Link; DIRECT],
}

impl Decisions {
    pub fn plant(&mut self) -> Tree {
        self.roots.push(Root::default());
        Tree(self.roots.len() as u32 - 1)
    }

    #[inline]
    pub fn look_up(&mut self, tree: Tree, registers: &[Code]) -> Option<Code> {
        let root = &mut self.roots[tree.0 as usize];
        let mut link = root.link;
        while link & 1 == 0 {
            let branch = &self.branches[(link as usize / 2).checked_sub(1)?];
            let code = registers[branch.register as usize];
            link = *branch.links.get(code as usize).or_else(|| self.others.get(&(link, code)))?;
        }
        root.hits = root.hits.saturating_add(1);
        Some(self.values[link as usize / 2])
    }

    /// Notes that reading the registers `reads` gives `value`.
    pub fn learn(&mut self, tree: Tree, reads: &[u32], registers: &[Code], value: Code) {
        let root = &mut self.roots[tree.0 as usize];
        root.misses = root.misses.saturating_add(1);
        if root.misses > TRIAL && root.misses > root.hits {
            (root.link, root.hits) = (UNKNOWN, 0);
            return;
        }
        if self.branches.len().max(self.values.len()) >= MOST_BRANCHES {
            return;
        }
        let mut from = None;
        for register in reads {
            let fresh = 2 * (self.branches.len() as Link + 1);
            let link = self.link(tree, from);
            if *link == UNKNOWN {
                *link = fresh;
            }
            from = Some((*link, registers[*register as usize]));
            if *link == fresh {
                self.branches.push(Branch { register: *register, links: [UNKNOWN; DIRECT] });
            }
        }
        *self.link(tree, from) = 2 * self.values.len() as Link + 1;
        self.values.push(value);
    }

    /// The link from a branch on a code, or without those from the root.
    fn link(&mut self, tree: Tree, from: Option<(Link, Code)>) -> &mut Link {
        let Some((branch, code)) = from else { return &mut self.roots[tree.0 as usize].link };
        match self.branches[branch as usize / 2 - 1].links.get_mut(code as usize) {
            Some(link) => link,
            None => self.others.entry((branch, code)).or_default(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Branch>() * self.branches.len() + 25 * self.others.capacity() + 8 * self.values.len()
    }
}
