"""pymoo's NSGA-II as a variant of an experiment; see pymoo.toml.

It leaves a front, which gets it the quality indicators, and its own time, which keeps the start of
Python out of the table.
"""

import argparse
import csv
import json
import time
from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2  # type: ignore[import-untyped]
from pymoo.optimize import minimize  # type: ignore[import-untyped]
from pymoo.problems import get_problem  # type: ignore[import-untyped]


def solve(instance: str, points: int, evaluations: int, seed: int, out: Path) -> None:
    """Solve the pymoo problem named `instance`, and write front.csv and run.json to `out`."""
    problem = get_problem(instance)
    started = time.perf_counter()
    result = minimize(
        problem, NSGA2(pop_size=points), ("n_eval", evaluations), seed=seed
    )
    time_s = time.perf_counter() - started

    variables = [f"x{index + 1}" for index in range(problem.n_var)]
    objectives = [f"f{index + 1}" for index in range(problem.n_obj)]
    with (out / "front.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(variables + objectives)
        writer.writerows(
            x + f for x, f in zip(result.X.tolist(), result.F.tolist(), strict=True)
        )

    summary = {"time_s": time_s, "evaluations": result.algorithm.evaluator.n_eval}
    (out / "run.json").write_text(json.dumps(summary), encoding="utf-8")


def main() -> None:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", help="a problem of pymoo, such as zdt1")
    for name in ("points", "evaluations", "seed"):
        parser.add_argument(name, type=int)
    parser.add_argument("out", type=Path)
    solve(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
