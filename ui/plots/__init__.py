"""Pictures. A view makes a ``Figure`` of results; the window, ``--plot`` and reports show it."""
