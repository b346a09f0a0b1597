import Hadamard.Definitions
import NearWilliamson.Autocorrelation
/-! Williamson's array and Turyn's, over the amicable matrices AR, B, C and D. -/
namespace NearWilliamson
variable {n l : Nat} [NeZero n] [NeZero l]

/-- AR, B, C and D, where R reverses the columns. -/
def amicable (q : Quadruple n) (x : Fin 4) : Square n :=
  fun i j => entry (q x) i (if x = 0 then -j else j)

/-- Entry (i, j) of X Yᵀ, for two of those. -/
def product (q : Quadruple n) (i j : Fin n) (x y : Fin 4) : Int :=
  sum fun k => amicable q x i k * amicable q y j k

theorem sum_reflected (f : Fin n → Int) (t : Fin n) : sum (fun k => f (t - k)) = sum f :=
  sum_permuted ⟨fun i j eq => by grind, fun j => ⟨t - j, by grind⟩⟩ f

theorem product_comm {q : Quadruple n} (h : IsNearWilliamson q) (i j : Fin n) (x y : Fin 4) :
    product q i j x y = product q i j y x := by
  obtain ⟨-, b, c, d⟩ := (nearWilliamson_iff q).1 h
  have even : ∀ x : Fin 4, x ≠ 0 → IsEven (q x) := fun | 1, _ => b | 2, _ => c | 3, _ => d
  have with_a (i j : Fin n) (y : Fin 4) (ne : y ≠ 0) : product q i j 0 y = product q i j y 0 := by
    rw [product, ← sum_shifted _ (j - i)]
    refine sum_congr fun k => ?_
    simp only [amicable, entry, ne, ↓reduceIte]
    rw [Int.mul_comm, show -(k + (j - i)) - i = -k - j by grind, show k + (j - i) - j = k - i by grind]
  by_cases same : x = y
  · rw [same]
  by_cases hx : x = 0
  · exact hx ▸ with_a i j y (by grind)
  by_cases hy : y = 0
  · exact hy ▸ (with_a i j x hx).symm
  rw [product, ← sum_reflected _ (i + j)]
  refine sum_congr fun k => ?_
  simp only [amicable, entry, hx, hy, ↓reduceIte]
  rw [show i + j - k - i = -(k - j) by grind, show i + j - k - j = -(k - i) by grind, even x hx,
    even y hy, Int.mul_comm]

theorem product_trace {q : Quadruple n} (h : IsNearWilliamson q) (i j : Fin n) :
    product q i j 0 0 + product q i j 1 1 + product q i j 2 2 + product q i j 3 3
      = if i = j then 4 * (n : Int) else 0 := by
  have first : product q i j 0 0 = gram (q 0) i j := by
    rw [gram, ← sum_reflected _ 0]
    exact sum_congr fun k => by simp [amicable, show 0 - k = -k by grind]
  rw [first]
  exact (h.1 i j).trans (by unfold identity; split <;> simp)

/-- An index below l n names a block, and a position in it. -/
def block (k : Fin (l * n)) : Fin l := Fin.ofNat l (k / n)
def position (k : Fin (l * n)) : Fin n := Fin.ofNat n k

theorem index_eq (i j : Fin (l * n)) : i = j ↔ block i = block j ∧ position i = position j := by
  have below (k : Fin (l * n)) : k.val / n % l = k.val / n :=
    Nat.mod_eq_of_lt (Nat.div_lt_of_lt_mul (Nat.mul_comm l n ▸ k.isLt))
  refine ⟨fun eq => eq ▸ ⟨rfl, rfl⟩, fun ⟨blocks, positions⟩ => Fin.ext ?_⟩
  simp only [block, position, Fin.ext_iff, Fin.val_ofNat, below] at blocks positions
  rw [← Nat.div_add_mod i n, blocks, positions, Nat.div_add_mod]

theorem sum_by_blocks (f : Fin l → Fin n → Int) :
    (sum fun k : Fin (l * n) => f (block k) (position k)) = sum fun x => sum (f x) := by
  let g (k : Nat) := f (Fin.ofNat l (k / n)) (Fin.ofNat n k)
  have split (a b) : upTo g (a + b) = upTo g a + upTo (fun j => g (a + j)) b := by
    induction b with
    | zero => simp [upTo]
    | succ b ih => rw [← Nat.add_assoc, upTo, upTo, ih]; omega
  have blocks (count) : upTo g (count * n) = upTo (fun x => sum (f (Fin.ofNat l x))) count := by
    induction count with
    | zero => simp [upTo]
    | succ x ih =>
      rw [Nat.succ_mul, split, ih, upTo, ← sum_eq_upTo (n := n)]
      refine congrArg _ (sum_congr fun k => ?_)
      have quotient : (x * n + k) / n = x := by
        rw [Nat.mul_comm, Nat.mul_add_div k.pos, Nat.div_eq_of_lt k.isLt]; rfl
      have rest : Fin.ofNat n (x * n + k) = k := Fin.ext (by simp [Nat.mod_eq_of_lt k.isLt])
      simp only [g, quotient, rest]
  exact (sum_eq_upTo g).trans (by rw [blocks, ← sum_eq_upTo]; simp)

/-- An array gives for each block whether it is negated, and which of the four matrices it is. -/
abbrev BlockArray (l : Nat) := Fin l → Fin l → Bool × Fin 4

def fill (array : BlockArray l) (q : Quadruple n) : Square (l * n) := fun i j =>
  sign (array (block i) (block j)).1 * amicable q (array (block i) (block j)).2 (position i) (position j)

theorem fill_entry (array : BlockArray l) (q : Quadruple n) (i j) :
    fill array q i j = 1 ∨ fill array q i j = -1 := by
  unfold fill amicable entry sign
  grind

/-- Entry (i, j) of S Tᵀ, in terms of the products of the blocks. -/
theorem fill_product (S T : BlockArray l) (q : Quadruple n) (i j) :
    (sum fun k => fill S q i k * fill T q j k) = sum fun y =>
      sign (S (block i) y).1 * sign (T (block j) y).1 *
        product q (position i) (position j) (S (block i) y).2 (T (block j) y).2 := by
  simp only [product, mul_sum]
  rw [← sum_by_blocks]
  exact sum_congr fun k => by unfold fill; grind

def williamsonArray : BlockArray 4
  | 0 => fun | 0 => (false, 0) | 1 => (false, 1) | 2 => (false, 2) | 3 => (false, 3)
  | 1 => fun | 0 => (true, 1) | 1 => (false, 0) | 2 => (false, 3) | 3 => (true, 2)
  | 2 => fun | 0 => (true, 2) | 1 => (true, 3) | 2 => (false, 0) | 3 => (false, 1)
  | 3 => fun | 0 => (true, 3) | 1 => (false, 2) | 2 => (true, 1) | 3 => (false, 0)

/-- Near-Williamson matrices of order n give a Hadamard matrix of order 4n. -/
theorem hadamard_of {q : Quadruple n} (h : IsNearWilliamson q) :
    ∃ H : Square (4 * n), IsHadamard H := by
  refine ⟨fill williamsonArray q, fill_entry _ q, fun i j => ?_⟩
  have comm := product_comm h (position i) (position j)
  have trace := product_trace h (position i) (position j)
  have := comm 0 1; have := comm 0 2; have := comm 0 3
  have := comm 1 2; have := comm 1 3; have := comm 2 3
  simp only [fill_product, index_eq i j]
  generalize block i = x, block j = y
  match x, y with
  | 0, 0 | 0, 1 | 0, 2 | 0, 3 | 1, 0 | 1, 1 | 1, 2 | 1, 3
  | 2, 0 | 2, 1 | 2, 2 | 2, 3 | 3, 0 | 3, 1 | 3, 2 | 3, 3 =>
    simp [sum, List.finRange_succ, williamsonArray, sign]; omega

/-- Turyn's matrix is (1 + i)(S + iT) / 2, for these two arrays. -/
def turynS : BlockArray 2
  | 0 => fun | 0 => (false, 0) | 1 => (false, 2)
  | 1 => fun | 0 => (false, 3) | 1 => (true, 1)
def turynT : BlockArray 2
  | 0 => fun | 0 => (false, 1) | 1 => (false, 3)
  | 1 => fun | 0 => (false, 2) | 1 => (true, 0)

/-- Two ±1 matrices with S Sᵀ + T Tᵀ = 2m I and T Sᵀ = S Tᵀ give a quaternary Hadamard matrix. -/
theorem quaternary_of_pair {m : Nat} (S T : Square m)
    (hS : ∀ i j, S i j = 1 ∨ S i j = -1) (hT : ∀ i j, T i j = 1 ∨ T i j = -1)
    (grams : ∀ i j, (sum fun k => S i k * S j k) + (sum fun k => T i k * T j k)
      = if i = j then 2 * (m : Int) else 0)
    (comm : ∀ i j, (sum fun k => T i k * S j k) = sum fun k => S i k * T j k) :
    ∃ X Y : Square m, IsQuaternaryHadamard X Y := by
  let X : Square m := fun i j => (S i j - T i j) / 2
  let Y : Square m := fun i j => (S i j + T i j) / 2
  have parts (i j k) : 2 * (X i k * X j k + Y i k * Y j k) = S i k * S j k + T i k * T j k ∧
      2 * (Y i k * X j k - X i k * Y j k) + S i k * T j k = T i k * S j k := by
    rcases hS i k with a | a <;> rcases hT i k with b | b <;>
      rcases hS j k with c | c <;> rcases hT j k with d | d <;> simp [X, Y, a, b, c, d]
  refine ⟨X, Y, fun i j => ?_, fun i j => ?_, fun i j => ?_⟩
  · rcases hS i j with a | a <;> rcases hT i j with b | b <;> simp [X, Y, a, b]
  · have twice := sum_congr fun k => (parts i j k).1
    rw [← mul_sum, sum_add (fun k => S i k * S j k), grams] at twice
    omega
  · have twice := sum_congr fun k => (parts i j k).2
    rw [sum_add, ← mul_sum, comm] at twice
    omega

/-- Near-Williamson matrices of order n give a quaternary Hadamard matrix of order 2n. -/
theorem quaternary_of {q : Quadruple n} (h : IsNearWilliamson q) :
    ∃ X Y : Square (2 * n), IsQuaternaryHadamard X Y := by
  refine quaternary_of_pair (fill turynS q) (fill turynT q) (fill_entry _ q) (fill_entry _ q) ?_ ?_
  all_goals
    intro i j
    have comm := product_comm h (position i) (position j)
    have trace := product_trace h (position i) (position j)
    have := comm 0 1; have := comm 0 2; have := comm 0 3
    have := comm 1 2; have := comm 1 3; have := comm 2 3
    simp only [fill_product, index_eq i j]
    generalize block i = x, block j = y
    match x, y with
    | 0, 0 | 0, 1 | 1, 0 | 1, 1 => simp [sum, List.finRange_succ, turynS, turynT, sign]; omega

end NearWilliamson
