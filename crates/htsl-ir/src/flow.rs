//! The control flow of a function: the order of its blocks, its loops, and which registers are live.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Block, Function, Loop, Operand, Problem, Register};

const MAX_LOOP_NESTING: usize = 200;

fn successors(block: &Block) -> Vec<u32> {
    let edges = block.instructions.last().map(|(last, _)| last.edges()).unwrap_or_default();
    edges.iter().map(|edge| edge.block).collect()
}

/// The blocks that the first reaches, in a weak topological order (Bourdoncle, 1993), each with its loops.
pub fn ordered(mut blocks: Vec<Block>) -> Result<Vec<Block>, Problem> {
    let successors: Vec<Vec<u32>> = blocks.iter().map(successors).collect();
    if successors.iter().flatten().any(|target| *target == 0) {
        return Err(Problem::invalid("a jump leads to the first block of a function"));
    }
    // In the order of discovery, the first block of a component is one by which it is entered.
    let (mut reached, mut seen) = (vec![0], FxHashSet::from_iter([0]));
    let mut next = 0;
    while let Some(&block) = reached.get(next) {
        reached.extend(successors[block as usize].iter().filter(|target| seen.insert(**target)));
        next += 1;
    }
    let mut order = Vec::new();
    arrange(&reached, &successors, &mut Vec::new(), &mut order)?;

    let mut new_index = vec![0; blocks.len()];
    for (index, (old, _)) in order.iter().enumerate() {
        new_index[*old as usize] = index as u32;
    }
    let renumbered = |(old, loops): (u32, Vec<Loop>)| {
        let mut instructions = std::mem::take(&mut blocks[old as usize].instructions);
        for edge in instructions.last_mut().map(|(last, _)| last.edges_mut()).unwrap_or_default() {
            edge.block = new_index[edge.block as usize];
        }
        Block { instructions, loops }
    };
    Ok(order.into_iter().map(renumbered).collect())
}

fn arrange(
    blocks: &[u32],
    successors: &[Vec<u32>],
    loops: &mut Vec<Loop>,
    order: &mut Vec<(u32, Vec<Loop>)>,
) -> Result<(), Problem> {
    if loops.len() > MAX_LOOP_NESTING {
        return Err(Problem::invalid(format!("loops nest more than {MAX_LOOP_NESTING} deep")));
    }
    let mut graph = DiGraph::<u32, ()>::new();
    let nodes: FxHashMap<u32, _> = blocks.iter().map(|block| (*block, graph.add_node(*block))).collect();
    for block in blocks {
        for target in successors[*block as usize].iter().filter_map(|target| nodes.get(target)) {
            graph.add_edge(nodes[block], *target, ());
        }
    }
    for mut component in kosaraju_scc(&graph).into_iter().rev() {
        component.sort();
        let component: Vec<u32> = component.into_iter().map(|node| graph[node]).collect();
        let head = component[0];
        if component.len() == 1 && !successors[head as usize].contains(&head) {
            order.push((head, loops.clone()));
            continue;
        }
        loops.push(Loop(order.len() as u32));
        order.push((head, loops.clone()));
        arrange(&component[1..], successors, loops, order)?;
        loops.pop();
    }
    Ok(())
}

impl Function {
    /// For each block, the registers whose values at its start may still be read.
    pub fn live_at_blocks(&self) -> Vec<FxHashSet<Register>> {
        let mut live = vec![FxHashSet::default(); self.blocks.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for block in (0..self.blocks.len()).rev() {
                let found = self.live_before(&live, block, 0);
                has_grown |= found.len() > live[block].len();
                live[block] = found;
            }
        }
        live
    }

    /// The registers that are live before an instruction, given [those of the blocks](Self::live_at_blocks).
    pub fn live_before(
        &self,
        at_blocks: &[FxHashSet<Register>],
        block: usize,
        index: usize,
    ) -> FxHashSet<Register> {
        let register =
            |operand: Operand| if let Operand::Register(read) = operand { Some(read) } else { None };
        let mut live = FxHashSet::default();
        for (instruction, _) in self.blocks[block].instructions[index..].iter().rev() {
            for edge in instruction.edges() {
                let is_kept = |after: &&Register| edge.moves.iter().all(|(moved, _)| moved != *after);
                live.extend(at_blocks[edge.block as usize].iter().filter(is_kept));
                live.extend(edge.moves.iter().filter_map(|(_, value)| register(*value)));
            }
            let (reads, writes) = instruction.reads_and_writes();
            writes.iter().for_each(|written| _ = live.remove(written));
            live.extend(reads.into_iter().filter_map(register));
        }
        live
    }
}
