"""Evaluates any problem of pymoo for femoea: `python3 evaluate.py NAME [OPTION=NUMBER...]`."""

import sys

import numpy as np
from pymoo.problems import get_problem  # type: ignore[import-untyped]

options = {key: int(value) for key, value in (it.split("=") for it in sys.argv[2:])}
problem = get_problem(sys.argv[1], **options)
while count := sys.stdin.readline():
    points = np.loadtxt([sys.stdin.readline() for _ in range(int(count))], ndmin=2)
    answers = problem.evaluate(points, return_values_of=["F", "G"])
    np.savetxt(sys.stdout, np.hstack(answers))
    sys.stdout.flush()
