"""The evidence against which the controller holds the tach, the drive and the inputs."""
