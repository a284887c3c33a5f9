"""Running the motor safely: the cycle, the interlock, the speed, and the trips."""
