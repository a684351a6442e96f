"""Tell the user when a rule, not the file, decided how something was read."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from msrecon.errors import InputWarning


def notify(file: str, text: str) -> None:
    """Issue an `InputWarning` about a file."""
    warnings.warn(f"{file}: {text}", InputWarning, stacklevel=2)


@contextmanager
def reported_to(report: Callable[[str], None]) -> Iterator[None]:
    """Within the block, give the text of each `InputWarning` to `report`."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
            if issubclass(category, InputWarning):
                report(str(message))
            else:
                usual(message, category, *rest, **named)

        warnings.showwarning = show
        yield


def quoted(text: str) -> str:
    """A piece of a user's file, short and escaped, for a message.

    >>> quoted("n/a")
    "'n/a'"
    """
    return repr(text if len(text) <= 40 else text[:37] + "...")


def first_line(error: BaseException) -> str:
    """What a library says of a failure, without its details."""
    return str(error).partition("\n")[0] or type(error).__name__
