use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use feasibility::{Limits, Stop, supervise};

use super::diagram::Diagram;
use crate::meter::Meter;

/// In the first order, the equality of two words needs a node for each value of one.
#[test]
fn sifting_shrinks_diagrams_and_keeps_their_functions() {
    const BITS: usize = 12;
    let limits = Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN };
    let size = supervise(limits, &mut |_| {}, |budget| {
        let meter = Meter::new(budget, usize::MAX, Stop::GaveUp);
        let everything = Diagram::everything(vec![1; 2 * BITS], 0, &meter)?;
        let mut equal = everything.clone();
        for place in 0..BITS {
            let [left, right] = [place, BITS + place].map(|variable| everything.cube(&[(variable, true)]));
            let (left, right) = (left?, right?);
            equal = equal.and(&left.ite(&right, &right.signed(false)?)?)?;
        }
        let random = &mut Rng::with_seed(0);
        for _ in 0..4000 {
            let left = random.u32(..1 << BITS);
            let right = if random.bool() { left } else { left ^ 1 << random.usize(..BITS) };
            let values: Vec<_> =
                (0..2 * BITS).map(|place| (place, (left | right << BITS) >> place & 1 == 1)).collect();
            assert_eq!(equal.and(&everything.cube(&values)?)?.is_empty(), left != right);
        }
        Ok(equal.size())
    });
    assert!(size.clone().unwrap() < 20 * BITS, "{size:?}");
}
