// A card's schedule of the scan that scan.py describes.
//
// A block of threads takes one task. In its shared memory it keeps, for each frequency and level,
// the bitset of the rows D whose power is at or below that level. Eight threads then intersect the
// bitsets of one room, 128 rows each. Rounding to levels keeps the order of powers, so no row that
// fits is lost.
#pragma once

#include "powers.hpp"

namespace nwsat {
NWSAT_OWN_NAMESPACE {
  constexpr u32 kFrequencies = NWSAT_FREQUENCIES;  // as many as the shared memory holds
  constexpr u32 kWholeWarp = ~0u, kThreadsOfARoom = 8;

  struct alignas(16) Share {
    u64 limb[2];
  };
  // The spare share moves each bitset to other banks than its neighbours', for the threads that
  // write.
  struct Bitset {
    Share shares[kThreadsOfARoom + 1];
  };

  struct Shared {
    Bitset bitsets[kFrequencies][32];
    Pair waiting[kTaskRows / 32][64];  // of each warp
  };

  // Gathers the pairs of a warp, and passes them on at least 32 at a time. All its lanes must call.
  class Gatherer {
   public:
    Gatherer(Pair* waiting, Queue<Pair>* pairs) : waiting_(waiting), pairs_(pairs) {}

    void offer(bool is_given, Pair pair) {
      const u32 given = __ballot_sync(kWholeWarp, is_given);
      if (is_given) waiting_[count_ + bit_count(given & ((1u << lane_) - 1))] = pair;
      if ((count_ += bit_count(given)) >= 32) pass_on();
    }

    void pass_on() {
      __syncwarp();
      const u32 first = __shfl_sync(kWholeWarp, lane_ || !count_ ? 0 : pairs_->reserve(count_), 0);
      for (u32 at = lane_; at < count_; at += 32) pairs_->put(size_t{first} + at, waiting_[at]);
      count_ = 0;
      __syncwarp();
    }

   private:
    Pair* const waiting_;
    Queue<Pair>* const pairs_;
    const u32 lane_ = threadIdx.x % 32;
    u32 count_ = 0;
  };

  // The scratch space has the levels of the powers, and then those of the rooms.
  NWSAT_KERNEL prepare_scan(size_t count, Bytes* scratch, const Bytes* powers, const Bytes* rooms,
                            size_t) {
    const auto levels = [](const Bytes bytes) {
      Bytes found{};
      NWSAT_UNROLLED
      for (size_t k = 0; k < kFrequencies; ++k)
        found.word[k / 4] |= levels_of(bytes[k]) << k % 4 * 8;
      return found;
    };
    for_each_item(count, [&](size_t at) {
      scratch[at] = levels(powers[at]), scratch[count + at] = levels(rooms[at]);
    });
  }

  NWSAT_KERNEL __launch_bounds__(kTaskRows)
      scan_pairs(size_t, Queue<Pair>* pairs, const ScanTask* tasks, const Bytes* scratch,
                 size_t rows, size_t) {
    NWSAT_SHARED_MEMORY(Shared, shared);
    const ScanTask task = tasks[blockIdx.x];
    const u32 lane = threadIdx.x % 32, warp = threadIdx.x / 32, own = task.d_first + threadIdx.x;

    // A warp has 32 rows, and each of its lanes makes their word of the bitset of one level.
    const Bytes levels = scratch[own < task.d_end ? own : task.d_first];
    const u32 present = __ballot_sync(kWholeWarp, own < task.d_end);
    NWSAT_UNROLLED
    for (u32 k = 0; k < kFrequencies; ++k) {
      u32 at_most = present;  // the rows whose level is at most this lane, in the bits seen so far
      for (u32 bit = 0; bit < 5 && present; ++bit) {
        const u32 clear = __ballot_sync(kWholeWarp, !(levels[k] >> bit & 1));
        at_most = lane >> bit & 1 ? at_most | clear : at_most & clear;
      }
      reinterpret_cast<u32*>(&shared->bitsets[k][lane])[warp] = at_most & present;
    }
    __syncthreads();

    const u32 share = lane % kThreadsOfARoom, first_d = task.d_first + 128 * share;
    Gatherer gatherer(shared->waiting[warp], pairs);
    constexpr u32 kRoomsOfAWarp = 32 / kThreadsOfARoom;
    for (u32 first_c = task.c_first + warp * kRoomsOfAWarp; first_c < task.c_end;
         first_c += kTaskRows / kThreadsOfARoom) {
      const u32 c = first_c + lane / kThreadsOfARoom;
      const Bytes room = scratch[rows + (c < task.c_end ? c : first_c)];
      u64 low = c < task.c_end ? ~u64{0} : 0, high = low;
      NWSAT_UNROLLED
      for (u32 k = 0; k < kFrequencies; ++k) {
        const Share fitting = shared->bitsets[k][room[k]].shares[share];
        low &= fitting.limb[0], high &= fitting.limb[1];
      }
      while (__ballot_sync(kWholeWarp, (low | high) != 0)) {
        const bool has_one = low | high;
        const u32 d = first_d + (low ? lowest_bit(low) : 64 + lowest_bit(high));
        high &= low ? high : high - 1, low &= low - 1;
        gatherer.offer(has_one && !task.is_repeat(c, d), {c, d});
      }
    }
    gatherer.pass_on();
  }

}  // namespace
}  // namespace nwsat
