"""Quantum Annealing Learning Search, for QUBO problems that do not fit an annealer."""
