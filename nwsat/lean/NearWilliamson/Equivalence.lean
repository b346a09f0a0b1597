import NearWilliamson.Autocorrelation
/-! Equivalence can be decided, and so a list of quadruples can be checked and looked through. -/
namespace NearWilliamson
variable {n : Nat} [NeZero n]

def four {α} (a b c d : α) : Fin 4 → α
  | 0 => a | 1 => b | 2 => c | 3 => d

theorem forall_four {P : Fin 4 → Prop} (a : P 0) (b : P 1) (c : P 2) (d : P 3) : ∀ i, P i
  | 0 => a | 1 => b | 2 => c | 3 => d

theorem four_eta {α} (q : Fin 4 → α) : four (q 0) (q 1) (q 2) (q 3) = q :=
  funext (forall_four rfl rfl rfl rfl)

instance (π : Fin n → Fin n) : Decidable (IsPermutation π) := inferInstanceAs (Decidable (_ ∧ _))

instance (u : Fin n) : Decidable (IsMultiplier u) := inferInstanceAs (Decidable (∃ _, _))

theorem Equivalent.trans {q r s : Quadruple n} : Equivalent q r → Equivalent r s → Equivalent q s
  | ⟨π, u, hπ, ⟨v, hu⟩, h⟩, ⟨π', u', hπ', ⟨v', hu'⟩, h'⟩ => by
    refine ⟨fun i => π (π' i), u * u', ⟨fun i j eq => hπ'.1 _ _ (hπ.1 _ _ eq), fun j => ?_⟩,
      ⟨v * v', by clear h h'; grind⟩, fun i => ?_⟩
    · obtain ⟨j, rfl⟩ := hπ.2 j
      exact (hπ'.2 j).imp fun _ => congrArg π
    · obtain ⟨t', e', h'⟩ := h' i
      obtain ⟨t, e, h⟩ := h (π' i)
      refine ⟨u * t' + t, e ^^ e', fun k => ?_⟩
      rw [h', h, Bool.xor_assoc]
      congr 2; grind

theorem paf_moved {u : Fin n} (hu : IsMultiplier u) (x : Row n) (t : Fin n) (e : Bool) (s : Fin n) :
    paf (fun k => x (u * k + t) ^^ e) s = paf x (u * s) := by
  rw [paf, paf, ← sum_permuted (hu.permutes t) fun k => sign (x k ^^ x (k + u * s))]
  refine sum_congr fun k => ?_
  rw [show u * (k + s) + t = u * k + t + u * s by grind]
  cases e <;> simp

/-- y is x under the multiplier u, shifted and perhaps negated. -/
abbrev Matches (u : Fin n) (x y : Row n) : Prop :=
  ∃ (t : Fin n) (e : Bool), ∀ k, y k = (x (u * k + t) ^^ e)

/-- The rows are matched one by one, so that a wrong multiplier fails early. -/
instance (q r : Quadruple n) : Decidable (Equivalent q r) :=
  have _ (u i j) : Decidable (Matches u (q i) (r j)) := inferInstance
  decidable_of_iff (∃ u, IsMultiplier u ∧ ∃ a, Matches u (q a) (r 0) ∧ ∃ b, Matches u (q b) (r 1) ∧
      ∃ c, Matches u (q c) (r 2) ∧ ∃ d, Matches u (q d) (r 3) ∧ IsPermutation (four a b c d))
    ⟨fun ⟨u, hu, _, a, _, b, _, c, _, d, hπ⟩ => ⟨_, u, hπ, hu, forall_four a b c d⟩,
      fun ⟨π, u, hπ, hu, h⟩ => ⟨u, hu, _, h 0, _, h 1, _, h 2, _, h 3, (four_eta π).symm ▸ hπ⟩⟩

/-- Any function would do here. One that scatters its values keeps classes apart. -/
def scatter (x : Int) : Int := (hash x.natAbs |> mixHash (hash (decide (x < 0)))).toNat % 0x1000000

/-- A number that equivalent quadruples share. Few others do. -/
def key (q : Quadruple n) : Int :=
  total fun s => scatter <| total fun i => scatter (1000 * quickPaf (q i) s + quickPaf (q i) (s + s))

theorem Equivalent.key_eq {q r : Quadruple n} : Equivalent q r → key r = key q
  | ⟨π, u, hπ, hu, h⟩ => by
    simp only [key, total_eq, quickPaf_eq]
    conv => rhs; rw [← sum_permuted (hu.permutes 0)]
    refine sum_congr fun s => congrArg _ ?_
    conv => rhs; rw [← sum_permuted hπ]
    refine sum_congr fun i => ?_
    obtain ⟨t, e, h⟩ := h i
    simp only [funext h, paf_moved hu, Fin.add_zero, show u * (s + s) = u * s + u * s by grind]

/-- Quadruples with their keys. -/
def keyed (list : List (Quadruple n)) : List (Int × Quadruple n) := list.map fun q => (key q, q)

def isListed (table : List (Int × Quadruple n)) (q : Quadruple n) : Bool :=
  let own := key q
  table.any fun (other, r) => own == other && Equivalent q r

theorem isListed_sound {list} {q : Quadruple n} (h : isListed (keyed list) q = true) :
    ∃ r ∈ list, Equivalent q r := by
  simp only [isListed, keyed, List.any_map, List.any_eq_true] at h
  obtain ⟨r, mem, h⟩ := h
  exact ⟨r, mem, by simp_all⟩

def areDistinct : List (Int × Quadruple n) → Bool
  | [] => true
  | (own, q) :: rest =>
    rest.all (fun (other, r) => own != other || ¬ Equivalent q r ∧ ¬ Equivalent r q) && areDistinct rest

theorem areDistinct_sound {list : List (Quadruple n)} (h : areDistinct (keyed list) = true) :
    list.Pairwise fun q r => ¬ Equivalent q r ∧ ¬ Equivalent r q := by
  induction list with
  | nil => exact .nil
  | cons q rest ih =>
    simp only [keyed, List.map_cons, areDistinct, Bool.and_eq_true, List.all_map, List.all_eq_true] at h
    refine .cons (fun r mem => ?_) (ih h.2)
    have := h.1 r mem
    simp only [Function.comp, Bool.or_eq_true, bne_iff_ne, decide_eq_true_eq] at this
    exact this.elim (fun ne => ⟨fun e => ne e.key_eq.symm, fun e => ne e.key_eq⟩) id

end NearWilliamson
