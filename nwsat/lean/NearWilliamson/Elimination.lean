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

/-- Applies the reductions that are pending. -/
@[inline] def flush (pending : UInt64 → UInt64) (columns : Array Nat) : Array Nat :=
  columns.map fun w => (pending (.ofNat w)).toNat

theorem Spans.add_flushed {pending columns w z} (spans : Spans (flush pending columns) z) (mem : w ∈ columns) :
    Spans (flush pending columns) (z ^^^ pending (.ofNat w)) := by
  rw [← UInt64.ofNat_toNat (x := pending _)]
  exact spans.add (Array.mem_map_of_mem mem)

@[inline] def last (columns : Array Nat) : UInt64 := .ofNat (columns.back?.getD 0)

/-- Whether the word can be the pivot for the bit j of the vector. -/
@[inline] def isPivot (w j : UInt64) : Bool := j < 32 && pick w j == 1

/-- Whether the test holds for the label of every solution. Should the fuel run out, the answer is no.
A pass over the columns costs more than a reduction, so one pass serves up to three pivots p, q, r. -/
@[specialize] def allSolutions (test : Nat → Bool) : (fuel : Nat) → Array Nat → UInt64 → Bool
  | 0, _, _ => false
  | fuel + 1, columns, target =>
    if columns.size = 0 then target &&& 0xffffffff != 0 || test (target >>> 32).toNat else
    let p := last columns
    let i := lowestBit p
    let columns := columns.pop
    if !isPivot p i then
      allSolutions test fuel columns target && allSolutions test fuel columns (target ^^^ p) else
    let target := reduce p i target
    let q := reduce p i (last columns)
    let j := lowestBit q
    if !isPivot q j then allSolutions test fuel (flush (reduce p i) columns) target else
    let columns := columns.pop
    let target := reduce q j target
    let r := reduce q j (reduce p i (last columns))
    let k := lowestBit r
    if !isPivot r k then
      allSolutions test fuel (flush (fun w => reduce q j (reduce p i w)) columns) target else
    allSolutions test fuel (flush (fun w => reduce r k (reduce q j (reduce p i w))) columns.pop)
      (reduce r k target)

theorem mem_pop_or_last {columns : Array Nat} {w} (h : w ∈ columns) :
    w ∈ columns.pop ∨ .ofNat w = last columns := by
  obtain ⟨rest, top, rfl⟩ := Array.exists_push_of_ne_empty (Array.ne_empty_of_mem h)
  rw [last, Array.back?_push, Array.pop_push]
  exact (Array.mem_push.1 h).imp_right (congrArg _)

/-- A solution takes the last column, or does not. -/
theorem Spans.either {columns z} (spans : Spans columns z) :
    Spans columns.pop z ∨ Spans columns.pop (last columns ^^^ z) := by
  induction spans with
  | zero => exact .inl .zero
  | @add w z mem _ smaller =>
    rcases mem_pop_or_last mem with mem | eq
    · exact smaller.imp (.add mem) (UInt64.xor_assoc .. ▸ Spans.add mem ·)
    · rw [eq, UInt64.xor_comm z, xor_cancel]; exact smaller.symm

/-- Reducing is linear, takes the pivot to 0, and leaves a solution as it is. -/
theorem Spans.pivot {pending columns target solution pivot j}
    (spans : Spans (flush pending columns) (target ^^^ solution))
    (solves : ∀ j < 32, bitOf solution j = false) (own : pending (last columns) = pivot)
    (usable : ¬ (!isPivot pivot j) = true) :
    Spans (flush (fun w => reduce pivot j (pending w)) columns.pop) (reduce pivot j target ^^^ solution) := by
  rw [Bool.not_eq_true', Bool.not_eq_false, isPivot, Bool.and_eq_true, decide_eq_true_eq, pick_eq] at usable
  have low : j.toNat < 32 := usable.1
  have set : bitOf pivot (j.toNat % 64) = true := by
    have := usable.2
    revert this; cases bitOf pivot (j.toNat % 64) <;> decide
  have fixed : reduce pivot j solution = solution := by
    simp [reduce_eq, solves (j.toNat % 64) (by omega)]
  rw [← fixed, ← reduce_xor]
  generalize target ^^^ solution = z at spans
  induction spans with
  | zero => simpa [reduce_eq] using .zero
  | add mem _ smaller =>
    obtain ⟨w, inside, rfl⟩ := Array.mem_map.1 mem
    rw [reduce_xor, UInt64.ofNat_toNat]
    rcases mem_pop_or_last inside with inside | eq
    · exact smaller.add_flushed inside
    · rwa [eq, own, reduce_eq pivot j pivot, if_pos set, UInt64.xor_self, UInt64.xor_zero]

theorem Spans.flushed {columns z} (spans : Spans columns z) : Spans (flush (fun w => w) columns) z := by
  induction spans with
  | zero => exact .zero
  | add mem _ smaller => exact smaller.add_flushed mem

theorem allSolutions_sound {test fuel columns target solution}
    (h : allSolutions test fuel columns target = true) (spans : Spans columns (target ^^^ solution))
    (solves : ∀ j < 32, bitOf solution j = false) : test (solution >>> 32).toNat = true := by
  induction fuel generalizing columns target with
  | zero => cases h
  | succ fuel ih =>
    rw [allSolutions] at h
    by_cases empty : columns.size = 0
    · rw [if_pos empty] at h
      obtain rfl : target = solution := by
        clear ih h
        generalize eq : target ^^^ solution = z at spans
        cases spans <;> simp_all
      have : target &&& 0xffffffff = 0 := UInt64.toNat_inj.1 <| Nat.eq_of_testBit_eq fun j => by
        have mask : (0xffffffff : UInt64).toNat = 2 ^ 32 - 1 := rfl
        rw [UInt64.toNat_and, Nat.testBit_and, mask, Nat.testBit_two_pow_sub_one]
        by_cases lt : j < 32
        · simp [show target.toNat.testBit j = false from solves j lt]
        · simp [lt]
      simpa [this] using h
    rw [if_neg empty] at h
    dsimp only at h
    generalize hp : last columns = p at h
    generalize lowestBit p = i at h
    generalize hq : reduce p i (last columns.pop) = q at h
    generalize lowestBit q = j at h
    generalize hr : reduce q j (reduce p i (last columns.pop.pop)) = r at h
    generalize lowestBit r = k at h
    by_cases first : (!isPivot p i) = true
    · rw [if_pos first, Bool.and_eq_true] at h
      rcases spans.either with without | taking
      · exact ih h.1 without
      · exact ih h.2 (by rwa [UInt64.xor_comm target, UInt64.xor_assoc, ← hp])
    have spans := spans.flushed.pivot solves hp first
    by_cases second : (!isPivot q j) = true
    · exact ih (by rwa [if_neg first, if_pos second] at h) spans
    have spans := spans.pivot solves hq second
    by_cases third : (!isPivot r k) = true
    · exact ih (by rwa [if_neg first, if_neg second, if_pos third] at h) spans
    exact ih (by rwa [if_neg first, if_neg second, if_neg third] at h) (spans.pivot solves hr third)

end NearWilliamson
