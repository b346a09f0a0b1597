import NearWilliamson.Autocorrelation
/-! A check of one quadruple that is quick in the kernel, which computes well only with natural
numbers. -/
namespace NearWilliamson
variable {n : Nat} [NeZero n]

/-- The first row that has these entries. -/
def row (entries : List Int) : Row n := fun k => entries.getD k 1 == -1

/-- Among the first `count` of the n bits of x, those that differ from the one s places on. -/
noncomputable def differences (n x s count : Nat) : Nat :=
  count.rec 0 fun k sofar => sofar.add (((x.shiftRight k).xor (x.shiftRight ((k.add s).mod n))).mod 2)

omit [NeZero n] in
theorem paf_of_bits (x : Nat) (s : Fin n) :
    paf (fun k : Fin n => x.testBit k) s = n - 2 * differences n x s n := by
  have counted (count) : upTo (fun k => sign (x.testBit k ^^ x.testBit ((k + s) % n))) count
      = count - 2 * differences n x s count := by
    induction count with
    | zero => rfl
    | succ k ih =>
      have step : differences n x s (k + 1) = differences n x s k + (x >>> k ^^^ x >>> ((k + s) % n)) % 2 := rfl
      have low : (x >>> k ^^^ x >>> ((k + s) % n)).testBit 0 = (x.testBit k ^^ x.testBit ((k + s) % n)) := by
        simp only [Nat.testBit_xor, Nat.testBit_shiftRight, Nat.add_zero]
      rw [upTo, ih, step, ← low, Nat.testBit_zero, sign]
      simp only [decide_eq_true_eq]
      split <;> omega
  rw [← counted, ← sum_eq_upTo]; rfl

/-- The numbers a, b, c and d hold the rows as bits. -/
theorem of_bits {q : Quadruple n} (a b c d : Nat)
    (same : ∀ k : Fin n, q 0 k = a.testBit k ∧ q 1 k = b.testBit k ∧ q 2 k = c.testBit k ∧ q 3 k = d.testBit k)
    (even : ∀ k : Fin n, ∀ x ∈ [b, c, d], x.testBit (-k).val = x.testBit k)
    (cancel : ∀ s : Fin n, s ≠ 0 →
      differences n a s n + differences n b s n + differences n c s n + differences n d s n = 2 * n) :
    IsNearWilliamson q := by
  rw [nearWilliamson_iff, funext fun k => (same k).1, funext fun k => (same k).2.1,
    funext fun k => (same k).2.2.1, funext fun k => (same k).2.2.2]
  refine ⟨fun s ne => ?_, fun k => even k b (by simp), fun k => even k c (by simp), fun k => even k d (by simp)⟩
  have := cancel s ne
  simp only [paf_of_bits]; omega

end NearWilliamson
