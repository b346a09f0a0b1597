import NearWilliamson.Autocorrelation
/-!
Additivity modulo 2 and modulo 4, for symmetric rows B, C and D that start with +.

Read rows as vectors over GF(2). Modulo 2, A fixes the *root* B + C + D. Put s = B + root and
y = C + root. Modulo 4, A and s then give m linear equations in the m entries of y. This is the
paper's step D, in a form where nothing that is quadratic depends on B.
-/
namespace NearWilliamson
variable {n : Nat} [NeZero n]

def bit (b : Bool) : Int := if b then 1 else 0

/-- Whether x differs at the two positions that are k away from j. -/
@[inline] def differs (x : Row n) (k j : Fin n) : Bool := x (j - k) ^^ x (j + k)

/-- Half the number of places where a symmetric x differs from its shift by 2k. -/
def changes (x : Row n) (k : Fin n) : Int := half fun j => bit (differs x k j)

section
variable {x y : Row n} (odd : n % 2 = 1)

theorem IsEven.at (h : IsEven x) {i j : Fin n} (opposite : i + j = 0) : x i = x j := by
  rw [← h j]; congr 1; grind

theorem IsEven.differs (h : IsEven x) (k : Fin n) : IsEven (differs x k) := fun j => by
  rw [NearWilliamson.differs, h.at (i := -j - k) (j := j + k) (by grind),
    h.at (i := -j + k) (j := j - k) (by grind), Bool.xor_comm]; rfl

theorem IsEven.differs_zero (h : IsEven x) (k : Fin n) : NearWilliamson.differs x k 0 = false := by
  rw [NearWilliamson.differs, h.at (i := 0 - k) (j := 0 + k) (by grind), Bool.xor_self]

include odd

theorem IsEven.paf (h : IsEven x) (k : Fin n) : paf x (k + k) = n - 4 * changes x k := by
  have centred : NearWilliamson.paf x (k + k)
      = sum fun j => 1 + -2 * bit (NearWilliamson.differs x k j) := by
    rw [NearWilliamson.paf, ← sum_shifted _ (-k)]
    refine sum_congr fun j => ?_
    rw [NearWilliamson.differs, show j + -k + (k + k) = j + k by grind, show j + -k = j - k by grind]
    cases x (j - k) ^^ x (j + k) <;> rfl
  rw [centred, sum_add, sum_const, ← mul_sum, sum_by_halves odd]
  simp only [h.differs k _, h.differs_zero, half_add, changes, show bit false = 0 from rfl]
  omega

/-- Modulo 2, the changes at 2k are the entry k. Both count the minus signs of the row. -/
theorem IsEven.changes_mod_two (h : IsEven x) (first : x 0 = false) (k : Fin n) :
    changes x k % 2 = bit (x k) % 2 := by
  have same := sum_shifted (fun j => bit (x j)) k
  rw [sum_by_halves odd, sum_by_halves odd fun j => bit (x j)] at same
  have pairs : (half fun j => bit (x (j + k)) + bit (x (-j + k))) % 2 = changes x k % 2 :=
    half_mod 2 fun j => by
      rw [h.at (i := -j + k) (j := j - k) (by grind), NearWilliamson.differs]
      cases x (j + k) <;> cases x (j - k) <;> rfl
  simp only [h _, half_add (fun j => bit (x j)), first, Fin.zero_add,
    show bit false = 0 from rfl] at same
  omega

/-- Modulo 2, the places where both rows differ are counted by a form that is linear in y. -/
theorem common_changes (hx : IsEven x) (hy : IsEven y) (first : y 0 = false) (k : Fin n) :
    (half fun j => bit (differs x k j && differs y k j)) % 2
      = (half fun j => bit (y j && differs x (k + k) j)) % 2 := by
  have same := sum_shifted (fun j => bit (differs x k j && y (j + k))) (-k)
  rw [sum_by_halves odd, sum_by_halves odd fun j => bit (differs x k j && y (j + k))] at same
  simp only [show ∀ j : Fin n, j + -k + k = j by grind, first, hx.differs_zero, Bool.and_false,
    Bool.false_and, Int.add_right_inj] at same
  refine Eq.trans (half_mod 2 fun j => ?_) ((congrArg (· % 2) same.symm).trans (half_mod 2 fun j => ?_))
  · rw [hx.differs k j, hy.at (i := -j + k) (j := j - k) (by grind), differs.eq_1 y]
    cases differs x k j <;> cases y (j + k) <;> cases y (j - k) <;> rfl
  · rw [hy j, (hx.differs k).at (i := -j + -k) (j := j + k) (by grind)]
    simp only [differs, show j + -k + k = j by grind, show j + k - k = j by grind,
      show j + -k - k = j - (k + k) by grind, show j + k + k = j + (k + k) by grind]
    cases y j <;> cases x j <;> cases x (j - (k + k)) <;> cases x (j + (k + k)) <;> rfl

omit [NeZero n] in
theorem double_val (k : Fin n) (ne : k.val ≠ 0) : (k + k).val ≠ 0 := by
  rw [add_val]; split <;> omega
end

/-- The changes that B, C and D must have between them, where A has this autocorrelation. -/
@[inline] def demand (n : Nat) (pafOfA : Int) : Int := (pafOfA + 3 * n) / 4

/-- The right side of an equation, from the autocorrelations of A and of the root. -/
@[inline] def rightSide (n : Nat) (pafOfA pafOfRoot : Int) : Int :=
  (demand n pafOfA - 3 * ((n - pafOfRoot) / 4)) / 2

@[inline] def added (x y : Row n) : Row n := fun k => x k ^^ y k

/-- Symmetric, and starting with +. -/
def IsPlain (x : Row n) : Prop := IsEven x ∧ x 0 = false

theorem IsPlain.added {x y : Row n} (hx : IsPlain x) (hy : IsPlain y) : IsPlain (added x y) :=
  ⟨fun k => by simp only [NearWilliamson.added, hx.1 k, hy.1 k], by simp [NearWilliamson.added, hx.2, hy.2]⟩

variable {a b c d : Row n} (odd : n % 2 = 1) (h : Cancel a b c d)
  (hb : IsPlain b) (hc : IsPlain c) (hd : IsPlain d) {k : Fin n} (ne : k.val ≠ 0)
include odd h hb hc hd ne

theorem Cancel.demand : demand n (paf a (k + k)) = changes b k + changes c k + changes d k := by
  have := h (k + k) fun eq => double_val odd k ne (by rw [eq]; rfl)
  rw [hb.1.paf odd, hc.1.paf odd, hd.1.paf odd] at this
  unfold NearWilliamson.demand
  omega

/-- Modulo 2, A gives the root. -/
theorem Cancel.root : added (added b c) d k = (NearWilliamson.demand n (paf a (k + k)) % 2 == 1) := by
  have := hb.1.changes_mod_two odd hb.2 k
  have := hc.1.changes_mod_two odd hc.2 k
  have := hd.1.changes_mod_two odd hd.2 k
  rw [h.demand odd hb hc hd ne, added, added]
  generalize b k = x, c k = y, d k = z at *
  cases x <;> cases y <;> cases z <;> simp [bit] at * <;> omega

/-- Modulo 4: the equation at k, for s = B + root and y = C + root. -/
theorem Cancel.equation {root s y : Row n} (hroot : root = added (added b c) d)
    (hs : s = added b root) (hy : y = added c root) :
    ((half fun j => bit (y j && differs s (k + k) j)) + bit (y k) + bit (s k)
      + rightSide n (paf a (k + k)) (paf root (k + k))) % 2 = 0 := by
  have plainRoot : IsPlain root := hroot ▸ (hb.added hc).added hd
  have plainS : IsPlain s := hs ▸ hb.added plainRoot
  have plainY : IsPlain y := hy ▸ hc.added plainRoot
  -- Three bits add up to their parity, and twice their majority.
  have majority := half_mod 4
    (f := fun j => bit (differs b k j) + bit (differs c k j) + bit (differs d k j))
    (g := fun j => 3 * bit (differs root k j) + 2 * (bit (differs s k j) + bit (differs y k j)
      + bit (differs s k j && differs y k j)))
    fun j => by
      simp only [hs, hy, hroot, differs, added]
      generalize b (j - k) = b₁, b (j + k) = b₂, c (j - k) = c₁, c (j + k) = c₂,
        d (j - k) = d₁, d (j + k) = d₂
      revert b₁ b₂ c₁ c₂ d₁ d₂; decide
  simp only [half_add, half_mul] at majority
  have := common_changes odd plainS.1 plainY.1 plainY.2 k
  have := plainS.1.changes_mod_two odd plainS.2 k
  have := plainY.1.changes_mod_two odd plainY.2 k
  rw [rightSide, h.demand odd hb hc hd ne, plainRoot.1.paf odd]
  simp only [changes] at *
  omega

end NearWilliamson
