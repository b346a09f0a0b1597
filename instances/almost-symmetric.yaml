task: find
n: 21
almost-symmetric: true
expect: {status: found}
