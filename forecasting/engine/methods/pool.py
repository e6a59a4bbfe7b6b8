"""Many smoothing models run side by side, averaged by their softened likelihood."""

from itertools import product

import numpy as np

from forecasting.engine.compiled import kernel
from forecasting.engine.contract import Fit
from forecasting.engine.seasons import seasonal_indices


def grid(alphas, trends, gammas):
    return np.array(
        [
            (a, a * b, g * (1 - a * 0.7), p, d, c + (g > 0) * 1.0)
            for a, (b, p, d, c), g in product(alphas, trends, gammas)
        ]
    ).T.copy()


AL = (0.02, 0.06, 0.12, 0.2, 0.32, 0.5, 0.72, 0.97)
TR = ((0, 0, 0, 0), (0.0, 1, 1, 1.5), (0.05, 0.98, 1, 2.5), (0.15, 0.9, 0, 2), (0.5, 0.85, 0, 2))
G0 = grid(AL, TR, (0,))
G1 = grid(AL, TR, (0, 0.12, 0.35))


@kernel
def run_lanes(y, indices, ratios, lanes, weights, clip, paths):
    n, m, count = len(y), len(indices), lanes.shape[1]
    alpha, beta, gamma, phi = lanes[0], lanes[1], lanes[2], lanes[3]
    adjusted = np.empty(n)
    drift = 0.0
    for t in range(n):
        adjusted[t] = y[t] / indices[t % m] if ratios else y[t] - indices[t % m]
        drift += adjusted[t] * (t - (n - 1) / 2) * 12 / (n * (n * n - 1.0))
    level, slope, loss = np.zeros(count), np.empty(count), np.zeros((2, count))
    season = np.empty((m, count))
    first = min(n, 24)
    centre = 0.0
    for t in range(first):
        centre += adjusted[t] / first
    for k in range(count):
        slope[k] = drift * lanes[4, k]
        level[k] = centre + slope[k] * (first - 1) / 2
    for t in range(first - 1, -1, -1):
        for k in range(count):
            level[k] += alpha[k] * (adjusted[t] - level[k]) - slope[k]
    for t in range(m):
        for k in range(count):
            season[t, k] = indices[t]
    plain, relative = loss[0], loss[1]
    for t in range(n):
        s, path, seen, w0, w1 = season[t % m], paths[t], y[t], weights[0, t], weights[1, t]
        for k in range(count):
            b = slope[k] * phi[k]
            base = level[k] + b
            said = base * s[k] if ratios else base + s[k]
            error = seen - said
            plain[k] += w0 * error * error
            relative[k] += w1 * error * error
            path[k] = said
            error = min(max(error, -clip[t]), clip[t])
            step = error / s[k] if ratios else error
            s[k] += gamma[k] * (error / max(base, 0.02) if ratios else error)
            level[k] = base + alpha[k] * step
            slope[k] = b + beta[k] * step
    for t in range(n, len(paths)):
        s, path = season[t % m], paths[t]
        for k in range(count):
            slope[k] *= phi[k]
            level[k] += slope[k]
            path[k] = level[k] * s[k] if ratios else level[k] + s[k]
    return loss


def pool(series, st):
    y = series.values[-st.get("cap", 400) :]
    sc = y.mean()
    n = len(y)
    m = series.season
    H = series.horizon
    if sc == 0:
        return Fit(np.zeros(H))
    y = y / sc
    k = max(m // 2, 3) if m < 20 else 6
    sm = (
        np.convolve(y, np.ones(2 * k + 1))[k : k + n]
        / np.convolve(np.ones(n), np.ones(2 * k + 1))[k : k + n]
        + 0.02
    )
    forms = [(np.zeros(1), False, st.get("G0", G0), 0)]
    if m > 1 and n >= 2 * m - 1:
        w = st.get("init", 99) * m
        forms.append(
            (seasonal_indices(y[:w], m, False, st.get("dec", 1.0)), False, st.get("G1", G1), m - 1)
        )
        ix = seasonal_indices(y[:w], m, True, st.get("dec", 1.0))
        if ix.min() > 0.02 and y.min() > 0:
            forms.append((ix, True, st.get("G1", G1), m - 1))
            sm = sm * ix[np.arange(n) % m] ** st.get("sw", 1)
    d = st.get("disc", 1.0) ** np.arange(n)[::-1]
    ne = d.sum()
    W = np.array([d, d / sm**2 * np.exp(2 * (d @ np.log(sm)) / ne)])
    clip = np.full(n, 1e9)
    if "clip" in st:
        ix, r = forms[-1][:2]
        pat = ix[np.arange(n) % len(ix)]
        e = np.abs(np.diff(y / pat if r else y - pat)) * (pat[1:] if r else 1) / sm[1:]
        clip = st["clip"] * e.mean() * sm
    sco = []
    ps = []
    for ix, r, g, c in forms:
        p = np.empty((n + H, g.shape[1]))
        l = run_lanes(y, ix, r, g, W, clip, p)
        ps.append(p)
        kk = g[5] * st.get("tp", 1) + c * st.get("sp", 1) + 2
        sco.append(
            ne * np.log(l + 1e-12)
            + 2 * kk * ne / n * n / np.maximum(n - kk - 1, 1)
            + 2 * np.log(g.shape[1]) / st.get("tau", 0.5)
        )
    sco = np.hstack(sco)
    w = np.exp(-0.5 * st.get("tau", 0.5) * (sco - sco.min())).sum(0)
    w /= w.sum()
    o = 0
    path = 0
    for p in ps:
        path = path + p @ w[o : o + p.shape[1]]
        o += p.shape[1]
    return Fit(path[n:] * sc, path[:n] * sc)
