# One CNF over all four rows.
task: find
n: 19
type: ii
engine: sat
solver: glucose42
encoding: adder
no-sieve: true
expect: {status: found}
