task: find
n: 29
almost-symmetric: true
expect: {status: found}
