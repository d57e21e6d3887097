"""Tables of Γ from the solver: which points to solve, and how to interpolate between them."""
