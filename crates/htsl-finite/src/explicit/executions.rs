//! Turns a lasso of the outermost level back into moves of its programs.
//!
//! The lasso's states may stand for others that look the same, so its cycle is followed through the true
//! states until those repeat too.

use feasibility::Stop;
use progaut::Move;
use rustc_hash::FxHashMap;

use super::level::Level;
use crate::meter::Meter;
use htsl_problem::finding::Run;

/// `stem` and `cycle` are states of `level`.
pub fn executions<'a>(
    level: &mut Level<'a, '_>,
    stem: &[u32],
    cycle: &[u32],
    meter: &'a Meter<'a>,
) -> Result<Run, Stop> {
    let path = [&[0], stem, cycle].concat();
    let steps = path.windows(2).map(|pair| level.step_between(pair[0], pair[1])?.ok_or_else(lost));
    let steps: Vec<Vec<u32>> = steps.collect::<Result<_, _>>()?;
    let (stem, cycle) = steps.split_at(stem.len());
    let mut states = vec![0; level.spaces.len()];
    let (mut moves, mut account) = (Vec::new(), meter.account());
    follow(level, stem, &mut states, &mut moves)?;
    let mut rounds: FxHashMap<Vec<u32>, usize> = FxHashMap::default();
    loop {
        if let Some(start) = rounds.insert(states.clone(), moves.len()) {
            let cycle = moves.split_off(start);
            return Ok(Run::lasso(moves, cycle));
        }
        follow(level, cycle, &mut states, &mut moves)?;
        account.set(64 * moves.len())?;
    }
}

fn follow(
    level: &Level,
    steps: &[Vec<u32>],
    states: &mut [u32],
    moves: &mut Vec<(usize, Move)>,
) -> Result<(), Stop> {
    for step in steps {
        for (trace, (state, like)) in states.iter_mut().zip(step).enumerate() {
            let mut space = level.spaces[trace].borrow_mut();
            let target = space.follow(*state, *like).ok_or_else(lost)?;
            moves
                .extend(space.moves(*state, target)?.ok_or_else(lost)?.into_iter().map(|each| (trace, each)));
            *state = target;
        }
    }
    Ok(())
}

fn lost() -> Stop {
    Stop::fault("a step of the counterexample cannot be taken again")
}
