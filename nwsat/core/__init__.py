"""The mathematics: quadruples, structures, row sums, equivalence and Hadamard arrays."""
