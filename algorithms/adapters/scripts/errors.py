"""The failure of a script that runs in another interpreter."""


class ScriptError(Exception):
    """Its message has the file and the line, so Python's traceback adds nothing."""
