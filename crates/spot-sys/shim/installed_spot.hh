// The real headers of an installed Spot, and the few names that pinned_spot.hh has to improvise.

#pragma once

#include <spot/misc/version.hh>
#include <spot/tl/parse.hh>
#include <spot/tl/simplify.hh>
#include <spot/twaalgos/degen.hh>
#include <spot/twaalgos/hoa.hh>
#include <spot/twaalgos/ltl2tgba_fm.hh>
#include <spot/twaalgos/minimize.hh>
#include <spot/twaalgos/sccfilter.hh>
#include <spot/twaalgos/simulation.hh>
#include <spot/twaalgos/stats.hh>

namespace {

using SizeLimit = spot::output_aborter;

const spot::output_aborter* as_aborter(const SizeLimit& limit) { return &limit; }

spot::const_twa_ptr as_twa(const spot::twa_graph_ptr& automaton) { return automaton; }

spot::bdd_dict_ptr new_dictionary() { return spot::make_bdd_dict(); }

}  // namespace
