"""Work over many projects, on this machine or on a Dask cluster."""
