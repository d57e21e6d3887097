"""The coupled finite array: every element's currents among its true neighbours (docs/full-wave.md)."""
