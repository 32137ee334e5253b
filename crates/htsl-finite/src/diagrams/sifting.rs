//! Looks for an order of variables in which some diagrams are smaller, by sifting (Rudell, 1993).
//!
//! The diagrams are copied into one table of shared nodes, in which two neighbouring levels can change places. Each
//! block of variables in turn moves up and down, and stays where the nodes are fewest.

use std::cmp::Reverse;

use feasibility::Stop;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::meter::Meter;

/// A block turns back once the nodes are more than the fewest by one part in so many.
const PARTS_OF_GROWTH: usize = 8;

/// A test of the variable at `level`. In a diagram, a node comes after its `branches`, which are for `false` and
/// `true`. The first two nodes are those constants.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Node {
    pub level: u32,
    pub branches: [u32; 2],
}

pub struct Sifter<'a> {
    /// A node keeps its first level as the name of its variable.
    nodes: Vec<Node>,
    readers: Vec<u32>,
    unused: Vec<u32>,
    /// For each variable, its nodes by their branches.
    tables: Vec<FxHashMap<[u32; 2], u32>>,
    /// The variable at each level.
    order: Vec<u32>,
    meter: &'a Meter<'a>,
}

impl<'a> Sifter<'a> {
    pub fn new(levels: usize, meter: &'a Meter<'a>) -> Self {
        let constant = Node { level: levels as u32, branches: [0; 2] };
        Sifter {
            nodes: vec![constant; 2],
            readers: vec![1; 2],
            unused: Vec::new(),
            tables: vec![FxHashMap::default(); levels],
            order: (0..levels as u32).collect(),
            meter,
        }
    }

    /// Adds a diagram, given without its constants, and gives its root. It must not be constant.
    pub fn add(&mut self, diagram: impl Iterator<Item = Node>) -> u32 {
        let mut copies = vec![0, 1];
        for Node { level, branches } in diagram {
            copies.push(self.node(level, branches.map(|branch| copies[branch as usize])));
        }
        let root = copies[copies.len() - 1];
        self.readers[root as usize] += 1;
        root
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len() - self.unused.len()
    }

    /// Sifts until the meter shows `most_tenths`, the largest blocks first. `blocks` has the number of levels in each,
    /// from the top, and moves with them. Gives the earlier level of what is now at each.
    pub fn sift(&mut self, blocks: &mut [usize], most_tenths: usize) -> Result<Vec<usize>, Stop> {
        let (mut turns, mut top) = (Vec::new(), 0);
        for length in blocks.iter() {
            let size: usize = self.tables[top..top + length].iter().map(FxHashMap::len).sum();
            turns.push((Reverse(size), top as u32));
            top += length;
        }
        turns.sort_unstable();
        for (Reverse(size), first) in turns {
            if size == 0 || self.meter.tenths() > most_tenths {
                break;
            }
            let mut cursor = Cursor { place: 0, top: 0 };
            while self.order[cursor.top] != first {
                cursor = Cursor { place: cursor.place + 1, top: cursor.top + blocks[cursor.place] };
            }
            self.sift_block(cursor, blocks)?;
        }
        Ok(self.order.iter().map(|variable| *variable as usize).collect())
    }

    fn sift_block(&mut self, mut cursor: Cursor, blocks: &mut [usize]) -> Result<(), Stop> {
        let (start, last) = (cursor.place, blocks.len() - 1);
        let (mut best, mut fewest) = (start, self.size());
        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            while cursor.place != start {
                self.move_towards(start, &mut cursor, blocks)?;
            }
            while cursor.place != end && self.size() <= fewest + fewest / PARTS_OF_GROWTH {
                self.move_towards(end, &mut cursor, blocks)?;
                if self.size() < fewest {
                    (best, fewest) = (cursor.place, self.size());
                }
            }
        }
        while cursor.place != best {
            self.move_towards(best, &mut cursor, blocks)?;
        }
        Ok(())
    }

    /// Moves the block at `cursor` past one neighbour.
    fn move_towards(&mut self, place: usize, cursor: &mut Cursor, blocks: &mut [usize]) -> Result<(), Stop> {
        let upper;
        if place < cursor.place {
            *cursor = Cursor { place: cursor.place - 1, top: cursor.top - blocks[cursor.place - 1] };
            upper = *cursor;
        } else {
            upper = *cursor;
            *cursor = Cursor { place: cursor.place + 1, top: cursor.top + blocks[cursor.place + 1] };
        }
        for level in (upper.top..upper.top + blocks[upper.place]).rev() {
            for distance in 0..blocks[upper.place + 1] {
                self.swap(level + distance)?;
            }
        }
        blocks.swap(upper.place, upper.place + 1);
        Ok(())
    }

    /// Exchanges `level` with the one below. Every node keeps its function.
    fn swap(&mut self, level: usize) -> Result<(), Stop> {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        let (nodes, table) = (&self.nodes, &mut self.tables[upper as usize]);
        let looks = table.len();
        if table.capacity() > 4 * looks + 16 {
            table.shrink_to(looks);
        }
        let reads_lower =
            |branches: &[u32; 2]| branches.iter().any(|each| nodes[*each as usize].level == lower);
        let moving: Vec<([u32; 2], u32)> = table.extract_if(|branches, _| reads_lower(branches)).collect();
        for &(old, node) in &moving {
            let [low, high] = old.map(|branch| match self.nodes[branch as usize] {
                Node { level, branches } if level == lower => branches,
                _ => [branch; 2],
            });
            let branches = [0, 1].map(|value| self.node(upper, [low[value], high[value]]));
            self.place(node, Node { level: lower, branches });
            old.into_iter().for_each(|branch| self.release(branch));
        }
        self.meter.work(1 + looks / 16 + moving.len())
    }

    fn node(&mut self, level: u32, branches: [u32; 2]) -> u32 {
        if branches[0] == branches[1] {
            return branches[0];
        }
        if let Some(known) = self.tables[level as usize].get(&branches) {
            return *known;
        }
        let index = self.unused.pop().unwrap_or_else(|| {
            self.nodes.push(self.nodes[0]);
            self.readers.push(0);
            self.nodes.len() as u32 - 1
        });
        self.place(index, Node { level, branches });
        index
    }

    fn place(&mut self, index: u32, node: Node) {
        self.nodes[index as usize] = node;
        self.tables[node.level as usize].insert(node.branches, index);
        node.branches.into_iter().for_each(|branch| self.readers[branch as usize] += 1);
    }

    /// In a swap only nodes of the lower level can go, since their branches have new readers by then.
    fn release(&mut self, index: u32) {
        self.readers[index as usize] -= 1;
        if self.readers[index as usize] == 0 {
            let Node { level, branches } = self.nodes[index as usize];
            self.tables[level as usize].remove(&branches);
            branches.into_iter().for_each(|branch| self.readers[branch as usize] -= 1);
            self.unused.push(index);
        }
    }

    /// The diagram of each of `roots` in the new order, without its constants.
    pub fn diagrams(&self, roots: &[u32]) -> impl Iterator<Item = Vec<Node>> {
        let mut levels = vec![0; self.order.len()];
        (0..).zip(&self.order).for_each(|(level, variable)| levels[*variable as usize] = level);
        // For each node, the last root that it was copied for, and its index there.
        let mut copies = vec![(usize::MAX, 0); self.nodes.len()];
        roots.iter().enumerate().map(move |(number, root)| {
            (copies[0], copies[1]) = ((number, 0), (number, 1));
            let (mut diagram, mut path) = (Vec::new(), vec![*root]);
            while let Some(&index) = path.last() {
                let Node { level, branches } = self.nodes[index as usize];
                if let Some(branch) = branches.iter().rfind(|branch| copies[**branch as usize].0 != number) {
                    path.push(*branch);
                } else {
                    let branches = branches.map(|branch| copies[branch as usize].1);
                    diagram.push(Node { level: levels[level as usize], branches });
                    copies[index as usize] = (number, diagram.len() as u32 + 1);
                    path.pop();
                }
            }
            diagram
        })
    }
}

/// Where a block is: among the blocks, and by its first level.
#[derive(Clone, Copy)]
struct Cursor {
    place: usize,
    top: usize,
}
