use super::*;

/// An automaton in which no transition enters state 0.
pub(crate) fn random_automaton(random: &mut fastrand::Rng, letters: u32) -> Buchi {
    let count = random.u32(1..=6);
    let accepting_share = random.u8(1..=4);
    let accepting: Vec<bool> = (0..=count).map(|_| random.u8(..4) < accepting_share).collect();
    let forwards_only = random.u8(..4) == 0;
    let mut exploration = Exploration::new(0, false);
    while let Some(state) = exploration.next_state() {
        for _ in 0..random.u32(1..=2 * letters + 1) {
            let target = random.u32(if forwards_only { state.max(1) } else { 1 }..=count);
            exploration.add_transition(random.u32(..letters), target, accepting[target as usize]);
        }
    }
    exploration.automaton().clone()
}

pub(crate) fn random_word(random: &mut fastrand::Rng, letters: u32) -> (Vec<u32>, Vec<u32>) {
    let (stem, cycle) = (random.usize(1..5), random.usize(1..6));
    let mut word = |length| (0..length).map(|_| random.u32(..letters)).collect();
    (word(stem), word(cycle))
}

fn reaches(automaton: &Buchi, start: u32, end: u32) -> bool {
    let mut reached = vec![start];
    let mut next = 0;
    while let Some(state) = reached.get(next).copied() {
        for transition in automaton.transitions(state) {
            if transition.target == end {
                return true;
            }
            if !reached.contains(&transition.target) {
                reached.push(transition.target);
            }
        }
        next += 1;
    }
    false
}

#[test]
fn components_and_useful_states_agree_with_plain_search() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let automaton = random_automaton(&mut random, 1);
        let (components, useful) = (Components::of(&automaton), automaton.useful_states());
        for one in automaton.states() {
            for other in automaton.states().filter(|other| *other != one) {
                let both_ways = reaches(&automaton, one, other) && reaches(&automaton, other, one);
                assert_eq!(components.joins(one, other), both_ways);
            }
            let accepts_at = |knot| {
                automaton.is_accepting(knot)
                    && reaches(&automaton, one, knot)
                    && reaches(&automaton, knot, knot)
            };
            assert_eq!(useful[one as usize], automaton.states().any(accepts_at));
        }
    }
}

#[test]
fn a_lasso_is_found_exactly_when_a_word_is_accepted() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let automaton = random_automaton(&mut random, 2);
        let lasso = automaton.accepted_lasso();
        assert_eq!(lasso.is_some(), automaton.useful_states()[0]);
        if let Some(Lasso { stem, cycle }) = lasso {
            let letters = |path: &[Transition]| path.iter().map(|each| each.letter).collect::<Vec<_>>();
            assert!(automaton.accepts(&letters(&stem), &letters(&cycle)));
        }
    }
}
