"""Solves a model exported by parsched with Storm, at its default settings and with maximal progress.

Prints one JSON object: value, states, build_seconds, solve_seconds and peak_bytes.
With --build-only, value and solve_seconds are null.
"""

import argparse
import json
import os
import re
import resource
import sys
import time
from pathlib import Path
from typing import TypedDict

import stormpy


class Result(TypedDict):
    value: float | None
    states: int
    build_seconds: float
    solve_seconds: float | None
    peak_bytes: int


def stated_property(path: Path) -> str | None:
    """The property for the optimum, which the export gives in a comment."""
    found = re.search(r"^// Property: (.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
    return found[1] if found else None


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def solve(path: Path, build_only: bool) -> Result:
    formula = stated_property(path)
    if formula is None and not build_only:
        sys.exit(f"{path} has no reward; export it with --reward, or use --build-only")

    start = time.perf_counter()
    program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(formula, program) if formula else []
    options = stormpy.BuilderOptions([each.get_raw_formula() for each in properties])
    options.set_apply_maximal_progress_assumption(True)
    model = stormpy.build_model(program, options=options)
    build_seconds = time.perf_counter() - start

    value, solve_seconds = None, None
    if not build_only:
        start = time.perf_counter()
        values = stormpy.model_checking(model, properties[0], only_initial_states=True)
        solve_seconds = time.perf_counter() - start
        value = float(values[next(iter(model.initial_states))])
    return Result(
        value=value,
        states=model.nr_states,
        build_seconds=build_seconds,
        solve_seconds=solve_seconds,
        peak_bytes=peak_bytes(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a .prism file from parsched convert")
    parser.add_argument("--build-only", action="store_true", help="only build the state space")
    arguments = parser.parse_args()

    # Storm logs to standard output, which must hold only the result.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as output:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        print(json.dumps(solve(arguments.model, arguments.build_only)), file=output)


if __name__ == "__main__":
    main()
