"""Jobs on a simulated rig, made without any front end, for tests to go on with."""

from dataclasses import replace

from recordings.hdf5.store import create_job
from rotorlab.rigs.opening import Overrides, connect_rig, rig_text
from rotorlab.workflow.setup import practice_job
from rotorlab.workflow.state_machine import Workflow


def make_job(path, rig_name, until, first_plane):
    """Run the practice rotor's job up to the first step of the purpose ``until``, or to its end.

    ``until`` may also be a number of runs. ``first_plane`` changes fields of plane 1.
    """
    with connect_rig(rig_text(rig_name), rig_name, Overrides()) as rig:
        job = practice_job(rig, "Practice rotor")
        job = replace(job, planes=(replace(job.planes[0], **first_plane), *job.planes[1:]))
        with create_job(path, job, rig.description) as writer:
            workflow = Workflow(writer, rig, remembers=False)
            while (step := workflow.state.step) and until not in (
                step.purpose,
                len(writer.job.runs),
            ):
                workflow.fit(workflow.state.fitted)
                workflow.spin(rig)
                workflow.accept()
