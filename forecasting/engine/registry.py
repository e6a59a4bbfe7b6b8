"""Every method and policy by name. A new method is one file and one line here."""

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from forecasting.engine.contract import Method
from forecasting.engine.inputs import FORCES, Batch, Choice
from forecasting.engine.methods import (
    analogy,
    arima,
    arima_ensemble,
    auto,
    averages,
    combination,
    decomposition,
    global_model,
    intermittent,
    perceptron,
    policies,
    regression,
    shared_season,
    smoothing,
    smoothing_ensemble,
    theta,
)
from planning.text import Refusal

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        auto.AUTO,
        *policies.METHODS,
        *averages.METHODS,
        *smoothing.METHODS,
        smoothing_ensemble.METHOD,
        *decomposition.METHODS,
        *theta.METHODS,
        *arima.METHODS,
        arima_ensemble.METHOD,
        *intermittent.METHODS,
        *regression.METHODS,
        *perceptron.METHODS,
        global_model.METHOD,
        *shared_season.METHODS,
        *combination.METHODS,
        *analogy.METHODS,
    )
}


def clean_choice(choice: Choice) -> Choice:
    """Checks a choice and returns it with typed parameters; blank ones are dropped."""
    if choice.method not in METHODS:
        raise Refusal(
            "There is no method called %(name)s. Choose from: %(names)s.",
            on="method",
            name=choice.method,
            names=get_close_matches(choice.method, METHODS, cutoff=0.8) or list(METHODS),
        )
    if choice.force not in FORCES:
        raise Refusal("The causal force must be growth, decay or unknown.", on="force")
    method = METHODS[choice.method]
    known = {parameter.name: parameter for parameter in method.parameters}
    given = {name: value for name, value in choice.parameters.items() if value not in (None, "")}
    for name in given.keys() - known.keys():
        raise Refusal(
            "%(method)s has no parameter called %(name)s.",
            on="parameters",
            method=method.label,
            name=name,
        )
    return Choice(choice.method, {n: known[n].clean(v) for n, v in given.items()}, choice.force)


def clean_batch(batch: Batch) -> Batch:
    history = np.asarray(batch.history, dtype=float)
    if batch.horizon < 1:
        raise Refusal("The horizon must be at least one period.", on="horizon")
    for name, values in batch.drivers.items():
        if np.shape(values)[-1] != history.shape[1] + batch.horizon:
            raise ValueError(f"driver {name} must cover the history and the horizon")
    pins = {row: clean_choice(pin) for row, pin in batch.pins.items()}
    return replace(batch, history=history, choice=clean_choice(batch.choice), pins=pins)
