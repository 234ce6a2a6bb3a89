class Error(Exception):
    """Any failure of a tool, or of the attempt to run one."""

    __module__ = "seisq"


class DataError(Error):
    """Bad data or a failed run: the command's exit status 1."""

    __module__ = "seisq"


class UsageError(Error):
    """A call that is wrong whatever the data: the command's exit status 2."""

    __module__ = "seisq"


class SeisqWarning(UserWarning):
    """Something to know before trusting a result."""

    __module__ = "seisq"
