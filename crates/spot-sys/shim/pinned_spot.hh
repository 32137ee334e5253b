// Stands in for Spot's headers, which the pinned wheel (spottl 2.13.0.1) lacks.
//
// It declares only what translate.cc calls, and is valid for that one build. No member of a Spot class
// is defined here: the linker could pick such a definition over the library's own.

#pragma once

#include <cmath>
#include <iosfwd>
#include <memory>
#include <set>
#include <string>

extern "C" {
int bdd_isrunning();
int bdd_init(int nodes, int cache_entries);
int bdd_setvarnum(int);
int bdd_setcacheratio(int);
int bdd_setmaxincrease(int);
void* bdd_gbc_hook(void*);

// The wheel was compiled against a glibc that still let new programs link this symbol.
double __exp2_finite(double x) { return std::exp2(x); }
}

namespace spot {

class environment;
class output_aborter;
class scc_info;
class twa;
class twa_graph;

using twa_graph_ptr = std::shared_ptr<twa_graph>;
using const_twa_graph_ptr = std::shared_ptr<const twa_graph>;

// One counted reference. The library exports no copy constructor, so each value is made in place.
class formula {
 public:
  formula(const formula&) = delete;
  ~formula();

 private:
  const void* node_;
};

// Sized generously: the library's constructors decide what lies in these two.
class bdd_dict {
 public:
  bdd_dict();
  ~bdd_dict();

 private:
  alignas(16) char storage_[1024];
};

class tl_simplifier {
 public:
  explicit tl_simplifier(const std::shared_ptr<bdd_dict>&);
  ~tl_simplifier();
  formula simplify(formula);

 private:
  alignas(16) char storage_[256];
};

class default_environment {
 public:
  // Really a default_environment&, whose only base this is.
  static environment& instance();
};

struct twa_statistics {
  unsigned edges;
  unsigned states;
};

const char* version();
formula parse_formula(const std::string&, environment&);
twa_graph_ptr ltl_to_tgba_fm(formula, const std::shared_ptr<bdd_dict>&, bool, bool, bool, bool,
                             const std::set<formula>*, tl_simplifier*, bool, const output_aborter*, bool);
twa_graph_ptr scc_filter(const const_twa_graph_ptr&, bool, scc_info*, bool);
bool minimize_obligation_guaranteed_to_work(const const_twa_graph_ptr&, formula);
twa_graph_ptr minimize_wdba(const const_twa_graph_ptr&, const output_aborter*);
twa_graph_ptr iterated_simulations(const const_twa_graph_ptr&, int);
twa_graph_ptr iterated_simulations_sba(const const_twa_graph_ptr&, int);
twa_graph_ptr degeneralize(const const_twa_graph_ptr&, bool, bool, int, bool, bool, bool);
twa_statistics stats_reachable(const std::shared_ptr<const twa>&);
std::ostream& print_hoa(std::ostream&, const std::shared_ptr<const twa>&, const char*);

}  // namespace spot

namespace {

// The layout of spot::output_aborter, whose constructor exists only in the headers.
struct SizeLimit {
  unsigned max_states;
  unsigned max_edges;
  mutable bool states_exceeded = false;

  SizeLimit(unsigned states, unsigned edges) : max_states(states), max_edges(edges) {}
};

const spot::output_aborter* as_aborter(const SizeLimit& limit) {
  return reinterpret_cast<const spot::output_aborter*>(&limit);
}

// twa is twa_graph's only base, so the two share an address.
std::shared_ptr<const spot::twa> as_twa(const spot::twa_graph_ptr& automaton) {
  return std::reinterpret_pointer_cast<const spot::twa>(automaton);
}

// Not make_shared: the library holds that instantiation, with the real size. The deleter's own type
// keeps this one apart.
std::shared_ptr<spot::bdd_dict> new_dictionary() {
  return {new spot::bdd_dict, [](spot::bdd_dict* dictionary) { delete dictionary; }};
}

}  // namespace
