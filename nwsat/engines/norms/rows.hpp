// The flattest symmetric rows.
//
// A row is a mask with a bit for each real period s_k, set where its sign is minus. Its transform
// at place j is 1 plus the sum of the signed s_(k+j). So a multiplier rotates the mask, and the
// powers with it, and one record serves a whole orbit of rows.
#pragma once

#include "field.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  // A small number for each place, twice over, so that any rotation can be read as one run.
  struct alignas(16) Rotating {
    u32 word[kMaxPlaces / 2];

    // The numbers from the place `first` on, for `first` up to the number of places.
    Bytes from(const Field& field, size_t first) const {
      Bytes run;
      for (u32 at = 0; at < kMaxPlaces / 4; ++at)
        run.word[at] = word_at(word, first + 4 * at) & field.in_use(at);
      return run;
    }
  };

  constexpr int kFullByte = 255;  // stands for a power of 4n

  struct Orbit {
    Rotating powers;  // rounded down
    Rotating
        changes;  // at the shift of each period, less n / 4, and plus a third of the demand's bias
    int total, spread;  // the sum of the powers, and of their squared distances from their mean
    u32 size;           // the absolute row sum, or 0 if the row is in no quadruple
    u32 energy;
  };

  inline u64 least_rotation(u64 mask, size_t places) {
    u64 least = mask;
    for (size_t turn = 1; turn < places; ++turn) {
      mask = mask >> 1 | (mask & 1) << (places - 1);
      least = mask < least ? mask : least;
    }
    return least;
  }

  // A flipped sign rests for the least number of steps, and at random for up to this share of the
  // number of places more.
  constexpr size_t kLeastRest = 2, kPlacesPerStepOfRest = 5;

  // Tabu search (Glover, ORSA J. Comput. 1, 1989), a walk from each of the starts. A step flips the
  // sign that leaves the row flattest, among those that were not flipped lately. It lists the orbit
  // of each row that it sees whose fourth powers of the transform add up to at most `limit`.
  NWSAT_KERNEL walk_flat_rows(size_t count, Queue<u64>* found, const u64* starts,
                              const Field* field, size_t steps, size_t limit) {
    constexpr size_t kWalks = kLanesOf<Floats>;
    const size_t places = field->places;
    const auto orbit_size = static_cast<float>(2 * field->terms());
    float waves[2 * kPlaces];
    NWSAT_UNROLLED
    for (size_t k = 0; k < 2 * places; ++k) waves[k] = static_cast<float>(field->real[k]);
    for_each_batch<kLanesOf<Floats>>(count, [&](Batch batch) {
      u64 masks[kWalks], latest[kWalks] = {};  // the last flips, in 6 bits each
      for (size_t lane = 0; lane < kWalks; ++lane) masks[lane] = starts[batch[lane]];
      NWSAT_ROLLED
      for (size_t step = 0; step < steps; ++step) {
        Words low{}, high{}, resting_low{}, resting_high{};  // masks, 24 places in each
        for (size_t lane = 0; lane < kWalks; ++lane) {
          u64 resting = 0;
          const size_t rest = kLeastRest + ((masks[lane] + step) * kGolden >> 40) %
                                               (places / kPlacesPerStepOfRest + 1);
          for (size_t back = 0; back < rest && back < 10; ++back)
            resting |= u64{1} << (latest[lane] >> 6 * back & 63);
          set_lane(low, lane, masks[lane] & 0xffffff), set_lane(high, lane, masks[lane] >> 24);
          set_lane(resting_low, lane, resting & 0xffffff),
              set_lane(resting_high, lane, resting >> 24 & 0xffffff);
        }
        const auto has = [](Words lower, Words higher, size_t k) {
          return ((k < 24 ? lower : higher) & 1 << k % 24) != 0;
        };
        const auto one = in_all_lanes<Floats>(1);
        Floats transform[kPlaces], sum = one, least = in_all_lanes<Floats>(1e30f), best{};
        NWSAT_UNROLLED
        for (size_t j = 0; j < places; ++j) transform[j] = one;
        NWSAT_UNROLLED
        for (size_t k = 0; k < places; ++k) {
          const Floats sign = has(low, high, k) ? -one : one;
          sum += sign * orbit_size;
          NWSAT_UNROLLED
          for (size_t j = 0; j < places; ++j) transform[j] += sign * waves[k + j];
        }
        u64 flat[kWalks] = {};
        NWSAT_UNROLLED
        for (size_t k = 0; k < places; ++k) {
          const Floats change = has(low, high, k) ? 2 * one : -2 * one,
                       at_zero = sum + change * orbit_size;
          Floats fourth_powers{};
          NWSAT_UNROLLED
          for (size_t j = 0; j < places; ++j) {
            const Floats value = transform[j] + change * waves[k + j], power = value * value;
            fourth_powers += power * power;
          }
          fourth_powers = fourth_powers * orbit_size + (at_zero * at_zero) * (at_zero * at_zero);
          const auto is_flat = fourth_powers <= static_cast<float>(limit);
          for (size_t lane = 0; any_lane(is_flat) && lane < kWalks; ++lane)
            flat[lane] |= u64{lane_of(is_flat, lane) != 0} << k;
          const auto is_best = (fourth_powers < least) & !has(resting_low, resting_high, k);
          least = is_best ? fourth_powers : least, best = is_best ? in_all_lanes<Floats>(k) : best;
        }
        for (size_t lane = 0; lane < batch.size; ++lane) {
          for (u64 flips = flat[lane]; flips; flips &= flips - 1)
            found->push(least_rotation(masks[lane] ^ u64{1} << lowest_bit(flips), places));
          const auto flipped = static_cast<u64>(lane_of(best, lane));
          masks[lane] ^= u64{1} << flipped, latest[lane] = latest[lane] << 6 | flipped;
        }
      }
    });
  }

  // The autocorrelation is the inverse transform of the powers.
  NWSAT_KERNEL describe_orbits(size_t count, Orbit* orbits, const u64* masks, const Field* field) {
    const size_t places = field->places;
    const auto n = static_cast<int>(field->n), orbit_size = static_cast<int>(2 * field->terms());
    for_each_batch<kLanesOf<Doubles>>(count, [&](Batch batch) {
      Doubles signs[kPlaces], powers[kPlaces], sum = in_all_lanes<Doubles>(1);
      for (size_t k = 0; k < places; ++k) {
        for (size_t lane = 0; lane < kLanesOf<Doubles>; ++lane)
          set_lane(signs[k], lane, masks[batch[lane]] >> k & 1 ? -1 : 1);
        sum += signs[k] * static_cast<double>(orbit_size);
      }
      const Conjugates transform(*field, signs, field->real);
      for (size_t j = 0; j < places; ++j) powers[j] = (transform.at[j] + 1) * (transform.at[j] + 1);
      const Conjugates of_powers(*field, powers, field->real);
      for (size_t lane = 0; lane < batch.size; ++lane) {
        const auto row_sum = static_cast<int>(lane_of(sum, lane));
        Orbit orbit{};
        bool is_usable = row_sum * row_sum < 4 * n;
        for (size_t k = 0; k < places; ++k) {
          const double unrounded = (lane_of(of_powers.at[k], lane) + row_sum * row_sum) / n;
          const int correlation = static_cast<int>(unrounded + n + 0.5) - n;
          const auto power = static_cast<int>(lane_of(powers[k], lane) * kFullByte / (4 * n));
          const auto changes = static_cast<u32>((n - correlation) / 4 - n / 4) + kDemandBias / 3;
          is_usable &= power <= kFullByte && changes < 2 * kDemandBias / 3;
          for (size_t at = k; at < 2 * places; at += places) {
            orbit.powers.word[at / 4] |= static_cast<u32>(power & 255) << at % 4 * 8;
            orbit.changes.word[at / 4] |= (changes & 255) << at % 4 * 8;
          }
          orbit.total += power & 255, orbit.spread += (power & 255) * (power & 255);
          orbit.energy += static_cast<u32>(correlation * correlation);
        }
        orbit.spread -= orbit.total * orbit.total / static_cast<int>(places);
        orbit.size = is_usable ? static_cast<u32>(row_sum < 0 ? -row_sum : row_sum) : 0;
        orbits[batch[lane]] = orbit;
      }
    });
  }

}  // namespace
}  // namespace nwsat
