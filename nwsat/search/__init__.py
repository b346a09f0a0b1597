"""The searches that users call: plan, find, classify and crosscheck."""
