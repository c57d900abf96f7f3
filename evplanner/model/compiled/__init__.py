"""A study as the arrays that solvers work on: pairs, mixes, spacing, and what counting alone rules out."""
