// A hash table of sieved triples, against which rows A are streamed.
//
// A row's code is an invertible linear image of its autocorrelations, so A completes (B, C, D)
// exactly when A's code equals the sum of theirs. Multipliers permute the lanes of a code and
// leave its hash alone, so one probe tries every multiple of A.
//
// The table takes gigabytes, so each probe is a cache miss, and there is just one: a bucket is a
// cache line of 16-bit fingerprints. The pair (B, C) of a slot lies elsewhere, and is read only
// after a match. The hash only nominates, since the codes are then compared whole.
#pragma once

#include <vector>

#include "sieve.hpp"
#include "walk.hpp"

namespace nwsat {

// The rows of a sieve, by code. `codes` must outlive the index.
class CodeIndex {
 public:
  CodeIndex(const u16* codes, size_t rows, size_t width);

 private:
  friend class Table;
  size_t slot_of(const u16* code) const;  // reads the first four lanes
  const u16* codes_;
  size_t width_;
  std::vector<u32> slots_;  // open addressing; a row number plus one
};

// The multiple number `image` of the row A that has this prefix and tail completes (b, c, d).
struct Hit {
  u32 prefix, tail, image, b, c, d;
};

class Table {
 public:
  // `images` has `width` lanes for each multiplier: where each lane of a multiple comes from.
  Table(const Sieve& sieve, const CodeIndex& index, std::vector<Fan> fans, std::vector<u16> images,
        size_t buckets);

  // Stores the triples of fans [first, last). Threads may fill at
  // once, but not while streaming. Returns false if the table overflowed: it is then incomplete.
  bool fill(size_t first, size_t last, const Stop& stop);
  // Appends the hits of the rows that the walk visits under each prefix. It allocates about
  // `queue_bytes` at most.
  void stream(const Walk& walk, const u8* prefixes, size_t count, int weight, size_t queue_bytes,
              const Stop& stop, std::vector<Hit>& hits) const;
  size_t size() const { return size_; }

 private:
  // Forty bits that number a fan and a C in it. D is recovered from its code.
  struct Pair {
    u8 bytes[5];
  };
  size_t claim(u64 hash);
  void resolve(const u16* code, const Pair& pair, Hit hit, std::vector<Hit>& hits) const;

  const Sieve& sieve_;
  const CodeIndex& index_;
  std::vector<Fan> fans_;
  std::vector<u64> first_pair_;
  std::vector<u16> images_;
  size_t buckets_;
  Pages<Bucket> table_;
  Pages<Pair> pairs_;
  std::atomic<size_t> size_{0};
};

}  // namespace nwsat
