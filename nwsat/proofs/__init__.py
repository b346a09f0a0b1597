"""Certificates: proofs that a list of classes is whole, in a form that a referee can check.

A certificate is a `folder` with a file for each cube of the strong model. The file has the cube's
solutions, and a clausal proof that it has no others. The `audit` writes the formula afresh, checks
each proof (`checker.hpp`), and checks that the cubes `cover` the job.
"""
