"""The figures that carry the papers' arguments, as PNG files."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from matplotlib.figure import Figure

from amb.errors import InputError
from amb.io.writing import atomic_write
from amb.papers.figures import companions, models, series
from amb.papers.study import Run
from amb.support.types import PathLike

FIGURES: Mapping[str, tuple[Callable[[Figure, Run], None], ...]] = {
    "kaiser-maravall": (
        series.real_time_trends,
        series.real_time_cycles,
        series.revision_paths,
        series.hp_x11_band,
        models.hp_x11_gain,
        models.spurious_correlations,
        series.noisy_and_clean_cycles,
        series.comovements,
        series.cycle_with_band,
        models.component_spectra,
        models.component_gains,
        series.two_decompositions,
        models.estimator_spectra,
    ),
    "mohr": (companions.gains, companions.real_time),
    "schlicht": (companions.estimates_of_alpha,),
    "otsu": (companions.band_pass_gains, companions.band_pass_cycles),
}


def save_figures(papers: Collection[str], run: Run, folder: PathLike) -> list[Path]:
    """Write each figure of the papers as a PNG file, and return the paths."""
    chosen = [(paper, draw) for paper, draws in FIGURES.items() if paper in papers for draw in draws]
    if not chosen:
        raise InputError(f"{' and '.join(papers)} has no figures. Choose from {', '.join(FIGURES)}.")
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder '{place}': {error.strerror}. Choose another place.") from error
    paths = []
    for paper, draw in chosen:
        figure = Figure(layout="constrained")
        draw(figure, run)
        entries = figure.axes[0].get_legend_handles_labels()
        for text in figure.legend(*entries, loc="outside lower center", ncols=6, frameon=False).get_texts():
            text.set_parse_math(False)
        path = place / f"{paper}-{draw.__name__.replace('_', '-')}.png"
        with atomic_write(path) as draft:
            figure.savefig(draft, dpi=130)
        paths.append(path)
    return paths
