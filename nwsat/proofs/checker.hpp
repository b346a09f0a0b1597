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

#include <string>

#include "native/dispatch.hpp"

namespace nwsat {

// `formula` has DIMACS literals of at most `variables`, each clause ended by 0. `proof` is binary
// DRAT, and may hold any bytes. Returns why it is no refutation, or nothing if it is one.
std::string fault_in_proof(const std::int32_t* formula, size_t literals, size_t variables,
                           const u8* proof, size_t bytes, const Stop& stop);

}  // namespace nwsat
