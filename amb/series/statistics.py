"""Sample statistics that both the identification and the diagnostics use."""

from amb.series.values import Array


def qs_statistic(x: Array, period: int) -> float:
    """Return the Ljung-Box statistic of lags s and 2s, counting only positive autocorrelations: about χ²(2)."""
    x = x - x.sum() / len(x)
    count, variance, total = len(x), float(x @ x), 0.0
    for lag in (period, 2 * period):
        if lag >= count or (covariance := float(x[lag:] @ x[:-lag])) <= 0:
            break
        total += (covariance / variance) ** 2 / (count - lag)
    return count * (count + 2) * total
