//! An order of a circuit's latches and inputs in which its diagrams tend to be small.
//!
//! A *group* is the bits of one variable, on all traces and with the inputs that choose its value; wide variables that
//! meet share one. Its bits are interleaved by significance. Groups that most constraints read come first. The others
//! move towards those that they share a constraint with (Aloul, Markov and Sakallah, FORCE, 2003), and an index goes
//! before what it selects from.

use std::cmp::Reverse;

use feasibility::Stop;
use htsl_problem::circuit::Gate;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::sequential::Circuit;
use crate::meter::Meter;

/// A diagram can afford to remember all of a variable with no more bits, while it reads another.
const MOST_NARROW_BITS: usize = 6;
const ROUNDS: usize = 40;

/// The groups that one constraint reads, each by the index of one of its gates, with whether it selects among values.
type Support = Vec<(usize, bool)>;

/// The gates of the latches and inputs, but for the inputs that latches take. The circuit must be relational.
pub fn order(circuit: &Circuit, meter: &Meter) -> Result<Vec<usize>, Stop> {
    let gates = circuit.gates.list();
    let (mut groups, mut firsts) = (UnionFind::new(gates.len()), FxHashMap::default());
    let (mut significance, mut is_wide) = (vec![0; gates.len()], vec![false; gates.len()]);
    for (name, word) in &circuit.gates.named {
        for (place, bit) in word.iter().enumerate() {
            groups.union(*firsts.entry(name).or_insert(bit.gate()), bit.gate());
            (significance[bit.gate()], is_wide[bit.gate()]) = (place, word.len() > MOST_NARROW_BITS);
        }
    }
    let mut is_leaf: Vec<bool> =
        gates.iter().map(|gate| matches!(gate, Gate::Input | Gate::Latch(_))).collect();
    for latch in &circuit.latches {
        groups.union(latch.now.gate(), latch.next.gate());
        (is_leaf[latch.next.gate()], is_wide[latch.next.gate()]) = (false, is_wide[latch.now.gate()]);
    }
    let mut supports = supports(circuit, meter)?;
    for support in &supports {
        let wide: Vec<usize> = support.iter().map(|(leaf, _)| *leaf).filter(|leaf| is_wide[*leaf]).collect();
        wide.windows(2).for_each(|pair| _ = groups.union(pair[0], pair[1]));
    }
    let group_of = groups.into_labeling();
    for support in &mut supports {
        support.iter_mut().for_each(|(leaf, _)| *leaf = group_of[*leaf]);
        support.sort_unstable_by_key(|&(group, selects)| (group, !selects));
        support.dedup_by_key(|(group, _)| *group);
    }
    supports.sort_unstable();
    supports.dedup();

    let mut leaves: Vec<usize> = (0..gates.len()).filter(|gate| is_leaf[*gate]).collect();
    let mut seen = FxHashSet::default();
    let declared = leaves.iter().map(|leaf| group_of[*leaf]).filter(|group| seen.insert(*group)).collect();
    let positions = positions(declared, supports, gates.len(), meter)?;
    leaves.sort_by_key(|leaf| (positions[group_of[*leaf]], Reverse(significance[*leaf])));
    Ok(leaves)
}

/// For each constraint, the leaves that it reads.
fn supports(circuit: &Circuit, meter: &Meter) -> Result<Vec<Support>, Stop> {
    let (gates, mut account) = (circuit.gates.list(), meter.account());
    let (mut supports, mut visits, mut entries) = (Vec::new(), vec![[usize::MAX; 2]; gates.len()], 0);
    for (number, constraint) in circuit.constraints.iter().enumerate() {
        let (mut support, mut pending, mut work) = (Vec::new(), vec![(constraint.gate(), false)], 0);
        while let Some((gate, selects)) = pending.pop() {
            if std::mem::replace(&mut visits[gate][usize::from(selects)], number) == number {
                continue;
            }
            work += 1;
            match gates[gate] {
                Gate::Input | Gate::Latch(_) => support.push((gate, selects)),
                Gate::Ite([test, then, otherwise]) if then != !otherwise => {
                    pending.extend([
                        (test.gate(), true),
                        (then.gate(), selects),
                        (otherwise.gate(), selects),
                    ]);
                }
                other => pending.extend(other.operands().iter().map(|operand| (operand.gate(), selects))),
            }
        }
        entries += support.len();
        account.set(32 * entries).and(meter.work(1 + work / 8))?;
        supports.push(support);
    }
    Ok(supports)
}

/// For each of `groups`, which are below `end`, its position and then what settles a tie.
fn positions(
    mut groups: Vec<usize>,
    mut supports: Vec<Support>,
    end: usize,
    meter: &Meter,
) -> Result<Vec<(usize, usize)>, Stop> {
    let mut readers = vec![0; end];
    supports.iter().flatten().for_each(|(group, _)| readers[*group] += 1);
    let mut counts: Vec<usize> = groups.iter().map(|group| readers[*group]).collect();
    counts.sort_unstable();
    let most_readers = (supports.len() / 2).min(4 * counts[counts.len() / 2].max(2));
    let is_control = |group: usize| readers[group] > most_readers;
    supports.iter_mut().for_each(|support| support.retain(|(group, _)| !is_control(*group)));
    supports.retain(|support| support.len() > 1);

    groups.sort_by_key(|group| !is_control(*group));
    let (mut position, mut pulls) = (vec![0; end], vec![(0.0, 0.0); end]);
    let (mut best, mut least_span) = (Vec::new(), usize::MAX);
    for _ in 0..ROUNDS {
        for (place, group) in groups.iter().enumerate() {
            (position[*group], pulls[*group]) = (place, (1e-9 * place as f64, 1e-9));
        }
        let mut span = 0;
        for support in &supports {
            let places = || support.iter().map(|(group, _)| position[*group]);
            span += places().max().unwrap_or(0) - places().min().unwrap_or(0);
            // The more groups a constraint reads, the less it says about each.
            let weight = 1.0 / support.len() as f64;
            let centre = weight * places().sum::<usize>() as f64;
            for (group, _) in support {
                pulls[*group] = (pulls[*group].0 + weight * centre, pulls[*group].1 + weight);
            }
            meter.work(1 + support.len() / 8)?;
        }
        if span < least_span {
            (best, least_span) = (groups.clone(), span);
        }
        let goal = |group: &usize| pulls[*group].0 / pulls[*group].1;
        groups.sort_by(|one, other| goal(one).total_cmp(&goal(other)));
    }

    let mut positions = vec![(0, 0); end];
    (1..).zip(best).for_each(|(place, group)| positions[group] = (2 * place, place));
    for support in supports {
        let (indices, data): (Support, Support) = support.into_iter().partition(|(_, selects)| *selects);
        let first = data.iter().map(|(group, _)| 2 * positions[*group].1 - 1).min().unwrap_or(usize::MAX);
        if 3 * indices.len() < data.len() {
            indices.iter().for_each(|(group, _)| positions[*group].0 = positions[*group].0.min(first));
        }
    }
    Ok(positions)
}
