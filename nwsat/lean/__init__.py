"""Theorems in Lean. The folder NearWilliamson is the library, and this is what puts it to work."""
