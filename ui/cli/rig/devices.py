"""``rotorlab devices``."""

from rotorlab.rigs.opening import find_rigs
from ui.cli.terminal import say, show_json, show_table


def show_devices(as_json: bool) -> None:
    """Print the rigs that are found, and the drivers that are missing."""
    rigs, absent = find_rigs()
    devices = [{"rig": rig, "description": text} for rig, text in rigs.items()]
    missing = [
        {"source": scheme, "cause": error.cause, "remedy": error.remedy}
        for scheme, error in absent.items()
        if error
    ]
    empty = [scheme for scheme, error in absent.items() if not error]
    if as_json:
        show_json({"devices": devices, "unavailable": missing, "warnings": []})
        return
    show_table(["--rig", "Device"], (list(each.values()) for each in devices), left=2)
    say()
    if empty:
        say(f"Nothing is plugged in for: {', '.join(empty)}.")
    for each in missing:
        say(f"{each['source']}: {each['cause']}. {each['remedy']}")
