//! Makes one state of those that have got to one position by different paths.

use std::rc::Rc;

use htsl_words::{Graph, Word};

use crate::Settings;
use crate::memory::{Object, blend};
use crate::state::{Frame, Path, Scalar, State};

/// As few states as stand for the same runs. Those that have parted last are merged first, so that their decisions cancel.
pub fn all(graph: &mut Graph, mut states: Vec<State>, settings: Settings) -> Vec<State> {
    let mut merged = Vec::new();
    while let Some(counts) = states.first().map(|first| first.counts) {
        let (mut alike, others): (Vec<State>, _) =
            states.into_iter().partition(|state| !settings.counts_marks || state.counts == counts);
        alike.sort_by(|left, right| left.path.decisions.cmp(&right.path.decisions));
        while let Some(index) =
            (1..alike.len()).max_by_key(|index| shared(&alike[index - 1].path, &alike[*index].path))
        {
            let other = alike.remove(index);
            two(graph, &mut alike[index - 1], &other, settings);
        }
        merged.extend(alike);
        states = others;
    }
    merged
}

fn shared(left: &Path, right: &Path) -> usize {
    left.decisions.iter().zip(&right.decisions).take_while(|(left, right)| left == right).count()
}

fn conjunction(graph: &mut Graph, bits: &[Word]) -> Word {
    bits.iter().fold(Graph::TRUE, |all, bit| graph.and(all, *bit))
}

fn two(graph: &mut Graph, state: &mut State, other: &State, settings: Settings) {
    let (common, path) = (shared(&state.path, &other.path), &mut state.path);
    let (is_own, is_other) =
        (conjunction(graph, &path.decisions[common..]), conjunction(graph, &other.path.decisions[common..]));
    path.decisions.truncate(common);
    path.decided = conjunction(graph, &path.decisions);
    let is_either = graph.or(is_own, is_other);
    path.decide(graph, is_either);
    path.assumed = graph.ite(is_own, path.assumed, other.path.assumed);
    path.promised = graph.ite(is_own, path.promised, other.path.promised);
    path.consequences.retain(|consequence| other.path.consequences.contains(consequence));

    // Every decision has been observed, so two runs in step agree on it.
    let is_own = if settings.is_in_step { graph.released(is_own) } else { is_own };
    state.counts = state.counts.greater(other.counts);
    state.choices = state.choices.max(other.choices);
    for (frame, other) in state.frames.iter_mut().zip(&other.frames) {
        frames(graph, is_own, frame, other);
    }
    for (_, object) in state.objects.iter_mut().filter(|(id, _)| !other.objects.contains_key(id)) {
        Rc::make_mut(object).is_live = graph.ite(is_own, object.is_live, Graph::FALSE);
    }
    for (id, other) in &other.objects {
        let absent = || Rc::new(Object::new(other.size, Graph::FALSE, other.base));
        let own = state.objects.entry(*id).or_insert_with(absent);
        if !Rc::ptr_eq(own, other) {
            *own = Rc::new(objects(graph, is_own, own, other));
        }
    }
}

fn frames(graph: &mut Graph, is_own: Word, frame: &mut Frame, other: &Frame) {
    for (rounds, other) in frame.rounds.iter_mut().zip(&other.rounds) {
        (rounds.open, rounds.choices) = (rounds.open.max(other.open), rounds.choices.min(other.choices));
    }
    frame.adopt_objects(other);
    if Rc::ptr_eq(&frame.registers, &other.registers) {
        return;
    }
    for (own, other) in Rc::make_mut(&mut frame.registers).iter_mut().zip(other.registers.iter()) {
        // A register that only one path has set is not read any more.
        *own = own.zip(*other).map(|(own, other)| Scalar {
            word: graph.ite(is_own, own.word, other.word),
            poison: graph.ite(is_own, own.poison, other.poison),
        });
    }
}

fn objects(graph: &mut Graph, is_own: Word, own: &Object, other: &Object) -> Object {
    let mut merged = if own.is_live == Graph::FALSE { other.clone() } else { own.clone() };
    merged.is_live = graph.ite(is_own, own.is_live, other.is_live);
    if own.is_live == Graph::FALSE || other.is_live == Graph::FALSE {
        return merged;
    }
    merged.size = graph.ite(is_own, own.size, other.size);
    merged.base = graph.ite(is_own, own.base, other.base);
    let mut done = 0;
    for offset in own.offsets_with(other, Rc::ptr_eq) {
        if offset >= done && own.written(offset) != other.written(offset) {
            let length = own.field_with(other, graph, offset);
            let (first, second) = (own.read(graph, offset, length), other.read(graph, offset, length));
            merged.write(offset, blend(graph, is_own, &first, &second));
            done = offset + length;
        }
    }
    merged
}
