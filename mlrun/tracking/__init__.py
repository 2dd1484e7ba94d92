"""Logs runs to MLflow, reads them back, and starts its UI."""

from mlrun.tracking.tracker import StoreRefused, Tracker, TrackingError, preloading

__all__ = ["StoreRefused", "Tracker", "TrackingError", "preloading"]
