"""Tables of samples: finding one in a text, reading its cells, and understanding its clock."""
