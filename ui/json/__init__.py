"""Results as the JSON objects that users' scripts read."""
