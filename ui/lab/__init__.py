"""The lab's experiments as people see them: their list, text, JSON and pictures."""
