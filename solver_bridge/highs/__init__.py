"""HiGHS as one of the engine's workers. It imports only NumPy, msgpack and highspy, to start fast.

| module | job |
|---|---|
| `model`, `slack`, `restriction`, `relaxation` | polynomial models, and simpler ones from them |
| `statement` | the user's model, and how far HiGHS can be trusted with it |
| `parent`, `solving` | the conversation with qals; one call of HiGHS |
| `settling`, `rays`, `conflict` | the best reals; unboundedness; why nothing is feasible |
| `tree`, `neighbourhoods` | the two searches, of which a child runs one |
"""
