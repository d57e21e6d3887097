"""What stands round the finite array: the horn, the rim and the board's edge (docs/full-wave.md)."""
