"""The HDF5 job file. Its layout is given in docs/formats.md."""
