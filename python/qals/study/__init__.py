"""`qals study`: grids of runs of the binary, on local processes or on Dask."""
