"""The spec files and metafiles of X-13ARIMA-SEATS."""
