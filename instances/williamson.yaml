# The least order without Williamson matrices.
task: find
n: 35
williamson: true
engine: join
expect: {status: none}
