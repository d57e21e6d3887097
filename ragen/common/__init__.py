"""What every stage may use, and which knows nothing of antennas."""
