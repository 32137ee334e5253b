//! Keeps, for each state of the outermost traces, the least sets of partners that it has been reached with.
//!
//! Where a counterexample must outlast all partners, a run that does so from a larger set does it no later from a
//! smaller one. So the larger needs no search (De Wulf, Doyen, Henzinger and Raskin, 2006).

use rustc_hash::FxHashMap;

use super::level::Negation;
use super::rows::Rows;

/// The most sets that a new one is compared with.
const LONGEST_CHAIN: usize = 48;
/// Comparisons of sets with more members are remembered.
const LARGE: u32 = 32;

#[derive(Default)]
pub struct Antichains {
    keys: Rows<u32>,
    chains: Vec<Vec<Member>>,
    member_count: usize,
    is_subset: FxHashMap<(u32, u32), bool>,
}

#[derive(Clone, Copy)]
struct Member {
    state: u32,
    /// The state of the negation.
    set: u32,
    size: u32,
    /// One bit for each partner, by a hash.
    bits: u64,
}

impl Antichains {
    /// Adds a state with its set, and tells `subsumed` of those that need no search, itself included. Gives the work done.
    pub fn add(
        &mut self,
        key: &[u32],
        (state, set): (u32, u32),
        negation: &Negation,
        mut subsumed: impl FnMut(u32),
    ) -> usize {
        let size = negation.partners(set).len() as u32;
        let bit = |partner: u32| 1 << (partner.wrapping_mul(0x9e37_79b9) >> 26);
        let bits = if size > 8 * LARGE {
            u64::MAX
        } else {
            negation.partners(set).fold(0, |bits, partner| bits | bit(partner))
        };
        let (new, index) = (Member { state, set, size, bits }, self.keys.insert(key).0 as usize);
        self.chains.resize_with(self.keys.len() as usize, Vec::new);
        let chain = &mut self.chains[index];
        let mut is_subset = |small: &Member, large: &Member| {
            let compare = || {
                let mut others = negation.partners(large.set);
                negation
                    .partners(small.set)
                    .all(|partner| others.find(|other| *other >= partner) == Some(partner))
            };
            small.size <= large.size
                && small.bits & !large.bits == 0
                && if small.size > LARGE {
                    *self.is_subset.entry((small.set, large.set)).or_insert_with(compare)
                } else {
                    compare()
                }
        };
        let work = 1 + chain.len() / 8;
        if chain.iter().any(|old| is_subset(old, &new)) {
            subsumed(state);
            return work;
        }
        self.member_count -= chain.len();
        chain.extract_if(.., |old| is_subset(&new, old)).for_each(|old| subsumed(old.state));
        chain.insert(chain.partition_point(|old| old.size < size), new);
        chain.truncate(LONGEST_CHAIN);
        self.member_count += chain.len();
        work
    }

    pub fn bytes(&self) -> usize {
        self.keys.bytes() + 100 * self.chains.len() + 32 * self.member_count + 13 * self.is_subset.capacity()
    }
}
