"""`python -m connectolab` runs the command of this Python's environment, whether or not that is on the path.

Jupyter starts the Rhai kernel in this way, since a wheel cannot know where it will be installed.
"""

import os
import signal
import subprocess
import sys
from importlib.metadata import files


def executable() -> str:
    """Where the installer recorded that it put the command."""
    for file in files("connectolab") or []:
        if file.name in ("connectolab", "connectolab.exe") and os.path.isfile(path := str(file.locate())):
            return os.path.normpath(path)
    raise SystemExit("error: the command `connectolab` is missing from this environment; install the wheel again")


if __name__ == "__main__":
    command = [executable(), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process, so this one waits, and leaves Ctrl-C to the command.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
