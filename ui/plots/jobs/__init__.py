"""Pictures of a job: its runs, planes, constructions and verdict."""
