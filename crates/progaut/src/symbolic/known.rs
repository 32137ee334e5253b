//! Drops the tests of a state that every link into it has just made. The runs stay the same, and still unfold.

use std::collections::BTreeSet;

use htsl_core::{Term, Var};

use super::{Link, System, is_choice};

impl System {
    /// The system without those of such tests that alone keep a variable live; `None` if there are none. A relation
    /// often defines its helper variables for both of its states. The `observed` variables are read after each link.
    #[doc(hidden)]
    pub fn without_repeated_tests(&self, observed: &[Var]) -> Option<System> {
        let mut known: Vec<BTreeSet<Term>> = vec![BTreeSet::new(); self.location_count()];
        for link in self.links().iter().filter(|link| link.source != System::ENTRY) {
            let is_of_state = |test: &Term| !test.variables().into_iter().any(is_choice);
            known[link.source].extend(link.transition.guard().conjuncts().into_iter().filter(is_of_state));
        }
        for Link { target, transition, .. } in self.links() {
            let made: BTreeSet<Term> = transition.guard().conjuncts().into_iter().collect();
            let mut successor = transition.successor();
            known[*target].retain(|test| {
                successor.apply(*test).conjuncts().iter().all(|part| part.is_true() || made.contains(part))
            });
        }
        let live = self.without(&known).live_variables_throughout(observed);
        for (tests, live) in known.iter_mut().zip(&live) {
            tests.retain(|test| test.variables().iter().any(|var| live.binary_search(var).is_err()));
        }
        known.iter().any(|tests| !tests.is_empty()).then(|| self.without(&known))
    }

    /// Without these tests of each location. It has the same locations and links.
    fn without(&self, tests: &[BTreeSet<Term>]) -> System {
        self.map_links(|_, link| {
            let mut rest = link.transition.guard().conjuncts();
            rest.retain(|part| !tests[link.source].contains(part));
            Some(link.with(link.transition.rewritten(Term::and(rest), |value| value)))
        })
    }
}
