"""Tables of Γ from the solver: which points to solve, how to interpolate between them, and the cache."""
