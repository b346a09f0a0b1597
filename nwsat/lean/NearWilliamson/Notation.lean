import NearWilliamson.Definitions
/-! Quadruples as text. A theorem about a list of them speaks of this file too. -/
namespace NearWilliamson

/-- One quadruple for each line that is not empty. A line has the first rows of A, B, C and D, each as
n signs, with one space between two rows. The byte 45 is the minus sign. -/
def quadruples (n : Nat) (text : String) : List (Quadruple n) :=
  let lines := ((text.splitOn "\n").filter (· ≠ "")).map String.toUTF8
  lines.map fun line row k => line.get! (row * (n + 1) + k) == 45

end NearWilliamson
