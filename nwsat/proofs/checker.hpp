// Checks a clausal proof that a formula has no solution.
//
// A proof is a list of lemmas. Each must follow by *reverse unit propagation* (Goldberg and
// Novikov, DATE 2003): assume that all its literals are false, and set the last free literal of any
// clause that has no true one, until some clause is wholly false. The lemma then joins the clauses.
// The formula is refuted once propagation falsifies a clause with nothing assumed.
//
// This is the part of DRAT in which every lemma is implied. So forgetting a clause, or failing to,
// can never make a wrong proof pass: deletions are honoured only to keep the check quick.
//
// To find the clauses that have one literal left, each watches its first two (Moskewicz et al., DAC
// 2001), and is looked at only when one of those becomes false.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

#include "native/dispatch.hpp"

namespace nwsat {

// As in binary DRAT, variable v is the literal 2v, and its negation 2v + 1.
using Literal = u32;
using Clause = std::vector<Literal>;
Literal negated(Literal literal) { return literal ^ 1; }

class Clauses {
 public:
  explicit Clauses(size_t variables) : is_true_(2 * variables + 2), watchers_(is_true_.size()) {}

  bool is_refuted() const { return is_refuted_; }
  size_t bytes() const { return store_.size() * sizeof(u32) + by_hash_.size() * kBytesPerClause; }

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
    if (store_.size() >> 31) throw std::bad_alloc();  // its places have 32 bits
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
  static constexpr u32 kForgotten = 0;           // in place of a clause's size
  static constexpr size_t kBytesPerClause = 64;  // for its watchers and its hash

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

inline void tidy(Clause& clause) {
  std::sort(clause.begin(), clause.end());
  clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
}

// Reads literals up to a 0. Each has seven bits a byte, the lowest first, and the eighth bit says
// that more follow. Returns what is wrong with them, or null.
inline const char* read_clause(const u8*& at, const u8* end, size_t variables, Clause& clause) {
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
  return nullptr;
}

// Takes a proof in blocks, so that none need be in memory whole. A block is binary DRAT that ends
// with a step, and may hold any bytes.
class ProofChecker {
 public:
  // `formula` has DIMACS literals of at most `variables`, each clause ended by 0.
  ProofChecker(const std::int32_t* formula, size_t literals, size_t variables)
      : clauses_(variables), variables_(variables) {
    Clause clause;
    for (const std::int32_t* literal = formula; literal != formula + literals; ++literal) {
      const auto variable = static_cast<u32>(std::abs(*literal));
      if (variable > variables) throw std::invalid_argument("the formula has too many variables");
      if (variable) {
        clause.push_back(2 * variable + (*literal < 0));
      } else {
        tidy(clause);
        clauses_.add(clause);
        clause.clear();
      }
    }
  }

  // Returns what is wrong with the block, or nothing.
  std::string take(const u8* block, size_t bytes, const Stop& stop) {
    const auto fault = [&](const char* what) { return "step " + std::to_string(steps_) + what; };
    Clause clause;
    for (const u8* const end = block + bytes; block != end && !stop;) {
      ++steps_;
      const u8 kind = *block++;
      if (kind != 'a' && kind != 'd') return fault(" is neither a lemma nor a deletion");
      if (const char* what = read_clause(block, end, variables_, clause)) return fault(what);
      if (is_refuted()) continue;  // everything follows now
      tidy(clause);
      if (kind == 'd') {
        clauses_.forget(clause);
      } else if (clauses_.implies(clause)) {
        clauses_.add(clause);
      } else {
        return fault(" is a lemma that does not follow");
      }
    }
    return "";
  }

  bool is_refuted() const { return clauses_.is_refuted(); }
  size_t bytes() const { return clauses_.bytes(); }  // that its clauses take, roughly

 private:
  Clauses clauses_;
  size_t variables_, steps_ = 0;
};

// A block as DRAT text, or nothing if it is not binary DRAT over so many variables.
inline std::string as_text(const u8* block, size_t bytes, size_t variables) {
  std::string text;
  Clause clause;
  for (const u8* const end = block + bytes; block != end;) {
    const u8 kind = *block++;
    if ((kind != 'a' && kind != 'd') || read_clause(block, end, variables, clause)) return "";
    if (kind == 'd') text += "d ";
    for (const Literal literal : clause)
      text.append(literal & 1, '-').append(std::to_string(literal / 2)).push_back(' ');
    text += "0\n";
  }
  return text;
}

}  // namespace nwsat
