"""Runs benchmarks, and prints their figures as one Markdown table."""

import argparse
import os
import platform
import re
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.figure import HEADER, Figure, InvalidRunError

# Each is a module with a `measure` that yields figures.
NAMES = (
    *(
        "voices",
        "strips",
        "decays",
        "sampler",
        "stage",
        "ramps",
        "scale",
        "clips",
        "looper",
        "render",
    ),
    *("startup", "live", "terminal", "midi", "ssh", "box", "release", "refusals"),
)
LONG = ("kills", "rest", "soak")  # five, ten and thirty minutes, so they run only when named


def machine() -> str:
    about = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", about)
    vectors = next((name for name in ("avx512f", "avx2", "asimd") if name in about), "sse")
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return (
        f"{model[1] if model else platform.machine()} ({vectors}), {os.cpu_count()} cores, "
        f"{system}, Python {platform.python_version()}; "
        f"load average {os.getloadavg()[0]:.1f} at the start."
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES + LONG))
    names = parser.parse_args().names or NAMES
    if unknown := [name for name in names if name not in NAMES + LONG]:
        parser.error(f"no benchmark is called {unknown[0]}; choose from {', '.join(NAMES + LONG)}")
    if sys.platform != "linux":
        parser.error("the benchmarks read /proc, so they need Linux")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the app does; idle workers spin
    print(machine(), "", HEADER, sep="\n", flush=True)
    met = True
    for name in names:
        try:
            for figure in import_module(f"benchmarks.{name}").measure():
                print(figure.row(name), flush=True)
                met &= figure.met
        except InvalidRunError as error:
            print(Figure("Valid run", "no", "yes", met=False).row(name), flush=True)
            print(f"{name}: {error}", file=sys.stderr)
            met = False
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
