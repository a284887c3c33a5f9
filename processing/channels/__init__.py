"""What each channel of a source is: the clock, the tach, or a sensor with its scale and delay."""
