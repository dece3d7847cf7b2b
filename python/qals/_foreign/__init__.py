"""Turns a packed or foreign file into one that the binary reads. io/converter.cpp starts it."""
