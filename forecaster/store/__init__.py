"""Models that are kept in `.joblib` files, and used without their training history.

A model file is a pickle of one call, `forecaster.store.model.restore(text, checksum)`. The text is JSON with a
`format_version`, the card, the learned state and the record, and the checksum is its SHA-256. Version 2 adds the
hand-over curve, the training rows of trees, and any regressor as its settings and training rows. Version 1 has the
same keys otherwise, and is read as it is.

Examples
--------
>>> import tempfile
>>> from forecaster import Project
>>> project = Project.example("bugzilla")
>>> with tempfile.TemporaryDirectory() as folder:
...     model = load_model(save_model(project.train(as_of=project.release("3.4").date), folder))
>>> project.forecast("3.4", stored=model).total == project.forecast("3.4").total
True
"""

from forecaster.store.model import StoredModel
from forecaster.store.model_files import load_model, save_model

__all__ = ["StoredModel", "load_model", "save_model"]
