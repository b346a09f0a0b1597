import NearWilliamson.Words
/-!
Gaussian elimination over GF(2), with the one fact that the search needs: it misses no solution.

A word has a *vector* in its low 32 bits, and a *label* in the high ones. Adding some columns to the
target gives a solution if the vector becomes 0, and the label then says which columns those were.
An array holds words as numbers, since Lean would put each `UInt64` in a box.
-/
namespace NearWilliamson

/-- The sums of columns. -/
inductive Spans (columns : Array Nat) : UInt64 → Prop
  | zero : Spans columns 0
  | add {w z} : w ∈ columns → Spans columns z → Spans columns (z ^^^ UInt64.ofNat w)

/-- Adds the pivot to w if that has the bit j. There is no branch, which would be a coin toss. -/
@[inline] def reduce (pivot j w : UInt64) : UInt64 := w ^^^ (pivot &&& (0 - pick w j))

theorem reduce_eq (pivot j w : UInt64) :
    reduce pivot j w = if bitOf w (j.toNat % 64) then w ^^^ pivot else w := by
  rw [reduce, pick_eq]; split <;> simp

theorem xor_cancel (v w : UInt64) : v ^^^ (v ^^^ w) = w := by simp [← UInt64.xor_assoc]

theorem reduce_xor (pivot j v w : UInt64) :
    reduce pivot j (v ^^^ w) = reduce pivot j v ^^^ reduce pivot j w := by
  simp only [reduce_eq, bitOf_xor]
  cases bitOf v _ <;> cases bitOf w _ <;> simp
  · ac_rfl
  · ac_rfl
  · rw [show v ^^^ pivot ^^^ (w ^^^ pivot) = pivot ^^^ (pivot ^^^ (v ^^^ w)) by ac_rfl, xor_cancel]

/-- Whether the test holds for the label of every solution. -/
@[specialize] def allSolutions (test : Nat → Bool) (columns : Array Nat) (target : UInt64) :
    (count : Nat) → Bool
  | 0 => columns.isEmpty && (target &&& 0xffffffff != 0 || test (target >>> 32).toNat)
  | count + 1 =>
    let pivot := UInt64.ofNat (columns.back?.getD 0)
    let rest := columns.pop
    let j := lowestBit pivot
    if j < 32 && pick pivot j == 1 then
      let reduced := rest.map fun w => (reduce pivot j (UInt64.ofNat w)).toNat
      allSolutions test reduced (reduce pivot j target) count
    else allSolutions test rest target count && allSolutions test rest (target ^^^ pivot) count

theorem mem_pop_or_back {columns : Array Nat} {w} (h : w ∈ columns) :
    w ∈ columns.pop ∨ w = columns.back?.getD 0 := by
  obtain ⟨rest, last, rfl⟩ := Array.exists_push_of_ne_empty (Array.ne_empty_of_mem h)
  simpa using h

theorem allSolutions_sound {test columns target count solution}
    (h : allSolutions test columns target count = true) (spans : Spans columns (target ^^^ solution))
    (solves : ∀ j < 32, bitOf solution j = false) : test (solution >>> 32).toNat = true := by
  induction count generalizing columns target with
  | zero =>
    simp only [allSolutions, Bool.and_eq_true, Array.isEmpty_iff] at h
    obtain ⟨rfl, h⟩ := h
    obtain rfl : target = solution := by
      generalize eq : target ^^^ solution = z at spans
      cases spans <;> simp_all
    have : target &&& 0xffffffff = 0 := UInt64.toNat_inj.1 <| Nat.eq_of_testBit_eq fun j => by
      have mask : (0xffffffff : UInt64).toNat = 2 ^ 32 - 1 := rfl
      rw [UInt64.toNat_and, Nat.testBit_and, mask, Nat.testBit_two_pow_sub_one]
      by_cases lt : j < 32
      · simp [show target.toNat.testBit j = false from solves j lt]
      · simp [lt]
    simpa [this] using h
  | succ count ih =>
    simp only [allSolutions] at h
    generalize last : UInt64.ofNat (columns.back?.getD 0) = pivot at h
    generalize lowestBit pivot = j at h
    split at h
    -- Reducing is linear, takes the pivot to 0, and leaves a solution as it is.
    next usable =>
      simp only [Bool.and_eq_true, decide_eq_true_eq, UInt64.lt_iff_toNat_lt, pick_eq] at usable
      have low : j.toNat < 32 := usable.1
      have set : bitOf pivot (j.toNat % 64) = true := by
        cases eq : bitOf pivot (j.toNat % 64) <;> simp_all
      have fixed : reduce pivot j solution = solution := by
        simp [reduce_eq, solves (j.toNat % 64) (by omega)]
      refine ih h ?_
      rw [← fixed, ← reduce_xor]
      generalize target ^^^ solution = z at spans
      induction spans with
      | zero => simpa [reduce_eq] using .zero
      | add mem _ smaller =>
        rw [reduce_xor]
        rcases mem_pop_or_back mem with mem | rfl
        · simpa using Spans.add (Array.mem_map_of_mem (f := fun w => (reduce pivot j (.ofNat w)).toNat) mem) smaller
        · rwa [last, reduce_eq pivot j pivot, if_pos set, UInt64.xor_self, UInt64.xor_zero]
    -- Otherwise the solution takes this column, or does not.
    next =>
      have either {z} (spans : Spans columns z) :
          Spans columns.pop z ∨ Spans columns.pop (pivot ^^^ z) := by
        induction spans with
        | zero => exact .inl .zero
        | @add w z mem _ smaller =>
          rcases mem_pop_or_back mem with mem | rfl
          · exact smaller.imp (.add mem) (UInt64.xor_assoc .. ▸ Spans.add mem ·)
          · rw [last, UInt64.xor_comm z, xor_cancel]; exact smaller.symm
      rw [Bool.and_eq_true] at h
      rcases either spans with without | taking
      · exact ih h.1 without
      · exact ih h.2 (by rwa [UInt64.xor_comm target, UInt64.xor_assoc])

end NearWilliamson
