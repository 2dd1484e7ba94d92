"""Logs runs to MLflow, reads them back, and starts its UI."""

from mlrun.tracking.tracker import Tracker, TrackingError

__all__ = ["Tracker", "TrackingError"]
