"""The structure of a mechanism: mobility and Assur groups."""
