"""As the package above, for a topology with bars. It needs SciPy, so a host sends such a topology to the service."""
