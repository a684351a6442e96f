"""Mass-spectrometry simulation and protein reconstruction."""

from msrecon._version import __version__

__all__ = ["__version__"]
