"""Run-ups and run-downs: finding them, their resonances, and the peak without a tach."""
