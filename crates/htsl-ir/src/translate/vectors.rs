//! The instructions that move lanes, or bits between lanes.

use super::function::{Builder, Lane, widths};
use super::operations::mismatch;
use crate::text::tree::{Type, Typed};
use crate::{Binary, Cast, Constant, Operand, Problem};

impl<'a> Builder<'a, '_> {
    /// Lane 0 holds the lowest bits, as on every little-endian target.
    pub fn bitcast(&mut self, value: &Typed<'a>, ty: &Type<'a>) -> Result<Vec<Lane>, Problem> {
        let (sources, widths) = (self.lanes(value)?, widths(&*self.unit.layout.shape(ty)?)?);
        let (Some(first), Some(&width)) = (sources.first(), widths.first()) else { return Err(mismatch()) };
        let (from, to) = (usize::from(first.width), usize::from(width));
        if from * sources.len() != to * widths.len() {
            return Err(mismatch());
        }
        let mut lanes = Vec::new();
        for low in (0..widths.len()).map(|index| index * to) {
            let mut whole = None;
            for (index, source) in sources.iter().enumerate().take((low + to).div_ceil(from)).skip(low / from)
            {
                let start = index * from;
                let part =
                    self.with_number(Binary::LogicalShiftRight, *source, low.saturating_sub(start) as u64);
                let part = self.resize(Cast::Unsigned, part, width);
                let part = self.with_number(Binary::ShiftLeft, part, start.saturating_sub(low) as u64);
                whole = Some(whole.map_or(part, |below| self.binary(Binary::Or, below, part)));
            }
            lanes.extend(whole);
        }
        Ok(lanes)
    }

    /// The number that `lane` is, or `None` for `undef` and `poison`.
    fn lane_number(&self, lane: Lane) -> Result<Option<usize>, Problem> {
        let computed = || Problem::unsupported("a computed index into a vector");
        let Operand::Constant(constant) = lane.operand else { return Err(computed()) };
        match self.tables.constants[constant.0 as usize] {
            Constant::Integer { value, .. } => Ok(usize::try_from(value).ok()),
            Constant::Undefined { .. } | Constant::Poison { .. } => Ok(None),
            _ => Err(computed()),
        }
    }

    fn pick(&mut self, lanes: &[Lane], index: Lane) -> Result<Lane, Problem> {
        let width = lanes.first().ok_or_else(mismatch)?.width;
        let picked = self.lane_number(index)?.and_then(|index| lanes.get(index).copied());
        // Before LLVM 16, an `undef` in a mask gives `undef`.
        let is_undefined = matches!(index.operand, Operand::Constant(constant)
            if matches!(self.tables.constants[constant.0 as usize], Constant::Undefined { .. }));
        let missing = if is_undefined { Constant::Undefined { width } } else { Constant::Poison { width } };
        Ok(picked
            .unwrap_or_else(|| Lane { operand: Operand::Constant(self.tables.constant(missing)), width }))
    }

    pub fn extract_element(&mut self, vector: &Typed<'a>, index: &Typed<'a>) -> Result<Lane, Problem> {
        let (lanes, index) = (self.lanes(vector)?, self.scalar(index)?);
        self.pick(&lanes, index)
    }

    pub fn insert_element(
        &mut self,
        vector: &Typed<'a>,
        element: &Typed<'a>,
        index: &Typed<'a>,
    ) -> Result<Vec<Lane>, Problem> {
        let (mut lanes, element, index) = (self.lanes(vector)?, self.scalar(element)?, self.scalar(index)?);
        let Some(lane) = self.lane_number(index)?.and_then(|index| lanes.get_mut(index)) else {
            return Err(Problem::unsupported("an index past the end of a vector"));
        };
        *lane = element;
        Ok(lanes)
    }

    pub fn shuffle(
        &mut self,
        first: &Typed<'a>,
        second: &Typed<'a>,
        mask: &Typed<'a>,
    ) -> Result<Vec<Lane>, Problem> {
        let both = [self.lanes(first)?, self.lanes(second)?].concat();
        self.lanes(mask)?.into_iter().map(|index| self.pick(&both, index)).collect()
    }
}
