"""qals as a solver for PuLP, Pyomo, CVXPY and OMMX. Each module needs only its own package."""
