# Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, arXiv:2605.08661, Table 6.
# The search starts from nothing but the structure.
task: find
n: 65
type: i
u: 16
expect: {status: found}
