"""The checks that the controller makes of the tach, the drive and the inputs."""
