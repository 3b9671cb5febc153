"""Deadlock-free, near-optimal and readable scheduling policies for cells, lines and Petri nets.

    line = parsched.load("cell.xlsx")
    result = parsched.optimize(line, seconds=30)
    print(result.reward.value, result.policy)

Each command of `parsched` is a function of the same name, with its flags as keyword arguments.
A call releases the interpreter's lock, and Ctrl-C ends it.
"""

from . import _native
from ._commands import (
    Controller,
    cards,
    check,
    convert,
    evaluate,
    explain,
    optimize,
    size,
    states,
    template,
)
from ._designs import Allotment, Design, Sizing, Sweep
from ._errors import Error, InputError, ModelWarning, StoppedError, TooLargeError, UsageError
from ._figures import Demand, Estimate, Evaluation, LineFigures, Optimization
from ._model import Model, Policy, load, load_policy
from ._options import Progress
from ._structure import Check, Conflicts, Decision, Description, Explanation, States, Written
from ._sweep import sweep

__version__ = _native.VERSION

__all__ = [
    "Allotment",
    "Check",
    "Conflicts",
    "Controller",
    "Decision",
    "Demand",
    "Description",
    "Design",
    "Error",
    "Estimate",
    "Evaluation",
    "Explanation",
    "InputError",
    "LineFigures",
    "Model",
    "ModelWarning",
    "Optimization",
    "Policy",
    "Progress",
    "Sizing",
    "States",
    "StoppedError",
    "Sweep",
    "TooLargeError",
    "UsageError",
    "Written",
    "cards",
    "check",
    "convert",
    "evaluate",
    "explain",
    "load",
    "load_policy",
    "optimize",
    "size",
    "states",
    "sweep",
    "template",
]
