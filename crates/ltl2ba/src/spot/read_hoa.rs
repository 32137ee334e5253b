//! Reads the HOA that Spot prints for a state-based Büchi automaton, and refuses all other HOA.

use crate::buchi::DraftState;
use crate::{Buchi, Literal};

pub(super) fn read(text: &str) -> Option<Buchi> {
    let (header, body) = text.trim_end().strip_suffix("--END--")?.split_once("--BODY--\n")?;
    let field = |name: &str| header.lines().find_map(|line| line.strip_prefix(name));
    let state_count: usize = field("States: ")?.parse().ok()?;
    let state = |number: &str| number.parse().ok().filter(|&state: &usize| state < state_count);
    let names = field("AP: ")?.split(' ').skip(1);
    let atoms: Vec<usize> =
        names.map(|name| name.trim_matches('"').strip_prefix('p')?.parse().ok()).collect::<Option<_>>()?;
    let all_accept = match field("Acceptance: ")? {
        "0 t" => true,
        "1 Inf(0)" => false,
        _ => return None,
    };

    let mut draft = vec![DraftState::default(); state_count];
    let mut source = None;
    for line in body.lines() {
        if let Some(heading) = line.strip_prefix("State: ") {
            let marked = heading.strip_suffix(" {0}");
            let number = state(marked.unwrap_or(heading))?;
            draft[number].accepting = all_accept || marked.is_some();
            source = Some(number);
        } else {
            let (label, target) = line.strip_prefix('[')?.split_once("] ")?;
            for cube in label.split(" | ").filter(|&cube| cube != "f") {
                draft[source?].moves.push((read_cube(cube, &atoms)?, state(target)?));
            }
        }
    }
    Some(Buchi::from_draft(draft, state(field("Start: ")?)?))
}

fn read_cube(text: &str, atoms: &[usize]) -> Option<Vec<Literal>> {
    if text == "t" {
        return Some(Vec::new());
    }
    let read_literal = |text: &str| {
        let negated = text.strip_prefix('!');
        let index: usize = negated.unwrap_or(text).parse().ok()?;
        Some(Literal { atom: *atoms.get(index)?, positive: negated.is_none() })
    };
    text.split('&').map(read_literal).collect()
}
