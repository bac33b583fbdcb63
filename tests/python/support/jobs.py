"""A tiny analysis, which workers in other processes can import."""

import os
from dataclasses import replace
from functools import partial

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


def _count_stratum(failing, surface, results):
    results.add("fit_diagnostics", **surface.keys, deviance=surface.deaths.sum())
    if surface.stratum == "7" and failing:
        raise {"fail": np.linalg.LinAlgError, "break": TypeError}[failing]("at seven")
    return surface.deaths.sum()


def count_by_stratum(analysis, _, results):
    if analysis.plan == "die":
        os._exit(1)
    counts = results.map(partial(_count_stratum, analysis.plan), analysis.surfaces)
    results.add("fit_diagnostics", stratum="all", deviance=sum(counts))


def job_with_strata(count, plan=""):
    """Stratum n has n deaths."""
    plain = job("strata", plan=plan)
    (surface,) = plain.analysis.surfaces
    strata = [replace(surface, stratum=str(n), deaths=n * surface.deaths) for n in range(count)]
    return replace(
        plain,
        method=Method("m", count_by_stratum, has_parts=True),
        analysis=replace(plain.analysis, surfaces=tuple(strata)),
    )
