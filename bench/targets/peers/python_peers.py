"""Runs PySwarms or SciPy. programs.ts describes the arguments and output."""
import json
import sys
from time import perf_counter

import numpy as np

method, problem = sys.argv[1:3]
population, iterations, stall, runs = map(int, sys.argv[3:7])
target, seconds, bound, *centre = map(float, sys.argv[7:])
centre = np.array(centre)
upper = np.full(len(centre), bound)


class Ended(Exception):
    pass


class Meter:
    """The objective of a whole population, a member to a row. It ends the run."""

    def __init__(self, allowance):
        self.allowance = allowance
        self.best = np.inf
        self.improved = 0
        self.marks = []
        self.began = perf_counter()

    def __call__(self, x):
        v = x - centre
        values = (v * v - 10 * np.cos(2 * np.pi * v) + 10 if problem == "rastrigin" else v * v).sum(axis=1)
        least = float(values.min())
        if least < self.best:
            self.best, self.improved = least, len(self.marks)
        self.marks.append(perf_counter() - self.began)
        is_spent = len(self.marks) > min(iterations, self.improved + stall) or self.marks[-1] > self.allowance
        if self.best <= target or is_spent:
            raise Ended
        return values


# Imported here, off the clock, and only the one that is wanted.
if method == "GlobalBestPSO":
    from pyswarms.single import GlobalBestPSO

    def search(objective, seed):
        np.random.seed(seed)
        # It has no default coefficients, so it gets swarmopt's, and its speed limit.
        options = {"w": 0.7298, "c1": 1.49618, "c2": 1.49618}
        swarm = GlobalBestPSO(population, len(centre), options, (-upper, upper), velocity_clamp=(-bound, bound))
        swarm.optimize(objective, iterations + 1, verbose=False)

else:
    from scipy.optimize import differential_evolution

    def search(objective, seed):
        start = np.random.default_rng([seed, 1]).uniform(-bound, bound, (population, len(centre)))
        differential_evolution(
            lambda x: objective(x.T),
            list(zip(-upper, upper)),
            maxiter=iterations,
            init=start,
            seed=seed,
            polish=False,
            updating="deferred",
            vectorized=True,
        )


spent = 0
for seed in range(1, runs + 1):
    meter = Meter(seconds - spent)
    try:
        search(meter, seed)
    except Ended:
        pass
    taken = perf_counter() - meter.began
    print(json.dumps({"reached": meter.best <= target, "seconds": taken, "marks": meter.marks}))
    spent += taken
    if spent >= seconds:
        break
