"""The arguments of `rscl.divide`."""
