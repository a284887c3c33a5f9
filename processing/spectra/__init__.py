"""What the analysis views show: spectrum, waterfall, orbit, severity, and the live scope."""
