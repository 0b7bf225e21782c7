"""Islands on Dask distributed."""
