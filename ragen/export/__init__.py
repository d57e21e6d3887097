"""The output files. A writer takes finished data and computes no physics."""
