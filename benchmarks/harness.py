"""What every benchmark needs: its arguments, a clock, a fresh process, and a table of figures."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


def run_parts(description, parts, **options):
    """Each part takes the data folder, a scratch folder and the options, and yields table rows."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    names = [part.__name__ for part in parts]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    for name, (default, meaning) in options.items():
        parser.add_argument(f"--{name}", default=default, help=meaning)
    arguments = parser.parse_args()
    print("| What | Measured | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts:
            if part.__name__ in arguments.only:
                for row in part(arguments.data.resolve(), Path(scratch), arguments):
                    print("|", " | ".join(row), "|", flush=True)


def timed(function, *arguments):
    started = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - started, result


def ratio(ours, theirs):
    digits = 1 if theirs < 10 * ours else 0
    return f"{theirs / ours:,.{digits}f}x ({ours:.3g} s against {theirs:.3g} s)"


def value_of(db, query, timeout=None):
    return db.execute(query, timeout=timeout).fetchone()[0]


def agree(ours, theirs, what):
    if ours != theirs:
        sys.exit(f"the answers differ for {what}: {str(ours)[:200]} and {str(theirs)[:200]}")


def read_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def pattern_text(query):
    """From a query of the data folder: its `labels`, and `edges` with or without one."""
    nodes = [f"(n{at}:{label})" for at, label in enumerate(query["labels"])]
    edges = [
        f"(n{u})-{f'[:{label[0]}]' if label else ''}-(n{v})" for u, v, *label in query["edges"]
    ]
    return ", ".join(nodes + edges)


class Process(NamedTuple):
    seconds: float
    megabytes: float  # the most that was resident
    output: str


# Linux counts a child's peak from its parent's size at the fork, so a small process starts it.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def in_process(*command, check=True):
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(os.fspath, command)]
    done = subprocess.run(launch, capture_output=True, text=True, check=False)
    if check and done.returncode:
        sys.exit(done.stderr)
    *lines, last = done.stdout.splitlines()
    seconds, kilobytes = last.split()
    output = "\n".join(lines) if check else done.stderr
    return Process(float(seconds), int(kilobytes) * 1024 / 1e6, output)


def graphkin_process(database, statements, *flags, check=True):
    command = Path(sys.executable).with_name("graphkin")
    return in_process(command, database, "--format", "csv", *flags, "-c", statements, check=check)
