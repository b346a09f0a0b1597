# u has order 3 only modulo the fixed multiplier.
task: find
n: 133
type: ii
u: 4
fix: [64]
engine: join
expect: {status: found}
