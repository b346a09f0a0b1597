// Solves pairs (A, B) for C and D. Only loops.cpp includes this file.
//
// A lead has two elements of the ring, alpha and r. With s = B + alpha and y = C + alpha,
// complementarity modulo 4 is the conic y^2 + sy + s^2 = r^2, and D = y + B. The ring is a product
// of fields, and the conic is solved in each:
//
//   where s = 0, it gives y = r;
//   elsewhere y = sz, where z^2 + z = 1 + u^2 and u = r / s. That has two solutions or none.
//
// A *point* is a choice of one solution in each field. Every completion of the pair is a point, so
// testing the points in integers misses none. docs/methods/pairs.md derives the conic.
//
// Nearly every test is a coin toss, so each stage filters a whole batch without branching.
#pragma once

#include "loops.hpp"
#include "native/products.hpp"

namespace nwsat {
namespace {

// Masks of one limb are multiplied a vector at a time.
template <class Mask>
struct Several {
  using Type = Mask;
  static Mask where_zero(Mask x) { return x ? 0 : ~Mask{0}; }
};
template <>
struct Several<u64> {
  using Type = Elements;
  static Elements where_zero(Elements x) { return (Elements)(x == 0); }
};

// Replaces each numerator by its quotient. Montgomery's trick leaves one inversion to each of a
// few interleaved chains, which hide the latency of a product. `count` is a multiple of kChains.
template <class Mask>
constexpr size_t kChains = sizeof(Mask) == 8 ? 16 : 4;
template <class Mask>
void divide(const Ring<Mask>& ring, Mask* numerators, const Mask* divisors, size_t count) {
  using Some = typename Several<Mask>::Type;
  constexpr size_t kWidth = sizeof(Some) / sizeof(Mask), kVectors = kChains<Mask> / kWidth;
  const u64 n = ring.n;
  Some product[kVectors], inverse[kVectors];
  for (size_t g = 0; g < kVectors; ++g) product[g] = inverse[g] = Some{} + 1;
  // Forwards: each numerator is multiplied by the divisors before it in its chain.
  for (size_t start = 0; start < count; start += kChains<Mask>) {
    for (size_t g = 0, at = start; g < kVectors; ++g, at += kWidth) {
      store(numerators + at, times(load<Some>(numerators + at), product[g], n));
      product[g] = times(load<Some>(divisors + at), product[g], n);
    }
  }
  // In each of the fields, the inverse is the power 2^degree - 2 = 2 + 4 + 8 + ...
  for (u64 step = 1; step < ring.degree; ++step) {
    for (size_t g = 0; g < kVectors; ++g) {
      product[g] = times(product[g], product[g], n);
      inverse[g] = times(inverse[g], product[g], n);
    }
  }
  // Backwards: `inverse` is that of the divisors up to this one.
  for (size_t end = count; end; end -= kChains<Mask>) {
    for (size_t g = 0, at = end - kChains<Mask>; g < kVectors; ++g, at += kWidth) {
      store(numerators + at, times(load<Some>(numerators + at), inverse[g], n));
      inverse[g] = times(load<Some>(divisors + at), inverse[g], n);
    }
  }
}

// The symmetric mask with this lower half, whose position 0 is clear.
template <class Mask>
inline Mask mirrored(u64 half, u64 n) {
  const u64 x = reversed_bits(half);
  // Position i is now at 63 - i, and belongs at n - i.
  return half | (sizeof(Mask) == 8 ? Mask{x} >> ((63 - n) & 63) : Mask{x} << ((n - 63) & 63));
}

// Completes pairs (A, B) a batch at a time.
template <class Mask>
class Conics {
 public:
  Conics(const Ring<Mask>& ring, const Completion<Mask>& completion)
      : ring_(ring), completion_(completion) {}

  // Takes up to kChunk pairs. `list` calls its argument with the lead and the row B of each.
  template <class List>
  void add(List list) {
    size_t size = pairs_;
    list([&](const Lead<Mask>& lead, Mask b) {
      s_[size] = lead.alpha ^ b, quotients_[size] = lead.r, lead_of_[size++] = &lead;
    });
    if ((pairs_ = size) > kBatch - kChunk) finish();
  }

  void finish() {
    if (!pairs_) return;
    divide_by_s();
    solve(soluble());
    pairs_ = 0;
  }

 private:
  // Where s is 0 in a field, this divides by 1 instead and sets the field's bit in `vanishing_`.
  void divide_by_s() {
    using Some = typename Several<Mask>::Type;
    const size_t padded = (pairs_ + kChains<Mask> - 1) / kChains<Mask> * kChains<Mask>;
    for (size_t at = pairs_; at < padded; ++at) s_[at] = quotients_[at] = 0;
    for (size_t at = 0; at < padded; at += sizeof(Some) / sizeof(Mask)) {
      const auto s = load<Some>(s_ + at);
      // An idempotent picks out one field. What is left at the end is in field 0.
      Some rest = s, divisor = s, vanishing{};
      for (u64 field = ring_.fields; field--;) {
        const Some one = Some{} + ring_.idempotents[1 << field];
        const Some own = field ? times(s, one, ring_.n) : rest,
                   zero = Several<Mask>::where_zero(own);
        rest ^= own, divisor ^= zero & one, vanishing |= zero & u64{1} << field;
        if (field) store(s_in_field_[field] + at, own);
      }
      store(divisors_ + at, divisor), store(vanishing_ + at, vanishing);
    }
    divide(ring_, quotients_, divisors_, padded);
  }

  // Lists in `kept_` the pairs whose conic has a point in every field.
  // Inlined, this loop runs out of registers.
  __attribute__((noinline)) size_t soluble() {
    size_t size = pairs_;
    for (u32 at = 0; at < size; ++at) kept_[at] = at;
    for (u64 field = 0; field < ring_.fields; ++field) {
      const u64 trace = ring_.traces[field], degree = ring_.degrees[field];
      size_t kept = 0;
      for (size_t next = 0; next < size; ++next) {
        const u32 at = kept_[kept] = kept_[next];
        const auto parity = static_cast<u64>(minus_signs(static_cast<u64>(quotients_[at]) & trace));
        const u64 has_trace_zero = parity + degree + 1;  // in its lowest bit
        kept += (has_trace_zero | static_cast<u64>(vanishing_[at]) >> field) & 1;
      }
      size = kept;
    }
    return size;
  }

  // The row C at one point of the conic.
  Mask first_c(u32 at) const {
    const Mask u = quotients_[at];  // where s is 0, it is r
    const auto vanishing = static_cast<u64>(vanishing_[at]);
    Mask z = 0;
    for (size_t byte = 0; byte < ring_.kHalfBytes; ++byte)
      z ^= ring_.solutions[byte][static_cast<u8>(u >> 8 * byte)];
    const Mask r_where_vanishing = vanishing ? times(u, ring_.idempotents[vanishing], ring_.n) : 0;
    return lead_of_[at]->alpha ^ times(s_[at], z, ring_.n) ^ r_where_vanishing;
  }

  // Lists the points of the kept conics that have the right row sums, and has them checked.
  __attribute__((noinline)) void solve(size_t count) {
    const u64 all_fields = (u64{1} << ring_.fields) - 1;
    const u64 half = (u64{2} << ring_.n / 2) - 1;  // a symmetric row's sum shows in its half
    size_t size = 0;
    for (size_t next = 0; next < count; ++next) {
      const u32 at = kept_[next];
      u64 half_c = static_cast<u64>(first_c(at)) & half;
      const u64 half_s = static_cast<u64>(s_[at]) & half;  // D is C + s
      // Adding 1 to z in a field adds s there to C. Doing so wherever s is not 0 swaps C and D, so
      // the first of those fields is left alone.
      const u64 with_two_solutions = all_fields & ~static_cast<u64>(vanishing_[at]);
      u64 steps[kMaxFields];
      size_t choices = 0;
      each_bit(with_two_solutions & (with_two_solutions - 1), 0, [&](size_t field) {
        steps[choices++] = static_cast<u64>(s_in_field_[field][at]) & half;
      });
      for (u32 point = 0;;) {  // in Gray code order
        points_[size] = {half_c, at};
        size += completion_.halves_of_d[minus_signs(half_c)] >> minus_signs(half_c ^ half_s) & 1;
        if (++point >> choices) break;
        half_c ^= steps[__builtin_ctz(point)];
      }
      if (size >= kPoints) check(size), size = 0;
    }
    check(size);
  }

  // Tests the points exactly, shift by shift.
  void check(size_t size) {
    const u64 n = ring_.n;
    Quadruple<Mask> left[kPoints + (1 << kMaxFields)];
    for (size_t next = 0; next < size; ++next) {
      const auto [half_c, at] = points_[next];
      const Mask c = mirrored<Mask>(half_c, n);
      left[next] = {lead_of_[at]->a, s_[at] ^ lead_of_[at]->alpha, c, c ^ s_[at]};
    }
    for (u64 shift = 1; 2 * shift < n && size; ++shift) {
      size = filter_list(left, size, [&](const Quadruple<Mask>& q) {
        return changes(q.a, shift, n) + changes(q.b, shift, n) + changes(q.c, shift, n) +
                   changes(q.d, shift, n) ==
               n;
      });
    }
    for (size_t at = 0; at < size; ++at) completion_.report(completion_.list, left[at]);
  }

  const Ring<Mask>& ring_;
  const Completion<Mask>& completion_;
  size_t pairs_ = 0;
  // For each pair of the batch:
  alignas(64) Mask s_[kBatch];
  Mask quotients_[kBatch];               // r, and then u
  Mask divisors_[kBatch];                // s, but 1 in the fields where that is 0
  Mask vanishing_[kBatch];               // a bit for each of those fields
  Mask s_in_field_[kMaxFields][kBatch];  // but for field 0, which is never needed
  const Lead<Mask>* lead_of_[kBatch];
  u32 kept_[kBatch];  // the pairs whose conics have points
  struct Point {
    u64 half_c;
    u32 pair;
  } points_[kPoints + (1 << kMaxFields)];
};

}  // namespace
}  // namespace nwsat
