//! Relational invariants, and ranking arguments that go through several phases.

use super::invariants::{self, Precision};
use super::ranking::{self, Depth};
use super::residue::Residue;
use super::{Proof, solver};
use crate::{Budget, Stop};

pub(super) fn prove(mut residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    let mut solver = solver(budget)?;
    invariants::strengthen(&mut residue, Precision::Octagons, &[], &mut solver)?;
    ranking::rank(&mut residue, Depth::Phases, &mut solver)?;
    residue.proof().ok_or_else(|| Stop::because("no multiphase ranking function"))
}
