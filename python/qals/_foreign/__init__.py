"""Turns a packed or foreign file into one that the binary reads. cpp/io/source.cpp starts it."""
