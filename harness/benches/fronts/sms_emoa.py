"""pymoo's SMS-EMOA at its defaults, on a problem that the benchmark evaluates.

The first line of input is the task. Every line after it answers a line of points.
"""

import json
from typing import Any

import numpy as np
from pymoo.algorithms.moo.sms import SMSEMOA  # type: ignore[import-untyped]
from pymoo.core.problem import Problem  # type: ignore[import-untyped]
from pymoo.optimize import minimize  # type: ignore[import-untyped]


class Remote(Problem):  # type: ignore[misc]
    """Its one constraint is the total violation."""

    def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        print(json.dumps({"points": x.tolist()}), flush=True)
        answers = np.array(json.loads(input()), dtype=float)
        out["F"], out["G"] = answers[:, :-1], answers[:, -1:]


def main() -> None:
    """Solve the task, and print the front."""
    task = json.loads(input())
    lower, upper = np.array(task["bounds"]).T
    problem = Remote(
        n_var=len(lower), n_obj=task["objectives"], n_ieq_constr=1, xl=lower, xu=upper
    )
    stop = ("n_eval", task["evaluations"])
    result = minimize(problem, SMSEMOA(task["points"]), stop, seed=task["seed"])
    print(json.dumps({"front": [] if result.F is None else result.F.tolist()}))


if __name__ == "__main__":
    main()
