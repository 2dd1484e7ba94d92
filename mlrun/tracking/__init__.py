"""Logs runs to MLflow, reads them back, and starts its UI."""

from mlrun.tracking.tracker import StoreFull, StoreRefused, Tracker, TrackingError, preloading

__all__ = ["StoreFull", "StoreRefused", "Tracker", "TrackingError", "preloading"]
