"""One solver-neutral model, and its translations to CNF, CP-SAT and OPB."""
