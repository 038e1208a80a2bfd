"""Fits of hyperedges that stay in shards on a Dask cluster."""
