"""The child that answers sample requests. It knows nothing about searching."""
