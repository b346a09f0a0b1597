"""The version of this release. Run files record it, and Dask workers must share it."""

VERSION = "0.5.0"
