"""NSGA-II and NSGA-III of pymoo, and NSGA-II of pygmo, with their default operators. Prints one JSON value.

generation PEER POPULATION        the seconds of one generation on ZDT1
volume PEER POPULATION SEED GOAL  the seconds until the population's hypervolume on ZDT1 reaches the goal, or null
front METHOD PROBLEM EVALUATIONS SEED  pymoo's final front
"""
import json
import sys
from time import perf_counter

import numpy as np

MOST_EVALUATIONS = 60_000


def pymoo_steps(population, seed):
    """Yields the population's values after the start, and after each generation."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.problems import get_problem

    yield None
    algorithm = NSGA2(pop_size=population)
    algorithm.setup(get_problem("zdt1"), termination=("n_gen", 10**6), seed=seed)
    while True:
        algorithm.next()
        yield lambda: algorithm.pop.get("F")


def pygmo_steps(population, seed, generations=1):
    import pygmo

    yield None
    members = pygmo.population(pygmo.zdt(1, 30), population, seed=seed)
    algorithm = pygmo.algorithm(pygmo.nsga2(gen=generations, seed=seed))
    while True:
        yield members.get_f
        members = algorithm.evolve(members)


STEPS = {"pymoo": pymoo_steps, "pygmo": pygmo_steps}


def timed(steps):
    """Each step's values and seconds. Importing the peer is not counted."""
    next(steps)
    while True:
        began = perf_counter()
        values = next(steps)
        yield values, perf_counter() - began


def generation(peer, population):
    steps = timed(STEPS[peer](int(population), 1))
    next(steps)
    return next(steps)[1]


def hypervolume(values):
    first, second = np.minimum(values[np.argsort(values[:, 0])], 1).T
    return float(np.sum(np.diff(first, append=1) * (1 - np.minimum.accumulate(second))))


def volume(peer, population, seed, goal):
    population, seed = int(population), int(seed)
    steps = timed(STEPS[peer](population, seed))
    seconds = 0
    for generations in range(MOST_EVALUATIONS // population):
        values, taken = next(steps)
        seconds += taken
        if hypervolume(values()) < float(goal):
            continue
        if peer == "pymoo":
            return seconds
        # pygmo is quicker when it makes all its generations in one call.
        whole = timed(pygmo_steps(population, seed, generations))
        return next(whole)[1] + next(whole)[1]
    return None


def front(method, name, evaluations, seed):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem
    from pymoo.util.ref_dirs import get_reference_directions

    problem = get_problem(name, n_var={"dtlz1": 7, "dtlz2": 12}[name]) if "dtlz" in name else get_problem(name)
    directions = get_reference_directions("das-dennis", problem.n_obj, n_partitions=99 if problem.n_obj == 2 else 12)
    algorithm = NSGA2(pop_size=100) if method == "nsga2" else NSGA3(directions, pop_size=100)
    return minimize(problem, algorithm, ("n_eval", int(evaluations)), seed=int(seed)).F.tolist()


print(json.dumps({"generation": generation, "volume": volume, "front": front}[sys.argv[1]](*sys.argv[2:])))
