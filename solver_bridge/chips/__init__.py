"""Working graphs, and the embeddings that fit a dense problem on them."""
