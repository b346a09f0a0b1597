/-!
# Near-Williamson matrices

Every theorem that `nwsat prove` states speaks of these definitions alone. They follow sections 1
and 2 of Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, arXiv:2605.08661.

To read them: `Fin n` is the integers modulo n, and `Int` the integers. `f x` is f(x), and
`fun x => e` is the map x ↦ e. `X → Y` is the maps from X to Y, or else "X implies Y". A `Prop` is a
statement. Text such as this, or after `--`, is a comment.
-/
namespace NearWilliamson

-- The order of the matrices is some n > 0.
variable {n : Nat} [NeZero n]

/-- f(0) + f(1) + … + f(n - 1). -/
def sum (f : Fin n → Int) : Int := ((List.finRange n).map f).sum

/-- The first row of a circulant ±1 matrix. It is `true` where the entry is -1. -/
abbrev Row (n : Nat) := Fin n → Bool

/-- Entry (i, j) of the circulant matrix with the first row x. -/
def entry (x : Row n) (i j : Fin n) : Int := if x (j - i) then -1 else 1

/-- Entry (i, j) of the identity matrix I. -/
def identity (i j : Fin n) : Int := if i = j then 1 else 0

/-- Entry (i, j) of X Xᵀ. -/
def gram (x : Row n) (i j : Fin n) : Int := sum fun k => entry x i k * entry x j k

/-- X = Xᵀ. -/
def IsSymmetric (x : Row n) : Prop := ∀ i j, entry x i j = entry x j i

/-- X - I is skew-symmetric. -/
def IsSkew (x : Row n) : Prop :=
  ∀ i j, entry x i j - identity i j = -(entry x j i - identity j i)

/-- x(k) = x(n - k), except perhaps for k = 1 and k = n - 1. -/
def IsAlmostSymmetric (x : Row n) : Prop := ∀ k, k ≠ 1 → k ≠ -1 → x k = x (-k)

/-- Four circulant ±1 matrices: A is `q 0`, B is `q 1`, C is `q 2` and D is `q 3`. -/
abbrev Quadruple (n : Nat) := Fin 4 → Row n

/-- A Aᵀ + B Bᵀ + C Cᵀ + D Dᵀ = 4n I. -/
def IsAdditive (q : Quadruple n) : Prop :=
  ∀ i j, gram (q 0) i j + gram (q 1) i j + gram (q 2) i j + gram (q 3) i j = 4 * n * identity i j

/-- Near-Williamson matrices are additive, and B, C and D are symmetric. -/
def IsNearWilliamson (q : Quadruple n) : Prop :=
  IsAdditive q ∧ IsSymmetric (q 1) ∧ IsSymmetric (q 2) ∧ IsSymmetric (q 3)

/-- In Williamson matrices A is symmetric too. -/
def IsWilliamson (q : Quadruple n) : Prop := IsNearWilliamson q ∧ IsSymmetric (q 0)

/-- In good matrices A - I is skew-symmetric. -/
def IsGood (q : Quadruple n) : Prop := IsNearWilliamson q ∧ IsSkew (q 0)

/-- Near-Williamson matrices with an almost symmetric A. -/
def IsAlmostWilliamson (q : Quadruple n) : Prop := IsNearWilliamson q ∧ IsAlmostSymmetric (q 0)

/-- The map π is one to one and onto. -/
def IsPermutation (π : Fin n → Fin n) : Prop := (∀ i j, π i = π j → i = j) ∧ ∀ j, ∃ i, π i = j

/-- k ↦ u k is an automorphism of the integers modulo n. -/
def IsMultiplier (u : Fin n) : Prop := ∃ v, u * v = 1

/-- r comes from q by permuting the four matrices, applying one automorphism to all of them, and
multiplying each by a circulant signed permutation matrix. That last step shifts its first row, and
may negate it: `^^` is "exclusive or". -/
def Equivalent (q r : Quadruple n) : Prop :=
  ∃ (π : Fin 4 → Fin 4) (u : Fin n), IsPermutation π ∧ IsMultiplier u ∧
    ∀ i, ∃ (shift : Fin n) (negate : Bool), ∀ k, r i k = (q (π i) (u * k + shift) ^^ negate)

/-- The list has exactly one quadruple of each equivalence class that has the property P. -/
structure Classifies (P : Quadruple n → Prop) (list : List (Quadruple n)) : Prop where
  /-- Every quadruple with the property is equivalent to one in the list. -/
  complete : ∀ q, P q → ∃ r ∈ list, Equivalent q r
  /-- Each one in the list has the property. -/
  valid : ∀ r ∈ list, P r
  /-- No two in the list are equivalent. -/
  distinct : list.Pairwise fun q r => ¬ Equivalent q r ∧ ¬ Equivalent r q

end NearWilliamson
