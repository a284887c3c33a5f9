"""What stands behind the window, without Qt: the rig and the job, in a thread of their own."""
