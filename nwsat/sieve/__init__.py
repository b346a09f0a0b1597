"""What the methods share: the sieve of triples, and the table in which rows A look triples up.

The powers of four complementary rows add up to 4n at every frequency, so those of B, C and D add up
to at most 4n. Few triples of symmetric rows do. The sieve lists the symmetric rows (`rows`,
`walks`, `listing`), and then the triples that pass (`triples`). Each fixes the autocorrelation of
A, which is kept as a code (`codes`) in a hash table (`table`). `counts` and `costs` estimate the
work.
"""
