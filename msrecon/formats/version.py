"""The version of the files that msrecon stores. A file that states none is version 1."""

from msrecon.errors import InputError
from msrecon.formats.notices import quoted

FORMAT_KEY = "msrecon_format"
FORMAT_VERSION = 1


def check_version(stated: object, *, file: str, line: int | None = None) -> None:
    """Refuse a file that a later release wrote in a form this one does not know."""
    if str(stated).strip() not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        raise InputError(
            f"the file's format version is {quoted(str(stated))}, but this release reads "
            f"version {FORMAT_VERSION}; upgrade msrecon",
            file=file,
            line=line,
        )
