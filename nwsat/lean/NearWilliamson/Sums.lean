import NearWilliamson.Definitions
/-! Finite sums: over all positions, over the first few numbers, and over half of the positions. -/
namespace NearWilliamson
variable {n l : Nat}

theorem sum_succ (f : Fin (n + 1) → Int) : sum f = sum (fun i => f i.castSucc) + f (Fin.last n) := by
  simp [sum, List.finRange_succ_last, Function.comp_def]

theorem sum_congr {f g : Fin n → Int} (h : ∀ i, f i = g i) : sum f = sum g := by rw [funext h]

theorem sum_const (c : Int) : sum (fun _ : Fin n => c) = n * c := by
  induction n with
  | zero => simp [sum]
  | succ n ih => rw [sum_succ, ih]; grind

theorem sum_add (f g : Fin n → Int) : sum (fun i => f i + g i) = sum f + sum g := by
  induction n with
  | zero => rfl
  | succ n ih => simp only [sum_succ, ih]; omega

theorem mul_sum (c : Int) (f : Fin n → Int) : c * sum f = sum fun i => c * f i := by
  induction n with
  | zero => simp [sum]
  | succ n ih => simp only [sum_succ, ← ih, Int.mul_add]

theorem sum_mul (c : Int) (f : Fin n → Int) : sum f * c = sum fun i => f i * c := by
  simp only [Int.mul_comm _ c, mul_sum]

theorem sum_nonneg {f : Fin n → Int} (h : ∀ i, 0 ≤ f i) : 0 ≤ sum f := by
  induction n with
  | zero => simp [sum]
  | succ n ih => rw [sum_succ]; exact Int.add_nonneg (ih fun _ => h _) (h _)

theorem sum_comm (f : Fin n → Fin l → Int) :
    (sum fun i => sum fun j => f i j) = sum fun j => sum fun i => f i j := by
  induction n with
  | zero => exact ((sum_const 0).trans (Int.mul_zero _)).symm
  | succ n ih => simp only [sum_succ, ih, sum_add]

theorem sum_single {f : Fin n → Int} (j : Fin n) (h : ∀ i, i ≠ j → f i = 0) : sum f = f j := by
  induction n with
  | zero => exact j.elim0
  | succ n ih =>
    rw [sum_succ]
    cases j using Fin.lastCases with
    | last => rw [sum_congr fun i => h _ (Fin.ne_of_lt i.castSucc_lt_last), sum_const]; omega
    | cast j =>
      rw [ih j fun i ne => h _ (mt Fin.castSucc_inj.1 ne), h _ (Fin.ne_of_lt j.castSucc_lt_last).symm]
      omega

/-- Both sides add f(j) over the pairs (i, j) with π(i) = j. -/
theorem sum_permuted {π : Fin n → Fin n} (h : IsPermutation π) (f : Fin n → Int) :
    sum (fun i => f (π i)) = sum f := by
  refine Eq.trans ?_ ((sum_comm fun i j => if π i = j then f j else 0).trans ?_)
  · exact sum_congr fun i => by rw [sum_single (π i) (by grind)]; simp
  · refine sum_congr fun j => ?_
    obtain ⟨i, rfl⟩ := h.2 j
    rw [sum_single i fun k ne => if_neg fun eq => ne (h.1 _ _ eq)]; simp

/-- `sum`, as the compiler should run it. -/
@[inline] def total (f : Fin n → Int) : Int := Fin.foldl n (fun acc i => acc + f i) 0

@[simp] theorem total_eq (f : Fin n → Int) : total f = sum f := by
  induction n with
  | zero => simp [total, sum]
  | succ n ih => rw [sum_succ, ← ih]; simp [total, Fin.foldl_succ_last]

/-- f(0) + … + f(count - 1). -/
@[specialize] def upTo (f : Nat → Int) : (count : Nat) → Int
  | 0 => 0
  | j + 1 => upTo f j + f j

theorem sum_eq_upTo (f : Nat → Int) : sum (fun i : Fin n => f i) = upTo f n := by
  induction n with
  | zero => rfl
  | succ n ih => simp [sum_succ, upTo, ih]

theorem upTo_congr {f g : Nat → Int} {count} (h : ∀ j < count, f j = g j) :
    upTo f count = upTo g count := by
  induction count <;> grind [upTo]

variable [NeZero n]

theorem IsMultiplier.permutes {u : Fin n} (h : IsMultiplier u) (t : Fin n) :
    IsPermutation fun k => u * k + t := by
  obtain ⟨v, h⟩ := h
  exact ⟨fun i j eq => by grind, fun j => ⟨v * (j - t), by grind⟩⟩

theorem multiplier_one : IsMultiplier (1 : Fin n) := ⟨1, by grind⟩

theorem sum_shifted (f : Fin n → Int) (t : Fin n) : sum (fun i => f (i + t)) = sum f := by
  simpa [Fin.one_mul] using sum_permuted (multiplier_one.permutes t) f

/-- The position j + 1. With j below m = (n - 1) / 2, these are the *half* of the positions. -/
@[inline] def place (j : Nat) : Fin n := Fin.ofNat n (j + 1)

/-- f(1) + … + f(m). -/
def half (f : Fin n → Int) : Int := upTo (fun j => f (place j)) (n / 2)

theorem half_add (f g : Fin n → Int) : half (fun i => f i + g i) = half f + half g := by
  simp only [half, ← sum_eq_upTo, sum_add]

theorem half_mul (c : Int) (f : Fin n → Int) : half (fun i => c * f i) = c * half f := by
  simp only [half, ← sum_eq_upTo, mul_sum]

theorem half_mod {f g : Fin n → Int} (c : Int) (h : ∀ i, f i % c = g i % c) :
    half f % c = half g % c := by
  unfold half
  induction n / 2 with
  | zero => rfl
  | succ j ih => simp only [upTo]; rw [Int.add_emod, ih, h, ← Int.add_emod]

theorem place_val {j : Nat} (h : j < n / 2) : (place j : Fin n).val = j + 1 :=
  Nat.mod_eq_of_lt (by omega)

theorem neg_val (k : Fin n) : (-k).val = if k.val = 0 then 0 else n - k.val := by
  simp [Fin.val_neg]

/-- At an odd order, the positions other than 0 come in pairs k and -k. -/
theorem sum_by_halves (odd : n % 2 = 1) (f : Fin n → Int) :
    sum f = f 0 + half fun k => f k + f (-k) := by
  let F (j : Nat) := f (Fin.ofNat n j)
  have paired : ∀ c ≤ n / 2, upTo F n - upTo F (n - c) + upTo F (c + 1)
      = f 0 + upTo (fun j => f (place j) + f (-place j)) c := by
    intro c
    induction c with
    | zero => simp [upTo, F]
    | succ c ih =>
      intro le
      have mirror : F (n - (c + 1)) = f (-place c) := congrArg f <| Fin.ext <| by
        rw [neg_val, place_val le]; exact Nat.mod_eq_of_lt (by omega)
      have step : n - c = n - (c + 1) + 1 := by omega
      have := ih (by omega)
      have own : F (c + 1) = f (place c) := rfl
      rw [step] at this
      simp only [upTo] at this ⊢
      omega
  have := paired _ (Nat.le_refl _)
  rw [show n - n / 2 = n / 2 + 1 by omega, Int.sub_add_cancel, ← sum_eq_upTo] at this
  simpa only [F, half, Fin.ofNat_val_eq_self] using this

end NearWilliamson
