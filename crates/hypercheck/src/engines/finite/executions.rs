//! Turns a lasso of the product back into moves of the universal programs.
//!
//! The lasso's states may stand for others that look the same, so its cycle is followed through the true
//! states until those repeat too.

use feasibility::Stop;
use progaut::Move;
use rustc_hash::FxHashMap;

use super::block::Block;
use super::meter::Meter;

/// Moves, each with the number of its trace, that lead to a loop and once round it.
pub(super) struct Executions {
    pub stem: Vec<(usize, Move)>,
    pub cycle: Vec<(usize, Move)>,
}

/// `stem` and `cycle` are tuples of `block`, from the initial one on.
pub(super) fn executions(
    block: &mut Block,
    stem: &[u32],
    cycle: &[u32],
    meter: &Meter,
) -> Result<Executions, Stop> {
    let mut states = vec![0; block.spaces.len()];
    let mut moves = Vec::new();
    follow(block, stem, &mut states, &mut moves, meter)?;
    let mut rounds: FxHashMap<Vec<u32>, usize> = FxHashMap::default();
    loop {
        if let Some(start) = rounds.insert(states.clone(), moves.len()) {
            let cycle = moves.split_off(start);
            return Ok(Executions { stem: moves, cycle });
        }
        follow(block, cycle, &mut states, &mut moves, meter)?;
    }
}

fn follow(
    block: &mut Block,
    tuples: &[u32],
    states: &mut [u32],
    moves: &mut Vec<(usize, Move)>,
    meter: &Meter,
) -> Result<(), Stop> {
    let lost = || Stop::fault("a step of the counterexample cannot be taken again");
    for tuple in tuples {
        for (trace, state) in states.iter_mut().enumerate() {
            let like = block.states(*tuple)[trace];
            let space = &mut block.spaces[trace];
            let target = space.follow(*state, like).ok_or_else(lost)?;
            moves
                .extend(space.moves(*state, target)?.ok_or_else(lost)?.into_iter().map(|each| (trace, each)));
            *state = target;
        }
        meter.borrow(64 * moves.len())?;
    }
    Ok(())
}
