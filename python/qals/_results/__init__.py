"""What a run gives back: its result, and its exceptions."""
