"""Methods that need no trial run: known masses, bearing forces, CAD data and linkages."""
