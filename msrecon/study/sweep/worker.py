"""The child process of a sweep: pickled trials in on stdin, stages and outcomes out on stdout."""

from __future__ import annotations

import importlib
import json
import os
import pickle
import pkgutil
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import IO, Any

from msrecon import inference
from msrecon.chemistry.mixture import Mixture
from msrecon.chemistry.protein import Protein
from msrecon.errors import InputError
from msrecon.inference.pooling import merge_scans
from msrecon.inference.reconstruct import reconstruct
from msrecon.inference.settings import Settings
from msrecon.model.fragments import CompositionCounts
from msrecon.model.spectrum import Spectrum
from msrecon.simulation.experiment import (
    simulate_compositions,
    simulate_spectrum,
    simulated_form,
)
from msrecon.study.protocol import stated_settings
from msrecon.study.scoring import score
from msrecon.study.sweep.outcome import Outcome
from msrecon.study.sweep.sandbox import MESSAGE_MARK
from msrecon.study.sweep.stopwatch import Stopwatch
from msrecon.study.sweep.trial import Conditions, Trial


def run_trial(trial: Trial, announce: Callable[[str], None]) -> Outcome:
    """Simulate, reconstruct and score. Past the time limit the whole process ends."""
    watch, conditions = Stopwatch(trial.time_limit_s), trial.conditions
    if not conditions.known_compositions:
        _import_searches()
    started = time.perf_counter()
    try:
        with watch.running():
            announce(stage := "simulation")
            data = trial_data(trial.truth, conditions, trial.seed)
            announce(stage := "inference")
            began = watch.seconds
            result = reconstruct(data, _stated(trial, data), method=trial.method)
            seconds = watch.seconds - began
            compile_seconds = time.perf_counter() - started - watch.seconds
        truth = trial.truth if conditions.known_compositions else _plain(trial.truth, conditions)
        scored = score(result, truth, isobaric=not conditions.known_compositions)
    except InputError as error:
        return Outcome(status="refused", failed_stage=stage, reason=str(error))
    except Exception as error:
        return Outcome(status="crashed", failed_stage=stage, reason=_where_and_what(error))
    return Outcome(
        status=result.status,
        exact=scored.exact,
        false_claim=scored.false_claim,
        recall=scored.recall,
        precision=scored.precision if scored.called else None,
        seconds=seconds,
        failed_stage=result.failed_stage,
        reason=result.reason,
        method_used=result.method,
        peaks=len(data),
        compile_seconds=compile_seconds,
    )


@cache
def _import_searches() -> None:
    """They are imported on demand, which must not be on a trial's time."""
    for module in pkgutil.walk_packages(inference.__path__, f"{inference.__name__}."):
        importlib.import_module(module.name)


@lru_cache(maxsize=1)  # the next trial is often another method on the same spectrum
def trial_data(
    truth: Protein | Mixture | str, how: Conditions, seed: int
) -> Spectrum | CompositionCounts:
    """What `simulate` gives the reconstruction for this protein, these settings and this seed."""
    if how.known_compositions and not isinstance(truth, Mixture):
        return simulate_compositions(
            truth, p=how.p, molecules=how.molecules, seed=seed, cleavage=how.cleavage
        )
    form = _form(truth, how, seed)
    models: dict[str, Any] = {"instrument": how.instrument, "cleavage": how.cleavage}
    return merge_scans(
        simulate_spectrum(form, p=how.p, molecules=how.molecules, seed=seed, scan=scan, **models)
        for scan in range(how.scans)
    )


def _plain(truth: Protein | Mixture | str, how: Conditions) -> Protein | Mixture:
    return Protein(truth, polymer=how.chemistry.polymer) if isinstance(truth, str) else truth


def _form(truth: Protein | Mixture | str, how: Conditions, seed: int) -> Protein | Mixture:
    return simulated_form(_plain(truth, how), seed=seed, chemistry=how.chemistry)


def _stated(trial: Trial, data: Spectrum | CompositionCounts) -> Settings:
    how = trial.conditions
    return stated_settings(
        None if how.known_compositions else _form(trial.truth, how, trial.seed),
        data,
        p=how.p,
        cleavage=how.cleavage,
        chemistry=how.chemistry,
        intact_mass=trial.intact_mass,
    )


def _where_and_what(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {frame.name}, line {frame.lineno}: {str(error)[:300]}"


def _send(**message: object) -> None:
    print(MESSAGE_MARK + json.dumps(message), flush=True)


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Trial]) -> None:
    """Pass trials on. When the parent is gone, end at once, even in the middle of a trial."""
    try:
        with suppress(EOFError):
            while True:
                inbox.put(pickle.load(requests))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _serve() -> None:
    inbox: queue.SimpleQueue[Trial] = queue.SimpleQueue()
    # On Windows, loading a library can hang while another thread waits on standard input.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    while True:
        outcome = run_trial(inbox.get(), lambda stage: _send(stage=stage))
        _send(outcome=vars(outcome))


if __name__ == "__main__":
    _serve()
