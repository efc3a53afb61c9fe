"""On a worker's PYTHONPATH, this makes pages misbehave as their file's name says.

While the folder in STAND_IN_FOLDER has a file "armed": a page named crash… kills its worker, hang… never
returns and holds the GIL, and error… raises. A page named hold… notes its worker's process id in "held",
and waits for as long as the file "gate" exists. While the file "broken" exists, no worker starts.
"""

import os
import sys

if "worker.jobs.process" in sys.orig_argv:
    import ctypes
    import time
    from pathlib import Path

    folder = Path(os.environ["STAND_IN_FOLDER"])
    if (folder / "broken").exists():
        os._exit(1)

    from worker import pipeline

    real_read_page = pipeline.read_page

    def read_page(*arguments, file, **options):
        if (folder / "armed").exists():
            if file.startswith("crash"):
                os._exit(139)
            if file.startswith("hang"):
                ctypes.PyDLL(None).sleep(3600)
            if file.startswith("error"):
                raise ValueError("a private value")
        if file.startswith("hold") and (folder / "gate").exists():
            with (folder / "held").open("a") as held:
                print(os.getpid(), file=held)
            while (folder / "gate").exists():
                time.sleep(0.05)
        return real_read_page(*arguments, file=file, **options)

    pipeline.read_page = read_page
