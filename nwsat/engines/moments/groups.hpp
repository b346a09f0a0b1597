// Holds sieved triples by the compressions of A that they suit, and joins each compression with its
// own triples.
//
// An *entry* is a compression with a coset of multipliers. It is found by the sum of a triple's
// marks (sieve/marks.py), and its triples are a chain through one block of memory. Any multiplier
// of the coset turns them to suit the compression. Those that also suit a compression to p make a
// target with it.
#pragma once

#include <algorithm>

#include "lifter.hpp"
#include "sieve/sieve.hpp"

namespace nwsat {

// For each row of the sieve. The changes are `width` lanes a row, of which `shifts` are in use.
struct RowData {
  const u32* marks;
  const u16* changes;
  size_t width, shifts;
};

// What a triple demands of A, as fillings.py has it. There are `size` multipliers in each coset.
struct Cosets {
  size_t count, size;
  std::vector<u32> forms;
  std::vector<u64> profiles;  // sorted; each is in the low half, below its sum of marks
};

class Groups {
 public:
  // `demands` has the sum of marks of each entry. There is room for so many bytes of triples.
  Groups(const Fillings& columns, const Sieve& sieve, RowData rows, Cosets cosets,
         const u32* demands, size_t entries, size_t room)
      : columns_(columns),
        sieve_(sieve),
        rows_(rows),
        cosets_(std::move(cosets)),
        slot_count_(2 * entries + 1),
        room_(std::min<size_t>(room / sizeof(Link), UINT32_MAX)),
        slots_(slot_count_ + entries),
        newest_(entries),
        links_(room_) {
    cosets_.forms.resize(cosets_.forms.size() + kSlack);
    // No probe wraps round: there are spare slots at the end, which stay untouched unless needed.
    for (u32 entry = 0; entry < entries; ++entry) {
      size_t at = slot_of(demands[entry]);
      while (slots_[at].entry) ++at;
      slots_[at] = {demands[entry], entry + 1};
    }
  }

  // Sieves the fans and stores their triples. Threads may do so at once. Returns false if the
  // room has run out.
  bool fill(const Fan* fans, size_t count, const Stop& stop) {
    if (next_link_ > room_) return false;
    bool fits = true;
    sieve_.run(
        fans, count, stop, [](size_t) {},
        [&](Pick* triples, size_t found) { return fits = store(triples, found); });
    return fits;
  }

  // Each loop is a cache miss for each triple. They are apart so that the misses overlap.
  bool store(const Pick* triples, size_t count) {
    thread_local std::vector<u32> demands;
    thread_local std::vector<std::pair<u32, Pick>> suited;
    demands.resize(count), suited.clear();
    for (size_t at = 0; at < count; ++at) {
      demands[at] =
          rows_.marks[triples[at].i] + rows_.marks[triples[at].j] + rows_.marks[triples[at].k];
      __builtin_prefetch(&slots_[slot_of(demands[at])]);
    }
    for (size_t at = 0; at < count; ++at)
      for (const Slot* slot = &slots_[slot_of(demands[at])]; slot->entry; ++slot)
        if (slot->demand == demands[at]) {
          suited.emplace_back(slot->entry - 1, triples[at]);
          __builtin_prefetch(&newest_[slot->entry - 1]);
        }
    size_t link = next_link_.fetch_add(suited.size());
    if (link + suited.size() > room_) return false;
    for (const auto& [entry, triple] : suited) {
      links_[link] = {triple,
                      newest_[entry].exchange(static_cast<u32>(link), std::memory_order_relaxed)};
      ++link;
    }
    return true;
  }

  size_t used_bytes() const { return std::min<size_t>(next_link_, room_) * sizeof(Link); }

  // For some compressions, by number, appends each lift that has a triple's class and keys. It is
  // written as B, C, D, the multiplier's place among those of all cosets, and the fillings.
  void join(const u8* compressions, const u32* numbers, size_t count, const Stop& stop,
            std::vector<u32>& found) const {
    Lifter lifter(columns_);
    std::vector<Target> targets;
    const Lifter::Sink write = [&](const Target& target, const u32* fillings) {
      const auto [b, c, d] = links_[target.triple].triple;
      found.insert(found.end(), {b, c, d, target.multiplier});
      found.insert(found.end(), fillings, fillings + columns_.count);
    };
    for (size_t at = 0; at < count && !stop; ++at) {
      list_targets(numbers[at], targets);
      if (!targets.empty())
        lifter.run(compressions + numbers[at] * columns_.count, targets, stop, write);
    }
  }

 private:
  struct Slot {
    u32 demand, entry;  // plus one; 0 marks a free slot
  };
  struct Link {
    Pick triple;
    u32 previous;  // link 0 is never used, and ends a chain
  };
  size_t slot_of(u32 demand) const { return (demand * kGolden >> 32) * slot_count_ >> 32; }

  void list_targets(size_t compression, std::vector<Target>& targets) const {
    // Links, each with its coset. The chains are followed side by side: each step is a cache miss.
    thread_local std::vector<std::pair<u32, size_t>> met;
    met.clear(), targets.clear();
    for (size_t coset = 0; coset < cosets_.count; ++coset)
      if (const u32 link = newest_[compression * cosets_.count + coset])
        met.emplace_back(link, coset);
    const auto row = [&](u32 number) { return rows_.changes + number * rows_.width; };
    for (size_t at = 0; at < met.size(); ++at) {
      const auto& [triple, previous] = links_[met[at].first];
      for (const u32 number : {triple.i, triple.j, triple.k}) __builtin_prefetch(row(number));
      __builtin_prefetch(&links_[previous]);
      if (previous) met.emplace_back(previous, size_t{met[at].second});
    }

    const size_t values = 3 + columns_.equations, width = cosets_.size * values,
                 lines = rows_.shifts + 1;
    thread_local std::vector<u16> changes;
    thread_local std::vector<u32> demanded;
    changes.assign(lines, 1), demanded.resize(width + kSlack);
    for (const auto& [link, coset] : met) {
      const auto [b, c, d] = links_[link].triple;
      for (size_t k = 0; k < rows_.shifts; ++k)
        changes[k] = static_cast<u16>(row(b)[k] + row(c)[k] + row(d)[k]);
      loops<MomentLoops>().combine(&cosets_.forms[coset * lines * width], width, changes.data(),
                                   lines, demanded.data());
      for (size_t member = 0; member < cosets_.size; ++member) {
        const u32* const own = &demanded[member * values];
        const std::vector<u64>& profiles = cosets_.profiles;
        for (auto each = std::lower_bound(profiles.begin(), profiles.end(), u64{own[0]} << 32);
             each != profiles.end() && *each >> 32 == own[0]; ++each) {
          u64 digits = 0;
          for (size_t value = values; value-- > 3;)
            digits = digits * columns_.p + own[value] % columns_.p;
          const u32 keys = own[1] % columns_.primes[0] << 16 | own[2] % columns_.primes[1];
          targets.push_back({*each << 48 | digits << 32 | keys, link,
                             static_cast<u32>(coset * cosets_.size + member)});
        }
      }
    }
  }

  const Fillings& columns_;
  const Sieve& sieve_;
  RowData rows_;
  Cosets cosets_;
  size_t slot_count_, room_;
  Pages<Slot> slots_;
  Pages<std::atomic<u32>> newest_;  // link of each entry
  Pages<Link> links_;
  std::atomic<size_t> next_link_{1};
};

}  // namespace nwsat
