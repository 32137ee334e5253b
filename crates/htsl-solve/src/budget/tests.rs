use std::sync::{Arc, Mutex};

use super::*;
use crate::testing::run;

fn endless<T>(budget: &Budget) -> Result<T, Stop> {
    loop {
        budget.spend(100)?;
    }
}

#[test]
fn an_endless_search_does_not_keep_another_from_winning() {
    let slow = |budget: &Budget| (0..1_000).try_for_each(|_| budget.spend(100)).map(|()| 7);
    assert_eq!(run(move |budget| budget.race(vec![Search::new(endless), Search::new(slow)])), Ok(7));
}

#[test]
fn a_lost_race_gives_each_reason_and_survives_a_panic() {
    let searches: Vec<Search<()>> =
        vec![Search::new(|_| Err(Stop::because("too deep"))), Search::new(|_| panic!("on purpose"))];
    assert_eq!(
        run(|budget| budget.race(searches)),
        Err("too deep; internal error: a search panicked".to_owned())
    );
}

#[test]
fn an_attempt_ends_with_its_allowance_even_within_a_further_race() {
    let nested = |budget: &Budget| budget.race::<()>(vec![Search::new(endless), Search::new(endless)]);
    assert_eq!(run(move |budget| budget.attempt(50_000, nested)), Ok(None));
}

#[test]
fn one_job_shares_the_work_by_weight_and_in_the_same_order_every_time() {
    let order = || {
        let log = Arc::new(Mutex::new(Vec::new()));
        let search = |name: char, share: f64| {
            let log = Arc::clone(&log);
            let work = move |budget: &Budget| {
                (0..400).try_for_each(|_| {
                    lock(&log).push(name);
                    budget.spend(500)
                })
            };
            Search::new(work).with_share(share)
        };
        let searches = vec![search('a', 1.0), search('b', 0.25)];
        run(|budget| budget.race(searches)).expect("the first search ends");
        let mut turns = lock(&log).clone();
        turns.truncate(turns.iter().rposition(|name| *name == 'a').unwrap_or(0));
        turns
    };
    let turns = order();
    assert_eq!(turns, order());
    assert!((70..130).contains(&turns.iter().filter(|name| **name == 'b').count()));
}

#[test]
fn a_search_with_a_small_share_waits_before_a_long_turn() {
    let long = |budget: &Budget| budget.wait_to_afford(50_000).map(|()| "long");
    let steady = |work: u64| {
        move |budget: &Budget| (0..work / 100).try_for_each(|_| budget.spend(100)).map(|()| "steady")
    };
    let winner = |work: u64| {
        run(move |budget| budget.race(vec![Search::new(long).with_share(0.1), Search::new(steady(work))]))
    };
    assert_eq!([winner(400_000), winner(700_000)], [Ok("steady"), Ok("long")]);
}

#[test]
fn a_search_that_has_used_up_its_stamina_falls_behind() {
    let steady = |name: &'static str, work: u64| {
        Search::new(move |budget: &Budget| (0..work / 100).try_for_each(|_| budget.spend(100)).map(|()| name))
    };
    let winner = |stamina: u64| {
        run(move |budget| {
            budget.race(vec![steady("short", 200_000).with_stamina(stamina), steady("long", 400_000)])
        })
    };
    assert_eq!([winner(200_000), winner(20_000)], [Ok("short"), Ok("long")]);
}

#[test]
fn an_answer_is_passed_on_at_once_however_small_its_share() {
    let slight = |budget: &Budget| {
        let ends_deep_in_debt = |budget: &Budget| budget.spend(300).map(|()| "slight");
        budget.race(vec![Search::new(ends_deep_in_debt)])
    };
    let steady = |budget: &Budget| (0..1_000).try_for_each(|_| budget.spend(100)).map(|()| "steady");
    let searches = move || vec![Search::new(slight).with_share(0.001), Search::new(steady)];
    assert_eq!(run(move |budget| budget.race(searches())), Ok("slight"));
}

#[test]
fn a_fault_stays_on_record_when_an_attempt_or_a_lost_race_swallows_it() {
    let messages = run(|budget| {
        budget.attempt::<()>(1_000, |_| Stop::tolerate::<()>(Err(Stop::fault("one"))).map(drop))?;
        budget.race(vec![Search::new(|_| Err(Stop::fault("two"))), Search::new(|_| Ok(()))])?;
        Ok(budget.faults().messages())
    });
    assert_eq!(messages, Ok(vec!["internal error: one".to_owned(), "internal error: two".to_owned()]));
}

#[test]
fn a_technique_that_is_switched_off_does_not_run() {
    let winner = run(|budget| {
        budget.switch_off([Technique::Game]);
        budget.race(vec![
            Search::new(|_| Ok(1)).by(Technique::Game),
            Search::new(|_| Ok(2)).by(Technique::Lasso),
        ])
    });
    assert_eq!(winner, Ok(2));
}
