"""The child's end of the pipe: frames, and the conversation in docs/protocol.md."""
