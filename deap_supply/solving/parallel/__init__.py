"""More cores: worker processes here or on a Dask cluster, and one run as islands on them."""
