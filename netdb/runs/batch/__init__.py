"""Runs years x scenarios x periods, on this machine or on a Dask cluster."""
