"""The page that guides a job, with its pictures and dialogs."""
