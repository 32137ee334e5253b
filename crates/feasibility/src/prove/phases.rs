//! Relational invariants, and ranking arguments that go through several phases.

use super::invariants::{self, Precision};
use super::ranking::{self, Depth};
use super::residue::Residue;
use super::{Proof, solver};
use crate::{Budget, Stop};

pub(super) fn prove(mut residue: Residue, budget: &Budget) -> Result<Proof, Stop> {
    let mut solver = solver(budget)?;
    for precision in [Precision::Octagons, Precision::Rich] {
        invariants::strengthen(&mut residue, precision, &[], &mut solver)?;
        let mut ranked = residue.clone();
        ranking::rank(&mut ranked, Depth::Phases, &mut solver)?;
        if let Some(proof) = ranked.proof() {
            return Ok(proof);
        }
    }
    Err(Stop::because("no multiphase ranking function"))
}
