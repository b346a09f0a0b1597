# Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, arXiv:2605.08661, Table 7.
# The search starts from nothing but the structure.
task: find
n: 67
type: ii
u: 29
expect: {status: found}
