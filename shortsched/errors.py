"""The errors that callers are meant to catch."""


class InputError(ValueError):
    """An argument, a field or a file is wrong. The message names the field or the line."""


class UnsupportedError(ValueError):
    """The method does not take this problem. The message names one that does, if there is one."""


class LimitError(RuntimeError):
    """The tables of a method would not fit within the memory limit.

    It is raised before the tables are allocated, and the message gives their estimated size.
    """


class ScheduleError(ValueError):
    """A schedule breaks a rule of its instance. The message says which rule."""
