"""The files of the lab: sheets of readings, and traces digitised from paper."""
