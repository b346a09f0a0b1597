task: find
n: 25
row-sums: [5, 5, 5, 5]
expect: {status: found}
