"""Start-up and the default report, as ratios to importing the libraries that they build on."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 7
PANDAS = ["-c", "import pandas"]
STACK = ["-c", "import statsmodels.api, arch.unitroot, matplotlib.pyplot"]
TASKS = [
    ("import creditecon", ["-c", "import creditecon"], PANDAS, 1.5),
    ("creditecon --help", ["-m", "creditecon", "--help"], PANDAS, 1.5),
    ("creditecon report", ["-m", "creditecon", "report"], STACK, 5),
    ("creditecon report --jobs 1", ["-m", "creditecon", "report", "--jobs", "1"], STACK, 5),
]


def seconds(arguments, folder):
    """Return the wall and CPU time of a fresh interpreter."""
    wall, cpu = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, ours, peer, target in TASKS:
            seconds(ours, folder)  # fills the kernels' cache
            runs = [(*seconds(ours, folder), *seconds(peer, folder)) for _ in range(RUNS)]
            wall, cpu, peer_wall, peer_cpu = map(statistics.median, zip(*runs, strict=True))
            print(
                f"{name}: {wall:.2f} s against {peer_wall:.2f} s; ratio {wall / peer_wall:.2f} "
                f"by the clock, {cpu / peer_cpu:.2f} in CPU time; target at most {target}"
            )


if __name__ == "__main__":
    main()
