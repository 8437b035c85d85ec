"""The errors that a user can mend, and the warnings that qualify a result."""


class ForecasterError(Exception):
    """Something that the user can mend. The message says what is wrong and what to do."""


class InputError(ForecasterError, ValueError):
    """A file, setting or argument cannot be used as given."""


class RepositoryError(ForecasterError):
    """A Git repository or revision cannot be measured."""


class SourceError(ForecasterError):
    """A live tracker or list archive could not be read."""


class DeclinedError(ForecasterError, ValueError):
    """A method or fit has too little to learn from."""


class ForecasterWarning(UserWarning):
    """Base class of the package's warnings."""


class DataWarning(ForecasterWarning):
    """The input looks incomplete or implausible."""


class ModelWarning(ForecasterWarning):
    """A model is used where it has not earned trust."""
