"""The memory of this process, on Linux."""

from pathlib import Path


def peak_megabytes() -> float:
    """Not from `getrusage`, whose peak is inherited from the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024
