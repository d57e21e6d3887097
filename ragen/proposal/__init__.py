"""A first design that works, from a frequency and a gain."""
