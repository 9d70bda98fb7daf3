# The public names. Type checkers read this file, and so does `lazy_loader`, which imports each name on first use.

from . import datasets as datasets
from . import filters as filters
from .aggregates.total import aggregate as aggregate
from .arima.model import Arima as Arima
from .batch.many import Batch as Batch
from .batch.many import decompose_many as decompose_many
from .cycles.comovement import comovement as comovement
from .errors import AmbError as AmbError
from .errors import AmbWarning as AmbWarning
from .errors import InputError as InputError
from .errors import ModelError as ModelError
from .importers.calls import import_jdemetra as import_jdemetra
from .importers.calls import import_x13 as import_x13
from .io.reading import read as read
from .io.reading.vintages import read_vintages as read_vintages
from .io.write import write as write
from .loading import load as load
from .papers.reproduce import reproduce as reproduce
from .regressors.calendars import Calendar as Calendar
from .regressors.calendars import Festival as Festival
from .regressors.search import Search as Search
from .results.compare import compare as compare
from .results.decompose import decompose as decompose
from .results.decomposition import Decomposition as Decomposition
from .results.models import canonical as canonical
from .results.revisions import revisions as revisions
from .series.vintages import Vintages as Vintages
from .spec.spec import Spec as Spec
from .x11.options import X11 as X11

__version__: str
