# Without u, every multiplier of order 3 is tried.
task: find
n: 63
type: ii
engine: join
expect: {status: found}
