"""What is known: who showed it, the published counts, and what nwsat has searched in full.

No search reads this package. `record.json` has the facts, and `catalogue.json` our own quadruples.
"""
