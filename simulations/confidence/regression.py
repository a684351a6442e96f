"""Logistic regression of whether a call is right on its features."""

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import expit, log_expit

LABELS = ("right", "seed", "kind")
FOLDS = 5

_PRIOR_SIGMA = 3.0  # of each weight; the features are of order one


def fit_weights(calls: pl.DataFrame) -> dict[str, float]:
    """The likeliest weights under a normal prior."""
    features = calls.drop(LABELS)
    x, right = features.to_numpy(), calls["right"].to_numpy()

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds, prior = x @ weights, weights / _PRIOR_SIGMA**2
        misfit = -log_expit(np.where(right, log_odds, -log_odds)).sum()
        return misfit + prior @ weights / 2, x.T @ (expit(log_odds) - right) + prior

    found = minimize(loss, np.zeros(x.shape[1]), jac=True, method="BFGS")
    return dict(zip(features.columns, found.x.tolist(), strict=True))


def held_out(calls: pl.DataFrame) -> pl.DataFrame:
    """Each call's `confidence` under weights that were fitted without its case."""
    fold, parts = pl.col("seed") % FOLDS, []
    for index in range(FOLDS):
        weights, part = fit_weights(calls.filter(fold != index)), calls.filter(fold == index)
        log_odds = part.select(list(weights)).to_numpy() @ list(weights.values())
        parts.append(part.select("kind", "right").with_columns(confidence=expit(log_odds)))
    route = (
        pl.when(pl.col("kind") == "ladder").then(pl.lit("ladders")).otherwise(pl.lit("assembly"))
    )
    return pl.concat(parts).with_columns(data=route)
