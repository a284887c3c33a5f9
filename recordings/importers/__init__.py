"""Reading other programs' signal files: text tables and binary formats."""
