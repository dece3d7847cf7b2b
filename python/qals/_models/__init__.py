"""From the caller's objects to the arrays that the binary reads."""
