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

#include <memory>
#include <string>

#include "native/dispatch.hpp"

namespace nwsat {

// Takes a proof in blocks, so that none need be in memory whole. A block is binary DRAT that ends
// with a step, and may hold any bytes.
class ProofChecker {
 public:
  // `formula` has DIMACS literals of at most `variables`, each clause ended by 0.
  ProofChecker(const std::int32_t* formula, size_t literals, size_t variables);
  ~ProofChecker();

  // Returns what is wrong with the block, or nothing.
  std::string take(const u8* block, size_t bytes, const Stop& stop);
  bool is_refuted() const;
  size_t bytes() const;  // that its clauses take, roughly

 private:
  class Clauses;
  std::unique_ptr<Clauses> clauses_;
  size_t variables_, steps_ = 0;
};

// A block as DRAT text, or nothing if it is not binary DRAT over so many variables.
std::string as_text(const u8* block, size_t bytes, size_t variables);

}  // namespace nwsat
