task: crosscheck
n: 9
expect: {agree: true}
