"""A method, and the running of one analysis with it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pyarrow as pa

from decrement.analyses.inputs import Analysis, read_analyses
from decrement.analyses.results import Results, Runner
from decrement.project.properties import source_schemas


@dataclass(frozen=True)
class Method:
    name: str
    # Takes an analysis, and the one that it builds on, if any. It depends on nothing else.
    analyse: Callable[[Analysis, Analysis | None, Results], None]
    # Gives the population and name of another analysis of this method whose data is needed.
    reference_of: Callable[[Analysis], tuple[str, str] | None] | None = None

    # Takes the rows that the method's model is given, and its name.
    read: Callable[[pa.Table, str], Iterator[Analysis]] = read_analyses
    # Whether `analyse` gives most of its work to `Results.map`.
    has_parts: bool = False

    @property
    def tables(self) -> dict[str, pa.Schema]:
        return source_schemas(self.name)

    def jobs(self, surfaces: pa.Table) -> list["Job"]:
        """One for each of this method's analyses in the table `analysis_surfaces`."""
        analyses = {
            (analysis.population, analysis.name): analysis
            for analysis in self.read(surfaces, self.name)
        }
        jobs = []
        for analysis in analyses.values():
            reference = self.reference_of(analysis) if self.reference_of else None
            jobs.append(
                Job(self, self.tables, analysis, analyses[reference] if reference else None)
            )
        return jobs


@dataclass(frozen=True)
class Job:
    """All that one analysis's results depend on, besides the code. It can be pickled."""

    method: Method
    tables: dict[str, pa.Schema]
    analysis: Analysis
    reference: Analysis | None = None

    def run(self, runner: Runner | None = None) -> dict[str, pa.Table]:
        keys = {"population": self.analysis.population, "analysis": self.analysis.name}
        results = Results(self.tables, runner, **keys)
        try:
            self.method.analyse(self.analysis, self.reference, results)
        except (ArithmeticError, LookupError, ValueError) as error:
            # Half an analysis could pass for a whole one, so what it had added is dropped.
            results = Results(self.tables, **keys)
            for surface in self.analysis.surfaces:
                results.add("fit_diagnostics", **surface.keys, cause="all", status="failed")
            results.warn(
                "fit_failed",
                f"The analysis {self.analysis.name} failed, and has no results: {error}.",
                "Try fewer causes, wider age bands or other years.",
            )
        return results.to_arrow()
