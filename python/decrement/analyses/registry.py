"""The methods that dataset.yml can name: those in macros/sql/analysis_methods.sql."""

from importlib import import_module

from decrement.analyses.settings import AnalysisSettings
from decrement.project.sql_models import analysis_methods


def _settings_of(method: str) -> type[AnalysisSettings]:
    import_module(f"decrement.analyses.{method}.settings")
    return next(
        settings for settings in AnalysisSettings.__subclasses__() if method == settings.METHOD
    )


METHODS = {method: _settings_of(method) for method in analysis_methods()}
