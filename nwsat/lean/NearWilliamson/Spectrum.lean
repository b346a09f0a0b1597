import NearWilliamson.Autocorrelation
/-!
The spectral test, with no real numbers.

For any integer vector w, the *energy* of a row is the squared length of its convolution with w. It is
linear in the row's autocorrelation, so the energies of four additive rows add up to 4n |w|². With w a
rounded wave, that is the power at one frequency. With w all ones, it gives the row sums.
-/
namespace NearWilliamson
variable {n : Nat}

/-- The autocorrelation of w. -/
def correlation (w : Fin n → Int) (s : Fin n) : Int := sum fun j => w j * w (j + s)

def energy (w : Fin n → Int) (x : Row n) : Int := sum fun s => paf x s * correlation w s

variable [NeZero n]

theorem energy_nonneg (w : Fin n → Int) (x : Row n) : 0 ≤ energy w x := by
  have square (i) : (sum fun j => w j * sign (x (i + j))) * (sum fun j => w j * sign (x (i + j)))
      = sum fun j => sum fun s => w j * w (j + s) * sign (x (i + j) ^^ x (i + j + s)) := by
    rw [sum_mul]
    refine sum_congr fun j => ?_
    rw [← sum_shifted _ j, mul_sum]
    refine sum_congr fun s => ?_
    rw [sign_xor, show i + (s + j) = i + j + s by grind, show s + j = j + s by grind]
    generalize w j = a, w (j + s) = b, sign (x (i + j)) = c, sign (x (i + j + s)) = d
    grind
  have : energy w x = sum fun i => sum fun j => sum fun s =>
      w j * w (j + s) * sign (x (i + j) ^^ x (i + j + s)) := by
    simp only [energy, correlation, mul_sum]
    rw [sum_comm]
    refine Eq.trans (sum_congr fun j => ?_) (sum_comm _)
    refine Eq.trans (sum_congr fun s => ?_) (sum_comm _)
    rw [← mul_sum, sum_shifted (fun k => sign (x k ^^ x (k + s))), Int.mul_comm, paf]
  rw [this]
  refine sum_nonneg fun i => square i ▸ ?_
  rw [← Int.natAbs_mul_self]
  exact Int.natCast_nonneg _

theorem Cancel.weighted {a b c d : Row n} (h : Cancel a b c d) (r : Fin n → Int) :
    (sum fun s => paf a s * r s) + (sum fun s => paf b s * r s) + (sum fun s => paf c s * r s)
      + (sum fun s => paf d s * r s) = 4 * n * r 0 := by
  simp only [← sum_add, ← Int.add_mul]
  rw [sum_single 0 fun s ne => by simp [h s ne]]
  simp only [paf_zero]
  congr 1; omega

/-- The sieve: A and B leave room for C and D. -/
theorem Cancel.energies {a b c d : Row n} (h : Cancel a b c d) (w : Fin n → Int) :
    energy w a + energy w b ≤ 4 * n * correlation w 0 := by
  have := h.weighted (correlation w)
  have := energy_nonneg w c
  have := energy_nonneg w d
  simp only [energy] at *
  omega

/-- The absolute row sum. -/
def size (x : Row n) : Nat := (rowSum x).natAbs

theorem sum_paf (x : Row n) : sum (paf x) = (size x * size x : Nat) := by
  rw [size, Int.natAbs_mul_self, rowSum, sum_mul]
  refine (sum_comm _).trans (sum_congr fun k => ?_)
  rw [← sum_shifted (fun j => sign (x j)) k, mul_sum]
  exact sum_congr fun s => by rw [sign_xor, show k + s = s + k by grind]

theorem Cancel.squares {a b c d : Row n} (h : Cancel a b c d) :
    size a * size a + size b * size b + size c * size c + size d * size d = 4 * n := by
  have := h.weighted fun _ => 1
  simp only [Int.mul_one, sum_paf] at this
  omega

theorem size_odd (odd : n % 2 = 1) (x : Row n) : size x % 2 = 1 := by
  have pairs := half_mod (f := fun k => sign (x k) + sign (x (-k))) (g := fun _ => 0 * 0) 2
    fun k => by cases x k <;> cases x (-k) <;> rfl
  rw [half_mul 0 fun _ => 0] at pairs
  rw [size, rowSum, sum_by_halves odd]
  have : sign (x 0) % 2 = 1 := by cases x 0 <;> rfl
  omega

theorem IsOdd.size_one (odd : n % 2 = 1) {x : Row n} (h : IsOdd x) : size x = 1 := by
  have : (half fun k => sign (x k) + sign (x (-k))) = upTo (fun _ => 0) (n / 2) :=
    upTo_congr fun j lt => by
      have ne : (place j : Fin n) ≠ 0 := fun eq => by simpa [eq] using place_val lt
      simp only [h.2 _ ne]; cases x (place j) <;> rfl
  rw [size, rowSum, sum_by_halves odd, this, ← sum_eq_upTo, sum_const, h.1]
  simp [sign]

end NearWilliamson
