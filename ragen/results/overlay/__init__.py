"""A simulated or measured far field, laid over ours."""
