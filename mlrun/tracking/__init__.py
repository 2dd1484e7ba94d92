"""Logs runs to MLflow."""

from mlrun.tracking.tracker import Tracker, TrackingError

__all__ = ["Tracker", "TrackingError"]
