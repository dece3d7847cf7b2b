"""Finding the binary, running it, and hearing from it."""
