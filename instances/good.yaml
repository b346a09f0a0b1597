task: classify
n: 27
good: true
expect: {classes: 13}
