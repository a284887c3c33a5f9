"""What all methods share: the rotor, the job, conventions, statics, and the solution's types."""
