# No structure: the planner chooses where to look.
task: find
n: 35
expect: {status: found}
