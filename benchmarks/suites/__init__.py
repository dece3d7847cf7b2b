"""A suite is a module whose `main(parser)` adds its options, parses them and prints its tables."""
