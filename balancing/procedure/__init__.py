"""The course of a job: which jobs are valid, the next run, and what to fit for it."""
