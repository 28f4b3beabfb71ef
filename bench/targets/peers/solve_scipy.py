"""Solves problems with SciPy, a request a line. solve-workers.ts describes the requests and answers."""
import json
import signal
import sys
import warnings
from functools import cache
from time import perf_counter

import numpy as np
from scipy import optimize

from solve_problems import PROBLEMS

# Stands for NaN and infinity, which upset SciPy's ranking and have no form in JSON.
WORST = 1e300
FEASIBLE_WITHIN = 1e-6
UNLIMITED = 10**9


class Ended(Exception):
    """Its argument says whether the target was reached."""


class Attempt:
    """The objective ends the attempt, so that it ends at the very evaluation that reaches the target."""

    deadline = 0

    def __init__(self, problem, has_gradient, seed, optimum, within):
        self.problem, self.has_gradient, self.optimum, self.within = problem, has_gradient, optimum, within
        self.random = np.random.default_rng(seed)

    def judge(self, x, value):
        if abs(value - self.optimum) <= self.within and self.is_feasible(x):
            raise Ended(True)
        if perf_counter() > Attempt.deadline:
            raise Ended(False)
        return value if value < WORST else WORST

    def is_feasible(self, x):
        limits = filter(None, (self.problem.bounds, self.problem.constraints))
        return all(np.min(limit.residual(x)) >= -FEASIBLE_WITHIN for limit in limits)

    def value(self, x):
        return self.judge(x, self.problem.value(x, *self.problem.data))

    def value_and_gradient(self, x):
        value, gradient = self.problem.value_and_gradient(x, *self.problem.data)
        return self.judge(x, value), gradient

    def residuals(self, x):
        misses = self.problem.residuals(x, *self.problem.data)
        return misses if self.judge(x, misses @ misses) < WORST else np.full(len(misses), 1e100)

    def start(self):
        return self.random.uniform(self.problem.bounds.lb, self.problem.bounds.ub)

    def descent(self, method, ftol):
        """The objective and the settings for `minimize`. SciPy's own limits would end it short of the target."""
        options = {"ftol": ftol, "maxiter": UNLIMITED}
        if method == "L-BFGS-B":
            options.update(maxfun=UNLIMITED, gtol=0)
        settings = {"method": method, "jac": self.has_gradient, "bounds": self.problem.bounds, "options": options}
        return self.value_and_gradient if self.has_gradient else self.value, settings


def descend(method):
    def search(attempt, ftol=1e-12, iterations=UNLIMITED):
        objective, settings = attempt.descent(method, ftol)
        settings["options"]["maxiter"] = int(iterations)
        optimize.minimize(objective, attempt.start(), constraints=attempt.problem.constraints or (), **settings)

    return search


def basinhopping(attempt, step=0.5, temperature=1, ftol=1e-10, bounded=1):
    """In a box the first step of L-BFGS-B is long, so it may do better without. The answer must still lie within."""
    objective, settings = attempt.descent("L-BFGS-B", ftol)
    if not bounded:
        del settings["bounds"]
    optimize.basinhopping(objective, attempt.start(), UNLIMITED, temperature, step, settings, seed=attempt.random)


def differential_evolution(attempt, members=40, recombination=0.7):
    optimize.differential_evolution(
        attempt.value,
        attempt.problem.bounds,
        init=np.array([attempt.start() for _ in range(int(members))]),
        recombination=recombination,
        integrality=attempt.problem.integrality,
        seed=attempt.random,
    )


def dual_annealing(attempt):
    bounds = attempt.problem.bounds
    optimize.dual_annealing(attempt.value, list(zip(bounds.lb, bounds.ub)), seed=attempt.random)


def least_squares(attempt, evaluations=100):
    optimize.least_squares(attempt.residuals, attempt.start(), bounds=attempt.problem.bounds, max_nfev=int(evaluations))


def milp(attempt):
    problem = attempt.problem
    (costs,) = problem.data
    found = optimize.milp(costs, integrality=problem.integrality, bounds=problem.bounds, constraints=problem.constraints)
    attempt.value(np.where(problem.integrality, found.x.round(), found.x))


METHODS = {
    **{method: descend(method) for method in ("L-BFGS-B", "SLSQP")},
    **{search.__name__: search for search in (basinhopping, differential_evolution, dual_annealing, least_squares, milp)},
}


@cache
def define(name):
    return PROBLEMS[name]()


def answer_value(problem, *words):
    x = np.array(words, dtype=float)
    gradient = problem.value_and_gradient(x, *problem.data)[1] if problem.value_and_gradient else []
    value, *gradient = np.nan_to_num([problem.value(x, *problem.data), *gradient], nan=WORST, posinf=WORST).tolist()
    return {"value": value, "gradient": gradient}


def answer_solve(problem, method, has_gradient, seed, optimum, within, seconds):
    """A search that ends short of the target is begun afresh."""
    name, *pairs = method.split(",")
    settings = {key: float(value) for key, value in (pair.split("=") for pair in pairs)}
    attempt = Attempt(problem, has_gradient == "1", int(seed), float(optimum), float(within))
    began = perf_counter()
    Attempt.deadline = began + float(seconds)
    try:
        while True:
            METHODS[name](attempt, **settings)
    except Ended as ended:
        return {"reached": ended.args[0], "seconds": perf_counter() - began}


def cancel(*_):
    Attempt.deadline = 0


signal.signal(signal.SIGUSR1, cancel)
# Overflows are part of these problems.
warnings.simplefilter("ignore", RuntimeWarning)
for line in sys.stdin:
    verb, name, *words = line.split()
    print(json.dumps((answer_value if verb == "value" else answer_solve)(define(name), *words)), flush=True)
