// The rows that may go with a row B, and the triples that they make.
//
// A *partner* of B is a rotation of an orbit that is at least as flat, and that fits beside B. Its
// *score* is the spread of its powers and B's together, less half of B's own. The scores of C and D
// so add up to the spread of the triple's powers, but for the covariance of those two. A triple
// with a small spread is likely to fit, so only pairs whose scores add up to little are tested.
#pragma once

#include "rows.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // Keys sort the partners: by the number of B in its batch, by half the row sum, and by the score
  // without its last bits. The low half is the row. triples.py has the same numbers.
  constexpr size_t kScoreBit = 32, kSizeBit = 46, kOwnerBit = 51, kDroppedScoreBits = 6;

  // Twice the covariance of two rows' powers is twice their inner product, less this.
  template <class Number>
  inline Number centring(int total_of_b, Number total, size_t places) {
    return total * (total_of_b * 256 / static_cast<int>(places)) >> 7;
  }

  // Lists the rotations that score at most `limit`, by keys that have no size or score yet. The
  // orbits are in order of energy. An item is one orbit with a run of `together` rows B, and its
  // lane keeps that orbit for all of them.
  NWSAT_KERNEL find_partners(size_t count, Queue<u64>* found, const Orbit* orbits,
                             const Field* field, const u32* orbits_b, size_t count_b,
                             size_t together, size_t limit) {
    constexpr size_t kWords = (kPlaces + kPacked - 1) / kPacked, kBits = 32 / kPacked;
    const size_t places = field->places, words = (places + kPacked - 1) / kPacked;
    // Word `at` of the powers from the place `first` on.
    const auto packed = [](const u32* bytes, size_t first, size_t at, size_t end) {
      u32 word = 0;
      NWSAT_UNROLLED
      for (size_t i = 0; i < kPacked; ++i)
        if (const size_t k = first + at * kPacked + i; k < end)
          word |= (bytes[k / 4] >> k % 4 * 8 & 255) << i * kBits;
      return word;
    };
    for_each_batch<kLanesOf<Words>>(count, [&](Batch batch) {
      const size_t reach = orbits_b[count_b - 1] + 1, first_owner = batch.first / reach * together;
      const size_t end_owner = first_owner + together < count_b ? first_owner + together : count_b;
      batch.first %= reach;  // where there are several lanes, there is only one run
      Words shifted[kPacked][2 * kWords], spread{}, total{};
      for (size_t lane = 0; lane < kLanesOf<Words>; ++lane) {
        const Orbit& orbit = orbits[batch[lane]];
        set_lane(spread, lane, orbit.spread), set_lane(total, lane, orbit.total);
        NWSAT_UNROLLED
        for (size_t first = 0; first < kPacked; ++first) {
          NWSAT_UNROLLED
          for (size_t at = 0; at < 2 * words; ++at)
            set_lane(shifted[first][at], lane, packed(orbit.powers.word, first, at, 2 * places));
        }
      }
      NWSAT_ROLLED
      for (size_t owner = first_owner; owner < end_owner; ++owner) {
        const u32 number = orbits_b[owner];
        if (number < batch.first) continue;
        const Orbit& b = orbits[number];
        const Bytes bytes = b.powers.from(*field, 0);
        u32 of_b[kWords];
        NWSAT_UNROLLED
        for (size_t at = 0; at < words; ++at)
          of_b[at] = packed(bytes.word, 0, at, 4 * ((places + 3) / 4));
        const Words most =
            (static_cast<int>(limit) - b.spread / 2 - spread + centring(b.total, total, places)) >>
            1;
        Words passing[2] = {};  // a bit for each rotation, 24 in each
        NWSAT_UNROLLED
        for (size_t rotation = 0; rotation < places; ++rotation) {
          Words excess = ~most;  // it is negative at the end if the inner product is at most `most`
          NWSAT_UNROLLED
          for (size_t at = 0; at < words; ++at)
            excess = add_products(excess, shifted[rotation % kPacked][rotation / kPacked + at],
                                  of_b[at]);
          passing[rotation / 24] |= excess >> 31 & 1 << rotation % 24;
        }
        if (!any_lane((passing[0] | passing[1]) != 0)) continue;
        for (size_t lane = 0; lane < batch.size && batch[lane] <= number; ++lane) {
          u64 rotations = static_cast<u64>(lane_of(passing[1], lane)) << 24 |
                          static_cast<u64>(lane_of(passing[0], lane));
          for (size_t at = rotations ? found->reserve(bit_count(rotations)) : 0; rotations;
               rotations &= rotations - 1)
            found->put(at++, u64{owner} << kOwnerBit | (64 * batch[lane] + lowest_bit(rotations)));
        }
      }
    });
  }

  inline Bytes powers_of(const Field& field, const Orbit* orbits, u32 row) {
    return orbits[row / 64].powers.from(field, row % 64);
  }

  // Completes the keys of the rows that fit beside their B.
  NWSAT_KERNEL score_partners(size_t count, Queue<u64>* fitting, const u64* keys,
                              const Orbit* orbits, const Field* field, const u32* orbits_b) {
    for_each_item(count, [&](size_t at) {
      const auto row = static_cast<u32>(keys[at]);
      const Orbit &own = orbits[row / 64], &b = orbits[orbits_b[keys[at] >> kOwnerBit]];
      const Bytes powers = powers_of(*field, orbits, row);
      Bytes room = b.powers.from(*field, 0);
      u32 product = 0;
      for (size_t w = 0; w < kMaxPlaces / 4; ++w)
        for (u32 shift = 0; shift < 32; shift += 8)
          product += (powers.word[w] >> shift & 255) * (room.word[w] >> shift & 255);
      for (u32& word : room.word) word = ~word;
      const int score = b.spread / 2 + own.spread + 2 * static_cast<int>(product) -
                        centring(b.total, own.total, field->places);
      const u64 step = score < 0 ? 0 : static_cast<u64>(score) >> kDroppedScoreBits;
      if (fits_in(powers, room))
        fitting->push(keys[at] | u64{own.size / 2} << kSizeBit | step << kScoreBit);
    });
  }

  // Writes each partner's powers, and the room that it and B leave.
  NWSAT_KERNEL place_partners(size_t count, Bytes* powers, Bytes* rooms, const u64* keys,
                              const Orbit* orbits, const Field* field, const u32* orbits_b) {
    for_each_item(count, [&](size_t at) {
      const Bytes own = powers_of(*field, orbits, static_cast<u32>(keys[at]));
      Bytes room = powers_of(*field, orbits, 64 * orbits_b[keys[at] >> kOwnerBit]);
      for (size_t w = 0; w < kMaxPlaces / 4; ++w) room.word[w] = ~room.word[w] - own.word[w];
      powers[at] = own, rooms[at] = room;
    });
  }

  // The scan gives pairs (C, D) of partners that may fit. Those that do, as bytes, become triples.
  NWSAT_KERNEL make_triples(size_t count, Queue<Triple>* triples, const u32* pairs,
                            const Bytes* powers, const Bytes* rooms, const u64* keys,
                            const Orbit* orbits, const Field* field, const u32* orbits_b) {
    for_each_item(count, [&](size_t at) {
      const u32 c = pairs[2 * at], d = pairs[2 * at + 1];
      if (!fits_in(Bytes(powers[d]), Bytes(rooms[c]))) return;
      Triple triple{{},
                    {64 * orbits_b[keys[c] >> kOwnerBit], static_cast<u32>(keys[c]),
                     static_cast<u32>(keys[d])}};
      for (size_t i = 0; i < 3; ++i) {
        // A multiplier turns the shifts one way, and the frequencies the other.
        const u32 row = triple.rows[i];
        const Bytes changes = orbits[row / 64].changes.from(*field, field->places - row % 64);
        for (size_t w = 0; w < kMaxPlaces / 4; ++w) triple.demand.word[w] += changes.word[w];
      }
      triples->push(triple);
    });
  }

  // Bytes are rounded down, so some of those triples exceed 4n a little. Their T is negative there.
  NWSAT_KERNEL keep_positive(size_t count, Queue<Triple>* kept, const Triple* triples,
                             const Field* field) {
    for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
      const Demands demands(*field, [&](size_t lane) { return triples[batch[lane]]; });
      const Conjugates of_t(*field, demands.coefficients, field->real);
      Doubles least = in_all_lanes<Doubles>(field->n);
      for (size_t j = 0; j < field->places; ++j) least = of_t.at[j] < least ? of_t.at[j] : least;
      for (size_t lane = 0; lane < batch.size; ++lane)
        if (lane_of(least, lane) + demands.rational > 1e-6) kept->push(triples[batch[lane]]);
    });
  }

}  // namespace
}  // namespace nwsat
