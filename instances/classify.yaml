task: classify
n: 25
expect: {classes: 2843, williamson: 10, good: 9}
