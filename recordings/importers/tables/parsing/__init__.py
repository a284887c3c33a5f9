"""The form of a table in a text: its layout, headings, logs, side columns and rows per channel."""
