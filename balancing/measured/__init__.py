"""Methods that work from runs with trial weights, with or without phase."""
