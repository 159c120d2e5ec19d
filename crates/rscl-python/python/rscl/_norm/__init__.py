"""The arguments of `rscl.norm` and `rscl.normalize`."""
