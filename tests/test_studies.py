"""The studies are too slow to run here, but a renamed name must not break them unseen."""

import importlib
import pkgutil

import pytest

import simulations

STUDIES = [one.name for one in pkgutil.iter_modules(simulations.__path__) if not one.ispkg]


@pytest.mark.parametrize("name", [*STUDIES, "confidence.__main__"])
def test_a_study_imports_and_says_what_it_measures(name):
    assert importlib.import_module(f"simulations.{name}").__doc__
