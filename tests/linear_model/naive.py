"""The linear model in plain NumPy, with every matrix written out. Trains are lists of arrays."""

import numpy as np


def inner_products(trains, tau, vectors=None):
    vectors = vectors or [np.ones((len(train), 1)) for train in trains]
    spikes = list(zip(trains, vectors, strict=True))
    return np.array(
        [
            [(np.exp(-abs(a[:, None] - b) / tau) * (v @ w.T)).sum() for b, w in spikes]
            for a, v in spikes
        ]
    )


def indicators(codes, size=None):
    codes = np.zeros(size) if codes is None else np.asarray(codes)
    return 1.0 * (codes[:, None] == np.unique(codes))


def projection(columns):
    return columns @ np.linalg.pinv(columns, rcond=1e-9)


class Model:
    def __init__(self, matrices, z, x, trials=None):
        self.trials = np.arange(len(x)) if trials is None else trials
        p = np.eye(len(x)) - projection(z)
        h = projection(np.hstack([z, x])) - projection(z)
        self.free = np.diag(p) > 1e-10
        p[~self.free] = p[:, ~self.free] = 0.0
        d = np.linalg.lstsq(p * p, np.diag(h), rcond=1e-11)[0]
        self.w, self.g = h - p @ np.diag(d) @ p, p @ np.array(matrices) @ p
        self.sizes = self.free / np.sqrt(np.where(self.free, np.diag(p), 1))
        self.row_sums = (self.w * self.g).sum(axis=2).T
        self.signal = self.row_sums.sum(axis=0)

    def flipped(self, signs):
        s = signs[:, self.trials] * self.sizes
        return np.einsum("di,tij,dj->td", s, self.w * self.g, s)

    def rotated(self, rotations, order):
        place = {trial: i for i, trial in enumerate(self.trials) if self.free[i]}
        movers, draws = [place[trial] for trial in order if trial in place], []
        for row in rotations:
            targets = [place[trial] for trial in row[order] if trial in place]
            w, g = self.w[np.ix_(targets, targets)], self.g[:, movers][:, :, movers]
            draws.append((w * g).sum(axis=(1, 2)))
        return np.transpose(draws)


def shape(trains, classes, blocks, taus):
    trials = np.flatnonzero([len(train) for train in trains])
    kept = [trains[trial] for trial in trials]
    u = np.sqrt([[len(train)] for train in kept])
    z = u * indicators(None if blocks is None else blocks[trials], len(kept))
    matrices = [inner_products(kept, tau) / (u * u.T) for tau in taus]
    return Model(matrices, z, u * indicators(classes[trials]), trials)


def identity(trials, classes, blocks, taus):
    """For spikes at different times."""
    trains = [np.concatenate(trial) for trial in trials]
    marks = np.eye(len(trials[0]))
    vectors = np.concatenate([marks.repeat(list(map(len, trial)), axis=0) for trial in trials])
    order = np.argsort(np.concatenate(trains))
    runs = np.arange(len(order)) * max(1, round(len(order) / 20)) // len(order)
    for run in set(runs):
        vectors[order[runs == run]] -= vectors[order[runs == run]].mean(axis=0)
    vectors = np.split(vectors, np.cumsum(list(map(len, trains)))[:-1])
    matrices = [inner_products(trains, tau, vectors) for tau in taus]
    return Model(matrices, indicators(blocks, len(trials)), indicators(classes))


def flattened(trains, points, tau):
    """With each count spread evenly over the points."""
    whole = inner_products([*trains, points], tau)
    counts = np.array([[len(train)] for train in trains])
    less_flat = np.hstack([np.eye(len(trains)), -counts / len(points)])
    return less_flat @ whole @ less_flat.T


def flat_rate(trains, points, taus):
    trials = np.flatnonzero([len(train) for train in trains])
    kept = [trains[trial] for trial in trials]
    u = np.sqrt([[len(train)] for train in kept])
    return Model([flattened(kept, points, tau) / (u * u.T) for tau in taus], u[:, :0], u, trials)


def reliability(trains, points, tau):
    matrix = flattened(trains, points, tau)
    return matrix[~np.eye(len(matrix), dtype=bool)].mean() / np.diag(matrix).mean()


def baseline(trains, baselines, taus):
    difference = np.hstack([np.eye(len(trains)), -np.eye(len(trains))])
    matrices = [difference @ inner_products(trains + baselines, tau) @ difference.T for tau in taus]
    ones = np.ones((len(trains), 1))
    return Model(matrices, ones[:, :0], ones)
