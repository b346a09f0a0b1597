import NearWilliamson.Equivalence
import NearWilliamson.Spectrum
import NearWilliamson.Congruence
/-!
Every quadruple is equivalent to a *normal* one. Its symmetric rows come by falling row sum, every
row starts with +, and no move makes A smaller. The proofs go by descent, with no group theory.
-/
namespace NearWilliamson
variable {n : Nat} [NeZero n]

/-- What is asked of A. -/
inductive Shape | free | symmetric | skew | almostSymmetric
  deriving DecidableEq

def Shape.Has : Shape → Row n → Prop
  | free, _ => True
  | symmetric, a => IsEven a
  | skew, a => IsOdd a
  | almostSymmetric, a => IsAlmostSymmetric a

structure Sought (shape : Shape) (a b c d : Row n) : Prop where
  cancel : Cancel a b c d
  shaped : shape.Has a
  evenB : IsEven b
  evenC : IsEven c
  evenD : IsEven d

abbrev Falling (shape : Shape) (a b c d : Nat) : Prop := (shape = .symmetric → b ≤ a) ∧ c ≤ b ∧ d ≤ c

/-- x under the multiplier u, shifted by t, and negated if need be to start with +. -/
@[inline] def moved (u t : Fin n) (x : Row n) : Row n := fun k => x (u * k + t) ^^ x t

/-- The moves that keep the shape. -/
abbrev Shape.Allows (shape : Shape) (u t : Fin n) : Prop :=
  (shape = .free ∨ t = 0) ∧ (shape = .almostSymmetric → u = 1 ∨ u = -1) ∧ IsMultiplier u

/-- The first `count` entries, read as the digits of a binary number. -/
def value (x : Row n) : (count : Nat) → Nat
  | 0 => 0
  | k + 1 => value x k + 2 ^ k * (x (.ofNat n k)).toNat

structure Normal (shape : Shape) (a b c d : Row n) : Prop extends Sought shape a b c d where
  falling : Falling shape (size a) (size b) (size c) (size d)
  starts : a 0 = false ∧ b 0 = false ∧ c 0 = false ∧ d 0 = false
  least : ∀ u t, shape.Allows u t → value a n ≤ value (moved u t a) n

variable {shape : Shape} {a b c d : Row n} {u t : Fin n}

theorem size_moved (hu : IsMultiplier u) (x : Row n) : size (moved u t x) = size x := by
  simp only [size, rowSum, moved, sign_xor, ← sum_mul, sum_permuted (hu.permutes t) fun k => sign (x k)]
  cases x t <;> simp [sign]

theorem IsMultiplier.ne_zero (hu : IsMultiplier u) {k : Fin n} (ne : k ≠ 0) : u * k ≠ 0 :=
  fun eq => ne ((hu.permutes 0).1 k 0 (by grind))

theorem IsEven.moved {x : Row n} (h : IsEven x) : IsEven (moved u 0 x) := fun k => by
  rw [NearWilliamson.moved, h.at (j := u * k + 0) (by grind)]; rfl

theorem Shape.Has.moved (h : shape.Has a) (allowed : shape.Allows u t) : shape.Has (moved u t a) := by
  obtain ⟨still, signs, hu⟩ := allowed
  cases shape
  case free => trivial
  all_goals obtain rfl : t = 0 := by simpa using still
  case symmetric => exact IsEven.moved h
  all_goals
    simp only [Has, IsOdd, IsAlmostSymmetric, NearWilliamson.moved, Fin.add_zero,
      show ∀ k, u * -k = -(u * k) by grind]
  case skew => exact ⟨by simp [Fin.mul_zero], fun k ne => by simp [h.2 _ (hu.ne_zero ne)]⟩
  case almostSymmetric =>
    intro k one minusOne
    rw [h (u * k)] <;> clear h <;> rcases signs rfl with rfl | rfl <;> grind

theorem Sought.moved (h : Sought shape a b c d) (allowed : shape.Allows u t) :
    Sought shape (moved u t a) (moved u 0 b) (moved u 0 c) (moved u 0 d) := by
  refine ⟨fun s ne => ?_, h.shaped.moved allowed, h.evenB.moved, h.evenC.moved, h.evenD.moved⟩
  unfold NearWilliamson.moved
  simpa only [paf_moved allowed.2.2] using h.cancel _ (allowed.2.2.ne_zero ne)

theorem equivalent_moved (hu : IsMultiplier u) :
    Equivalent (four a b c d) (four (moved u t a) (moved u 0 b) (moved u 0 c) (moved u 0 d)) :=
  ⟨id, u, by decide, hu, forall_four ⟨t, a t, fun _ => rfl⟩ ⟨0, b 0, fun _ => rfl⟩
    ⟨0, c 0, fun _ => rfl⟩ ⟨0, d 0, fun _ => rfl⟩⟩

theorem equivalent_permuted (q : Quadruple n) (i j k l : Fin 4)
    (h : IsPermutation (four i j k l) := by decide) : Equivalent q (four (q i) (q j) (q k) (q l)) :=
  ⟨_, 1, h, multiplier_one, by
    apply forall_four <;> exact ⟨0, false, fun _ => by simp [four, Fin.one_mul]⟩⟩

-- G is any property that a quadruple has if an equivalent one does.
variable {G : Quadruple n → Prop} (closed : ∀ {q r}, Equivalent q r → G r → G q)
  (normal : ∀ {a b c d}, Normal shape a b c d → G (four a b c d))
include closed normal

theorem of_falling (h : Sought shape a b c d) (falling : Falling shape (size a) (size b) (size c) (size d)) :
    G (four a b c d) := by
  -- The move that does nothing but make the rows start with + comes first.
  suffices ∀ bound a b c d u t, Sought shape a b c d → Falling shape (size a) (size b) (size c) (size d) →
      shape.Allows u t → value (moved u t a) n < bound → G (four a b c d) from
    this _ a b c d 1 0 h falling ⟨.inr rfl, fun _ => .inl rfl, multiplier_one⟩ (Nat.lt_succ_self _)
  intro bound
  induction bound with
  | zero => omega
  | succ bound ih =>
    intro a b c d u t h falling allowed lt
    have falling' : Falling shape (size (moved u t a)) (size (moved u 0 b)) (size (moved u 0 c))
      (size (moved u 0 d)) := by simpa only [size_moved allowed.2.2] using falling
    refine closed (equivalent_moved (t := t) allowed.2.2) (Classical.byContradiction fun no => no ?_)
    refine normal ⟨h.moved allowed, falling', by simp [moved, Fin.mul_zero], fun u' t' allowed' => ?_⟩
    exact Nat.le_of_not_lt fun smaller => no (ih _ _ _ _ u' t' (h.moved allowed) falling' allowed' (by omega))

/-- What holds of the normal quadruples holds of all. -/
theorem of_normal {a b c d : Row n} (h : Sought shape a b c d) : G (four a b c d) :=
  have cancel := h.cancel
  if _ : shape = .symmetric ∧ size a < size b then
    closed (equivalent_permuted _ 1 0 2 3) <| of_normal (a := b) (b := a) (c := c) (d := d) <| by
      obtain ⟨rfl, _⟩ := ‹_ ∧ _›
      exact ⟨fun s ne => by have := cancel s ne; omega, h.evenB, h.shaped, h.evenC, h.evenD⟩
  else if _ : size b < size c then
    closed (equivalent_permuted _ 0 2 1 3) <| of_normal (a := a) (b := c) (c := b) (d := d)
      ⟨fun s ne => by have := cancel s ne; omega, h.shaped, h.evenC, h.evenB, h.evenD⟩
  else if _ : size c < size d then
    closed (equivalent_permuted _ 0 1 3 2) <| of_normal (a := a) (b := b) (c := d) (d := c)
      ⟨fun s ne => by have := cancel s ne; omega, h.shaped, h.evenB, h.evenD, h.evenC⟩
  else of_falling closed normal h (by grind)
termination_by size b + 2 * size c + 3 * size d
decreasing_by all_goals omega

end NearWilliamson
