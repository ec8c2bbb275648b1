"""Fills the cache by making the pictures that visitors will ask for, here or on a Dask cluster."""
