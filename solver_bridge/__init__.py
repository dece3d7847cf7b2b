"""The child that answers sample requests. It knows nothing about searching."""

# Release 0.1.0 had no folders, and its imports, such as solver_bridge.server, still work.
__path__ += [f"{__path__[0]}/{folder}" for folder in ("wire", "chips", "local", "cloud")]
