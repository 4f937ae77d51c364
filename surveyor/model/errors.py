"""Failures that are the input's fault, and stopping on request."""


class SurveyorError(Exception):
    """A fault the user can mend. The text is a sentence that names the cause and the remedy."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work that called it."""
