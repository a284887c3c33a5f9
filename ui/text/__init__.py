"""The wording that the terminal, the window and the report share. Nothing here prints or draws."""
