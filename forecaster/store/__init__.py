"""Models that are kept in `.joblib` files, and used without their training history."""

from forecaster.store.model import StoredModel
from forecaster.store.model_files import load_model, save_model

__all__ = ["StoredModel", "load_model", "save_model"]
