"""A Dask scheduler and workers, each a process of its own that listens on loopback only."""

import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client

LOOPBACK = "127.0.0.1"
START_SECONDS = 120


class Cluster:
    def __init__(self, workers):
        self.count, self.processes, self.client = workers, [], None
        self.folder = tempfile.TemporaryDirectory()

    def __enter__(self):
        file = str(Path(self.folder.name) / "scheduler.json")
        try:
            self.start("scheduler", "--port", "0", "--scheduler-file", file)
            flags = ["--no-nanny", "--nthreads", "1", "--local-directory", self.folder.name]
            self.workers = [
                self.start("worker", "--scheduler-file", file, "--name", f"w{number}", *flags)
                for number in range(self.count)
            ]
            self.client = Client(scheduler_file=file, timeout=START_SECONDS)
            self.client.wait_for_workers(self.count, timeout=START_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        known = self.client.scheduler_info()["workers"]
        self.addresses = sorted(known, key=lambda address: known[address]["name"])
        return self

    def start(self, kind, *flags):
        # Even without a dashboard, each process serves its health over HTTP.
        local = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        command = [sys.executable, "-m", "dask", kind, *local, *flags]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def __exit__(self, *_):
        if self.client is not None:
            self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()
        self.folder.cleanup()
