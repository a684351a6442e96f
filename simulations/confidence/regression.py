"""Logistic regression of whether a call is right on its features."""

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from msrecon.inference.confidence.changes import ROUTES

LABELS = ("posterior", "right", "seed", "kind")
FOLDS = 5

_PRIOR_SIGMA = 3.0  # of each weight; the features are of order one
_DOUBTS = (
    "copied",
    "repeated_tag",
    "repeated_by_unexplained",
    "faint_among_rich",
    "other_changes_around",
    "unnamed",
)
_BOUNDS = dict.fromkeys(_DOUBTS, (None, 0)) | {"constant": (None, None)}


def by_map(route: str, calls: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The calls for each table of weights. Changes have one for pieces and one for ladders."""
    if "ladder" not in calls.columns:
        return {route: calls}
    return {name: calls.filter(ladder=flag).drop("ladder") for flag, name in enumerate(ROUTES)}


def fit_weights(calls: pl.DataFrame) -> dict[str, float]:
    """The likeliest weights under a normal prior, each with the sign that its meaning allows.

    The features are correlated, so free weights would let more evidence lower a confidence.
    """
    features = calls.drop(LABELS)
    x, right = features.to_numpy(), calls["right"].to_numpy()
    posterior = calls["posterior"].to_numpy()

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds, prior = x @ weights, weights / _PRIOR_SIGMA**2
        unsound = expit(-log_odds)
        wrong = 1 - posterior + posterior * unsound
        misfit = -np.where(right, log_expit(log_odds), np.log(wrong)).sum()
        slopes = unsound * np.where(right, -1, (1 - wrong) / wrong)
        return misfit + prior @ weights / 2, x.T @ slopes + prior

    bounds = [_BOUNDS.get(name, (0, None)) for name in features.columns]
    found = minimize(loss, np.zeros(x.shape[1]), jac=True, bounds=bounds, tol=1e-12)
    return dict(zip(features.columns, found.x.tolist(), strict=True))


def held_out(calls: pl.DataFrame) -> pl.DataFrame:
    """Each call's `confidence` under weights that were fitted without its case."""
    fold, parts = pl.col("seed").hash(0) % FOLDS, []  # the kinds take turns by seed
    for index in range(FOLDS):
        weights, part = fit_weights(calls.filter(fold != index)), calls.filter(fold == index)
        log_odds = part.select(list(weights)).to_numpy() @ list(weights.values())
        confidence = part["posterior"] * expit(log_odds)
        parts.append(part.select("kind", "right").with_columns(confidence=confidence))
    names = {"sparse_ladder": "sparse scans", "sparse_ladder_at_10_ppm": "sparse scans, 10 ppm"}
    names |= dict.fromkeys(("ladder", "rich_ladder"), "ladders")
    names |= {"rna": "RNA"}
    names |= {"differences": "differences", "modifications": "modifications on a template"}
    data = pl.col("kind").replace_strict(names, default="assembly")
    return pl.concat(parts).with_columns(data=data)
