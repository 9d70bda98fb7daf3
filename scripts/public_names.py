"""The public interface, by topic. The site's reference and the test of the docstrings both follow this list."""

import inspect
import pkgutil
from collections.abc import Iterator

import amb

# The classes outside `amb` are those of results. Users get them from a call, and do not import them.
TOPICS = {
    "One series": [
        "amb.decompose",
        "amb.Decomposition",
        "amb.Spec",
        "amb.X11",
        "amb.Search",
        "amb.Calendar",
        "amb.Festival",
        "amb.results.analysis.Analysis",
        "amb.results.history.History",
    ],
    "Many series": [
        "amb.decompose_many",
        "amb.Batch",
        "amb.aggregate",
        "amb.aggregates.total.Aggregate",
        "amb.comovement",
        "amb.cycles.comovement.Comovement",
    ],
    "Files": [
        "amb.read",
        "amb.read_vintages",
        "amb.Vintages",
        "amb.write",
        "amb.load",
        "amb.import_x13",
        "amb.import_jdemetra",
    ],
    "Models without data": [
        "amb.Arima",
        "amb.canonical",
        "amb.results.models.CanonicalModels",
        "amb.algebra.spectrum.Spectrum",
        "amb.components.theory.Estimator",
        "amb.revisions",
        "amb.components.revisions.Revisions",
    ],
    "Filters": [
        *(f"amb.filters.{name}" for name in amb.filters.__all__),
        "amb.compare",
        "amb.results.comparison.Comparison",
    ],
    "Data and papers": [*(f"amb.datasets.{name}" for name in amb.datasets.__all__), "amb.reproduce"],
    "Errors and warnings": ["amb.AmbError", "amb.InputError", "amb.ModelError", "amb.AmbWarning"],
}


def members(cls: type) -> Iterator[str]:
    """Yield the public methods and properties that amb gives a class. Its fields belong in the class's docstring."""
    for name in dir(cls):
        owner = next(base for base in cls.__mro__ if name in vars(base))
        is_descriptor = hasattr(inspect.getattr_static(cls, name), "__get__")
        if not name.startswith("_") and is_descriptor and owner.__module__.startswith("amb"):
            yield name


def public_names() -> Iterator[str]:
    """Yield the dotted name of every public function, class and member."""
    for names in TOPICS.values():
        for name in names:
            yield name
            item = pkgutil.resolve_name(name)
            if inspect.isclass(item):
                yield from (f"{name}.{member}" for member in members(item))
