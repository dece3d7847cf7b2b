"""D-Wave's service: its solvers, their limits, and what their jobs cost."""
