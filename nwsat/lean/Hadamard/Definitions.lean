import NearWilliamson.Definitions
/-!
# Hadamard matrices

The theorems on matrices speak of these two definitions, and of `sum`.
-/
namespace NearWilliamson

/-- A square matrix of integers, of order m. -/
abbrev Square (m : Nat) := Fin m → Fin m → Int

/-- The entries of H are 1 and -1, and H Hᵀ = m I. -/
def IsHadamard {m : Nat} (H : Square m) : Prop :=
  (∀ i j, H i j = 1 ∨ H i j = -1) ∧
  ∀ i j, (sum fun k => H i k * H j k) = if i = j then (m : Int) else 0

/-- The entries of H = X + iY are 1, -1, i and -i, and H H* = m I. The last two lines are the real
and the imaginary part of that equation. -/
def IsQuaternaryHadamard {m : Nat} (X Y : Square m) : Prop :=
  (∀ i j, X i j * X i j + Y i j * Y i j = 1) ∧
  (∀ i j, (sum fun k => X i k * X j k + Y i k * Y j k) = if i = j then (m : Int) else 0) ∧
  ∀ i j, (sum fun k => Y i k * X j k - X i k * Y j k) = 0

end NearWilliamson
