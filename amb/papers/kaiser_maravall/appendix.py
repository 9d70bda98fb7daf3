"""The appendices: the Burman-Wilson form of the HP filter, and the component models of the four series."""

import numpy as np

from amb.algebra.polynomials import ONE, causal_half, inverse_roots
from amb.components.hp import HodrickPrescott
from amb.papers.kaiser_maravall.model_based import coefficients, variances
from amb.papers.kaiser_maravall.setting import component_models, lamb_of
from amb.papers.study import Cells, Run, row_of, table, transposed


@table("A.2", "lamb")
def burman_wilson(run: Run) -> Cells:
    """G(B) in 1/(θ(B)θ(F)) = G(B)/θ(B) + G(F)/θ(F), for the HP filter's θ.

    The paper exchanges g0 and g2, and its digits come from a θ rounded to four decimals.
    """
    half = causal_half(ONE, HodrickPrescott(lamb_of(run)).ma)
    yield from row_of("lambda=1600", {f"g{lag}": value for lag, value in enumerate(half)})


@table("B.3", "lamb", "data", "models", place=transposed)
def components(run: Run) -> Cells:
    """The component models: MA coefficients, roots r of factors 1 - rB, and innovation variances.

    The first seasonal coefficient of IPI has the wrong sign, since the polynomial must vanish at B = 1. The third
    seasonal coefficient of AP has a wrong last digit.
    """
    for name, models in component_models(run).items():
        yield from row_of(name, coefficients("trendcycle", models.trend_cycle))
        if models.trend_cycle is not None:
            yield name, "trendcycle_root", inverse_roots(models.trend_cycle.ma).real.max(initial=-np.inf)
        yield from row_of(name, {**variances(Vp=models.trend_cycle), **coefficients("seasonal", models.seasonal)})
        yield from row_of(name, variances(Vs=models.seasonal, Vu=models.irregular))
        yield from row_of(name, coefficients("sa", models.adjusted))
        for i, root in enumerate(np.sort(inverse_roots(models.adjusted.ma)), 1):
            yield name, f"sa_root{i}", np.nan if root.imag else root.real
        yield from row_of(name, variances(Vn=models.adjusted, Vm=models.trend, Vc=models.cycle))
