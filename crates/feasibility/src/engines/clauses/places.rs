//! Variables and arrays that hold a *place*: one of a few constants, in whose order a thread or a mode mostly moves on.

use htsl_core::Term;

/// Bounds on `holder`, which has one of `places`. They take in those that `literal` allows, and on either side all
/// up to the first that is not empty.
pub(super) fn widest_stretch(
    literal: Term,
    holder: Term,
    places: &[Term],
    is_empty: &mut impl FnMut(&Term) -> bool,
) -> [Term; 2] {
    let allows = |place: &Term| {
        literal.rewrite(&mut [(holder, *place)].into_iter().collect(), &mut |_| None).is_true()
    };
    let (Some(first), Some(last)) = (places.iter().position(allows), places.iter().rposition(allows)) else {
        return [literal, true.into()];
    };
    if !places[first..last].iter().all(allows) {
        return [literal, true.into()];
    }
    let mut is_taken = |place: &&Term| !is_empty(&holder.equals(**place));
    let above = places[..first].iter().rfind(&mut is_taken).map(|place| place.less_than(holder));
    let below = places[last + 1..].iter().find(is_taken).map(|place| holder.less_than(*place));
    let mut bounds = above.into_iter().chain(below);
    [(); 2].map(|()| bounds.next().unwrap_or(true.into()))
}
