"""The cost model: the core-seconds that one unit of each kind of work takes.

A method counts the work that it would do, in its `costs.py`, and `seconds_of` turns the counts into
a time. No clock is read, so a seed repeats. `python benchmarks rates fit` prints this table, fitted
to timed jobs. The rates bear on time, and never on a verdict.
"""

RATES = {
    "blocks": 0.0023,  # set up, however small they are
    "found_quadruples": 2.2e-6,  # checked, and brought to canonical form
    # The sieve
    "walked_rows": 1.8e-9,  # whose spectrum is tested, for each 32 frequencies
    "described_entries": 1e-7,  # of the rows that pass
    "listed_rows": 1.9e-7,  # laid out for pairing
    "scans": 2.5e-10,  # the triples that pass, times a power of their rarity
    "stored_triples": 7e-8,
    "flat_scans": 9.3e-11,  # the same two, among the flattest rows
    "flat_triples": 9.5e-8,
    # Triples
    "probed_rows": 9.3e-9,  # rows A that are looked up, for each 32 shifts
    "symmetry_tests": 3.9e-6,
    "resolved_hits": 4.4e-6,
    "sampled_rows": 7.6e-9,
    # Parity
    "roots": 1.2e-8,
    "root_groups": 5.5e-6,
    "weighed_rows": 1.4e-10,  # rows A that are made, and whose minus signs are counted
    "keyed_rows": 7.3e-10,  # those that have the right count, and are looked up
    "keyed_triples": 9.5e-9,
    # Moments
    "filled_entries": 2.8e-9,
    "tried_compressions": 8.7e-9,
    "compression_columns": 1.5e-8,  # of those that are kept
    "grouped_triples": 4.2e-8,
    "lifted_compressions": 1.8e-6,
    "half_lifts": 3.2e-8,
    "keyed_lifts": 4e-11,
    "compared_keys": 1.6e-11,
    # Pairs
    "shaped_rows": 3.6e-9,  # that are listed or passed over
    "leads": 8.1e-8,  # rows A that are prepared
    "grouped_rows": 8.8e-8,
    "tested_pairs": 9.6e-13,
    "conics": 1.4e-8,  # for the pairs that pass
    "shaped_compressions": 1.2e-6,
    "compression_pairs": 7.9e-14,
    # Completion, and the paper's algorithm
    "coefficients": 2.9e-9,  # of the linear systems
    "paper_pairs": 1.3e-9,
    "paper_rows": 2.3e-7,
    # Lifts
    "compression_samples": 0.5,  # drawn once for a structure; from whole finds at 111 and 117
    "compressed_triples": 6.2e-8,
    "compressed_rows": 3.6e-8,
    "listed_lifts": 3.1e-8,
    "lifted_fans": 4.9e-7,
    "lifted_triples": 1.3e-5,
    "coset_members": 6.9e-11,
    # Norms
    "flat_rows": 2e-7,
    "scored_triples": 8.4e-7,
    "scored_scans": 1.5e-7,
    "factored_places": 4e-8,
    "subfield_entries": 1.6e-8,  # of the lattices that test an ideal
    "reduced_entries": 1.1e-10,  # of the field's own lattices, for each step
    # The solvers
    "processes": 0.14,
    "target_entries": 6e-6,  # that are translated into clauses
    "refuted_entries": 8.9e-7,  # of the rows A, behind the sieve
    "solutions": 2.4e-4,  # that are reported and excluded
    "cubes": 4.2e-4,
    "sat_nodes": 4.7e-5,  # of the search within a cube
    "cpsat_nodes": 6.8e-5,
}


def seconds_of(**counts: float) -> float:
    return sum(RATES[kind] * count for kind, count in counts.items())
