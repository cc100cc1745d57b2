"""Writes fronts here, and prints `femoea` arguments with moocore's indicators for each."""

import itertools
import json

import moocore  # type: ignore[import-untyped]
import numpy as np
import pandas as pd  # type: ignore[import-untyped]


def case(
    dimension: int, maximise: bool, normalise: bool
) -> tuple[list[str], dict[str, float]]:
    random = np.random.default_rng(dimension)
    sign = -1.0 if maximise else 1.0
    units = 10.0 ** np.arange(dimension)
    directions = np.abs(random.normal(size=(500, dimension)))
    sphere = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    best = sphere[:300] * units
    front = sphere[300:] * random.uniform(0.95, 1.2, size=(200, 1)) * units

    name = f"{dimension}-{maximise}"
    pd.DataFrame(sign * front).to_csv(f"{name}.csv")
    np.savetxt(f"{name}.txt", sign * best)
    if normalise:
        low, high = best.min(axis=0), best.max(axis=0)
        front, best = ((it - low) / (high - low) for it in (front, best))
    bound = np.full(dimension, 1.1) if normalise else 1.1 * units
    point = ",".join(str(value) for value in (bound if normalise else sign * bound))

    arguments = ["indicators", f"{name}.csv", f"--reference-set={name}.txt", "--json"]
    arguments += [f"--reference-point={point}"]
    arguments += ["--maximise"] * maximise + ["--normalise"] * normalise
    return arguments, {
        "igd_plus": moocore.igd_plus(front, ref=best),
        "igd": moocore.igd(front, ref=best),
        "hypervolume": moocore.hypervolume(front, ref=bound),
    }


CHOICES = itertools.product((2, 3, 4), (False, True), (False, True))
print(json.dumps([case(*choice) for choice in CHOICES]))
