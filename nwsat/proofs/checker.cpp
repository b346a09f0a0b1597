#include "checker.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <unordered_map>
#include <vector>

namespace nwsat {
namespace {

// As in binary DRAT, variable v is the literal 2v, and its negation 2v + 1.
using Literal = u32;
using Clause = std::vector<Literal>;
Literal negated(Literal literal) { return literal ^ 1; }

class Checker {
 public:
  explicit Checker(size_t variables) : is_true_(2 * variables + 2), watchers_(is_true_.size()) {}

  bool is_refuted() const { return is_refuted_; }

  // A clause must be sorted, with no literal twice.
  void add(Clause clause) {
    if (is_refuted_ ||
        std::any_of(clause.begin(), clause.end(), [&](auto x) { return is_true_[x]; }))
      return;
    const u64 hash = hash_of(clause);
    const auto is_free = [&](Literal literal) { return !is_false(literal); };
    const auto free = std::partition(clause.begin(), clause.end(), is_free) - clause.begin();
    if (free == 1) set(clause[0]);
    if (free <= 1) {
      is_refuted_ = free == 0 || meets_conflict();
      return;
    }
    const auto start = static_cast<u32>(store_.size());
    store_.push_back(static_cast<u32>(clause.size()));
    store_.insert(store_.end(), clause.begin(), clause.end());
    watchers_[clause[0]].push_back({start, clause[1]});
    watchers_[clause[1]].push_back({start, clause[0]});
    by_hash_.emplace(hash, start);
  }

  // If two clauses share a hash, the wrong one may go. That could only fail a right proof.
  void forget(const Clause& clause) {
    const auto found = by_hash_.find(hash_of(clause));
    if (found == by_hash_.end()) return;
    store_[found->second] = kForgotten;
    by_hash_.erase(found);
  }

  bool implies(const Clause& lemma) {
    const size_t settled = trail_.size();
    bool conflict = false;
    for (const Literal literal : lemma) {
      conflict |= is_true_[literal];
      if (!conflict && !is_false(literal)) set(negated(literal));
    }
    conflict = conflict || meets_conflict();
    for (; trail_.size() > settled; trail_.pop_back()) is_true_[trail_.back()] = false;
    propagated_ = settled;
    return conflict;
  }

 private:
  struct Watcher {
    u32 start;        // of its clause in the store
    Literal another;  // of that clause: while it is true, the clause need not be looked at
  };
  static constexpr u32 kForgotten = 0;  // in place of a clause's size

  static u64 hash_of(const Clause& clause) {
    u64 hash = 0;
    for (const Literal literal : clause)
      hash = ((hash ^ hash >> 29) + literal) * 0x9e3779b97f4a7c15;
    return hash;
  }

  bool is_false(Literal literal) const { return is_true_[negated(literal)]; }

  void set(Literal literal) {
    is_true_[literal] = true;
    trail_.push_back(literal);
  }

  bool meets_conflict() {
    while (propagated_ < trail_.size())
      if (!visit_watchers(negated(trail_[propagated_++]))) return true;
    return false;
  }

  // Each clause that watches this false literal finds another, or sets its last one. Returns false
  // if one has none left.
  bool visit_watchers(Literal falsified) {
    std::vector<Watcher>& watchers = watchers_[falsified];
    Watcher *next = watchers.data(), *kept = next, *const end = next + watchers.size();
    bool is_consistent = true;
    while (next != end && is_consistent) {
      const Watcher watcher = *next++;
      if (is_true_[watcher.another]) {
        *kept++ = watcher;
        continue;
      }
      const u32 size = store_[watcher.start];
      if (size == kForgotten) continue;
      Literal* const clause = &store_[watcher.start + 1];
      const Literal other = clause[0] == falsified ? clause[1] : clause[0];
      if (!is_true_[other]) {
        Literal* spare = clause + 2;
        while (spare != clause + size && is_false(*spare)) ++spare;
        if (spare != clause + size) {
          clause[0] = other, clause[1] = *spare, *spare = falsified;
          watchers_[clause[1]].push_back({watcher.start, other});
          continue;
        }
        is_consistent = !is_false(other);
        if (is_consistent) set(other);
      }
      *kept++ = {watcher.start, other};
    }
    watchers.erase(watchers.begin() + (kept - watchers.data()),
                   watchers.begin() + (next - watchers.data()));
    return is_consistent;
  }

  std::vector<u16> is_true_;  // for each literal; a byte could alias the other lists, which is slow
  std::vector<std::vector<Watcher>> watchers_;
  std::vector<u32> store_;  // each clause as its size and its literals
  std::unordered_multimap<u64, u32> by_hash_;
  std::vector<Literal> trail_;  // the true literals, in the order in which they were set
  size_t propagated_ = 0;       // of the trail
  bool is_refuted_ = false;
};

void tidy(Clause& clause) {
  std::sort(clause.begin(), clause.end());
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
}

// Reads literals up to a 0. Each has seven bits a byte, the lowest first, and the eighth bit says
// that more follow. Returns what is wrong with them, or null.
const char* read_clause(const u8*& at, const u8* end, size_t variables, Clause& clause) {
  for (clause.clear();;) {
    u64 literal = 0;
    for (unsigned shift = 0;; shift += 7) {
      if (at == end) return " is cut short";
      if (shift > 28) return " has a number that is too long";
      literal |= u64{*at & 127u} << shift;
      if (*at++ < 128) break;
    }
    if (!literal) break;
    if (literal < 2 || literal / 2 > variables) return " has a variable that the formula lacks";
    if (clause.size() > 2 * variables) return " has more literals than there are";
    clause.push_back(static_cast<Literal>(literal));
  }
  tidy(clause);
  return nullptr;
}

}  // namespace

std::string fault_in_proof(const std::int32_t* formula, size_t literals, size_t variables,
                           const u8* proof, size_t bytes, const Stop& stop) {
  if ((literals + bytes) >> 31) throw std::invalid_argument("the store has 32-bit places");
  Checker checker(variables);
  Clause clause;
  for (const std::int32_t* literal = formula; literal != formula + literals; ++literal) {
    const auto variable = static_cast<u32>(std::abs(*literal));
    if (variable > variables) throw std::invalid_argument("the formula has too many variables");
    if (variable) {
      clause.push_back(2 * variable + (*literal < 0));
    } else {
      tidy(clause);
      checker.add(clause);
      clause.clear();
    }
  }
  const u8* const end = proof + bytes;
  for (size_t step = 1; proof != end && !stop; ++step) {
    const auto fault = [step](const char* what) { return "step " + std::to_string(step) + what; };
    const u8 kind = *proof++;
    if (kind != 'a' && kind != 'd') return fault(" is neither a lemma nor a deletion");
    if (const char* what = read_clause(proof, end, variables, clause)) return fault(what);
    if (checker.is_refuted()) continue;  // everything follows now
    if (kind == 'd') {
      checker.forget(clause);
    } else if (checker.implies(clause)) {
      checker.add(clause);
    } else {
      return fault(" is a lemma that does not follow");
    }
  }
  return checker.is_refuted() ? "" : "it ends before it reaches a contradiction";
}

}  // namespace nwsat
