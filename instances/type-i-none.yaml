task: find
n: 27
type: i
u: 10
expect: {status: none}
