"""The growth curves: one short declaration each."""
