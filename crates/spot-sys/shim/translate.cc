// LTL text in, a state-based Büchi automaton in the HOA format out, behind a C interface.
//
// No exception leaves this file. Spot keeps global state, so the caller allows one call at a time.

#ifdef PINNED_SPOT
#include "pinned_spot.hh"
#else
#include "installed_spot.hh"
#endif

#include <cstddef>
#include <exception>
#include <sstream>

namespace {

// Mirrored in src/linked.rs.
enum Status : int { translated = 0, too_large = 1, failed = 2 };
using Receiver = void (*)(void* context, const char* text, std::size_t length);

const unsigned most_states = 100000;
const unsigned most_edges = 2000000;
// Determinisation is exponential and simulation worse than quadratic; both are optional.
const unsigned most_determinised_states = 512;
const unsigned most_simulated_states = 512;

// Left to itself, Spot fills a table of 2^19 nodes first, which takes longer than most translations.
// This one starts small and doubles.
void start_bdd_library() {
  if (bdd_isrunning()) return;
  bdd_init(1 << 12, 2);
  bdd_setcacheratio(8);
  bdd_setvarnum(2);
  bdd_setmaxincrease(1 << 20);
  bdd_gbc_hook(nullptr);  // The default hook prints.
}

bool is_worth_simulating(const spot::twa_graph_ptr& automaton) {
  return spot::stats_reachable(as_twa(automaton)).states <= most_simulated_states;
}

spot::twa_graph_ptr with_accepting_states(const spot::twa_graph_ptr& automaton) {
  return spot::degeneralize(automaton, /*use_z_lvl=*/true, /*use_cust_acc_orders=*/false,
                            /*use_lvl_cache=*/1, /*skip_levels=*/true, /*ignaccsl=*/false,
                            /*remove_extra_scc=*/true);
}

// Null if the automaton is too large.
spot::twa_graph_ptr translate(const std::string& text, bool thorough) {
  start_bdd_library();
  auto dictionary = new_dictionary();
  spot::tl_simplifier simplifier(dictionary);
  // A formula cannot be copied without the headers, so it is read again; the simplifier has a cache.
  auto formula = [&] {
    return simplifier.simplify(spot::parse_formula(text, spot::default_environment::instance()));
  };

  const SizeLimit limit(most_states, most_edges);
  auto automaton = spot::ltl_to_tgba_fm(
      formula(), dictionary, /*exprop=*/thorough, /*symb_merge=*/true,
      /*branching_postponement=*/false, /*fair_loop_approx=*/false, /*unobs=*/nullptr,
      /*simplifier=*/nullptr, /*unambiguous=*/false, as_aborter(limit), /*label_with_ltl=*/false);
  if (!automaton) return nullptr;
  automaton = spot::scc_filter(automaton, /*remove_all_useless=*/true, /*given_si=*/nullptr,
                               /*keep_one_color=*/false);

  // All that follows enumerates letters.
  if (!thorough) return with_accepting_states(automaton);

  // minimize_wdba keeps the language of an obligation, and of nothing else.
  if (spot::minimize_obligation_guaranteed_to_work(automaton, formula())) {
    const SizeLimit small(most_determinised_states, most_edges);
    if (auto minimal = spot::minimize_wdba(automaton, as_aborter(small))) return with_accepting_states(minimal);
  }

  const int default_pruning = -1;
  if (is_worth_simulating(automaton)) automaton = spot::iterated_simulations(automaton, default_pruning);
  automaton = with_accepting_states(automaton);
  if (is_worth_simulating(automaton)) automaton = spot::iterated_simulations_sba(automaton, default_pruning);
  return automaton;
}

}  // namespace

extern "C" const char* spot_shim_version() noexcept { return spot::version(); }

// Hands `receive` the automaton or the error message; nothing if the status is `too_large`.
extern "C" int spot_shim_translate(const char* formula, std::size_t length, bool thorough,
                                   Receiver receive, void* context) noexcept {
  try {
    auto automaton = translate(std::string(formula, length), thorough);
    if (!automaton) return too_large;
    std::ostringstream stream;
    stream.exceptions(std::ios::badbit | std::ios::failbit);
    spot::print_hoa(stream, as_twa(automaton), nullptr);
    const std::string text = stream.str();
    receive(context, text.data(), text.size());
    return translated;
  } catch (const std::exception& error) {
    receive(context, error.what(), std::char_traits<char>::length(error.what()));
    return failed;
  } catch (...) {
    return failed;
  }
}
