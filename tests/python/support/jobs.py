"""A tiny analysis, which workers in other processes can import."""

import numpy as np

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Job, Method
from decrement.project.properties import source_schemas


def count_deaths(analysis, _, results):
    results.add("fit_diagnostics", deviance=analysis.surfaces[0].deaths.sum())
    if analysis.plan == "fail":
        raise np.linalg.LinAlgError("singular")


def job(name, deaths=1.0, plan="{}"):
    cell = np.ones((1, 1))
    surface = Surface("all", "male", ("all",), cell[0], cell[0], None, deaths * cell, cell, cell)
    method = Method("m", count_deaths)
    return Job(
        method,
        source_schemas("joinpoint"),
        Analysis("p", name, plan, "chiang", (0,), (), (surface,)),
    )
