"""The problems of src/bench/real-problems.ts, for SciPy, compiled by numba."""
from dataclasses import dataclass
from math import cos, exp, log, pi, sin, sqrt
from typing import Callable, Optional

import numpy as np
from numba import njit
from scipy.optimize import Bounds, LinearConstraint

# Every liberty but to assume that values are finite, which those of `predators` are not.
compiled = njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract", "arcp", "nsz", "afn"})


@dataclass
class Problem:
    bounds: Bounds
    # These take a point, and then `data`.
    value: Callable
    value_and_gradient: Optional[Callable] = None
    data: tuple = ()
    # Of a sum of squares.
    residuals: Optional[Callable] = None
    constraints: Optional[LinearConstraint] = None
    integrality: Optional[np.ndarray] = None


def box(size, lower, upper):
    return Bounds(np.full(size, float(lower)), np.full(size, float(upper)))


def seeded(state, count):
    """Park and Miller's generator."""
    return np.array([(state := state * 48271 % 2147483647) / 2147483647 for _ in range(count)])


@compiled
def lennard_jones(x):
    energy = 0.0
    for i in range(0, len(x), 3):
        for j in range(i + 3, len(x), 3):
            sixth = 1 / ((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2) ** 3
            energy += 4 * sixth * (sixth - 1)
    return energy


@compiled
def lennard_jones_gradient(x):
    energy, slope = 0.0, np.zeros(len(x))
    for i in range(0, len(x), 3):
        for j in range(i + 3, len(x), 3):
            inverse = 1 / ((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2)
            sixth = inverse**3
            energy += 4 * sixth * (sixth - 1)
            for k in range(3):
                pull = 24 * sixth * (1 - 2 * sixth) * inverse * (x[i + k] - x[j + k])
                slope[i + k] += pull
                slope[j + k] -= pull
    return energy, slope


@compiled
def on_sphere(angles):
    points = np.empty((3, len(angles) // 2))
    for i in range(points.shape[1]):
        polar, azimuth = angles[2 * i], angles[2 * i + 1]
        points[0, i], points[1, i], points[2, i] = sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)
    return points


@compiled
def thomson(angles):
    p, energy = on_sphere(angles), 0.0
    for i in range(p.shape[1]):
        for j in range(i):
            energy += 1 / sqrt((p[0, i] - p[0, j]) ** 2 + (p[1, i] - p[1, j]) ** 2 + (p[2, i] - p[2, j]) ** 2)
    return energy


@compiled
def thomson_gradient(angles):
    p, energy = on_sphere(angles), 0.0
    pull, slope = np.zeros(p.shape), np.empty(len(angles))
    for i in range(p.shape[1]):
        for j in range(i):
            inverse = 1 / sqrt((p[0, i] - p[0, j]) ** 2 + (p[1, i] - p[1, j]) ** 2 + (p[2, i] - p[2, j]) ** 2)
            energy += inverse
            for k in range(3):
                pull[k, i] -= inverse**3 * (p[k, i] - p[k, j])
                pull[k, j] += inverse**3 * (p[k, i] - p[k, j])
    for i in range(p.shape[1]):
        polar, azimuth = angles[2 * i], angles[2 * i + 1]
        slope[2 * i] = p[2, i] * (pull[0, i] * cos(azimuth) + pull[1, i] * sin(azimuth)) - pull[2, i] * sin(polar)
        slope[2 * i + 1] = pull[1, i] * p[0, i] - pull[0, i] * p[1, i]
    return energy, slope


@compiled
def nearest_pair(x):
    least, a, b = 3.0, 0, 0
    for i in range(0, len(x), 2):
        for j in range(i + 2, len(x), 2):
            square = (x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2
            if square < least:
                least, a, b = square, i, j
    return sqrt(least), a, b


@compiled
def spread(x):
    return -nearest_pair(x)[0]


@compiled
def spread_gradient(x):
    distance, a, b = nearest_pair(x)
    slope = np.zeros(len(x))
    for k in range(2 if distance > 0 else 0):
        slope[b + k] = (x[a + k] - x[b + k]) / distance
        slope[a + k] = -slope[b + k]
    return -distance, slope


@compiled
def sound_residuals(p, heard):
    misses = np.empty(len(heard))
    for t in range(len(heard)):
        u = 2 * pi * t / 100
        misses[t] = p[0] * sin(p[1] * u + p[2] * sin(p[3] * u + p[4] * sin(p[5] * u))) - heard[t]
    return misses


@compiled
def sound(p, heard):
    return (sound_residuals(p, heard) ** 2).sum()


@compiled
def predators_residuals(rates, seen):
    a, b, c, d = rates
    u, v, misses = 10.0, 5.0, np.empty(len(seen))
    for sample in range(len(seen)):
        for _ in range(50):
            u, v = u + 0.01 * u * (a - b * v), v + 0.01 * v * (d * u - c)
        misses[sample] = u - seen[sample]
    return misses


@compiled
def predators(rates, seen):
    return (predators_residuals(rates, seen) ** 2).sum()


@compiled
def rastrigin(x, centre):
    total = 0.0
    for i in range(len(x)):
        total += (x[i] - centre[i]) ** 2 - 10 * cos(2 * pi * (x[i] - centre[i])) + 10
    return total


@compiled
def rastrigin_gradient(x, centre):
    return rastrigin(x, centre), 2 * (x - centre) + 20 * pi * np.sin(2 * pi * (x - centre))


@compiled
def rosenbrock(x):
    total = 0.0
    for i in range(len(x) - 1):
        total += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2
    return total


@compiled
def rosenbrock_gradient(x):
    slope = np.zeros(len(x))
    for i in range(len(x) - 1):
        valley = x[i + 1] - x[i] ** 2
        slope[i] -= 400 * valley * x[i] + 2 * (1 - x[i])
        slope[i + 1] += 200 * valley
    return rosenbrock(x), slope


@compiled
def logistic(weights, features, labels):
    z, loss = features @ weights, 0.0
    for row in range(len(z)):
        loss += log(1 + exp(z[row])) - labels[row] * z[row]
    return loss / len(z)


@compiled
def logistic_gradient(weights, features, labels):
    z, loss, misses = features @ weights, 0.0, np.empty(len(labels))
    for row in range(len(z)):
        odds = exp(z[row])
        loss += log(1 + odds) - labels[row] * z[row]
        misses[row] = odds / (1 + odds) - labels[row]
    return loss / len(z), misses @ features / len(z)


@compiled
def table(x, given):
    return ((x - given) ** 2).sum()


@compiled
def table_gradient(x, given):
    return table(x, given), 2 * (x - given)


@compiled
def labs(bits):
    """A 1 is a plus, and a 0 a minus."""
    signs, energy = np.where(bits > 0.5, 1, -1), 0.0
    for lag in range(1, len(signs)):
        correlation = 0
        for i in range(len(signs) - lag):
            correlation += signs[i] * signs[i + lag]
        energy += correlation * correlation
    return energy


@compiled
def queens(keys):
    """Random keys: the order of the keys is the permutation."""
    columns, attacks = np.argsort(keys), 0.0
    for i in range(len(keys)):
        for j in range(i):
            attacks += abs(columns[i] - columns[j]) == i - j
    return attacks


def linear(x, costs):
    return float(costs @ x)


def define_sound():
    heard = sound_residuals(np.array([1, 5, -1.5, 4.8, 2, 4.9]), np.zeros(101))
    return Problem(box(6, -6.4, 6.35), sound, data=(heard,), residuals=sound_residuals)


def define_predators():
    seen = predators_residuals(np.array([1.1, 0.4, 0.4, 0.1]), np.zeros(40))
    return Problem(box(4, 0, 2), predators, data=(seen,), residuals=predators_residuals)


def define_logistic():
    draws = seeded(1, 20000 * 9).reshape(-1, 9)
    features = 2 * draws[:, :8] - 1
    labels = draws[:, 8] < 1 / (1 + np.exp(-features @ [1.5, -2, 0.5, 1, -0.7, 0.3, 2.2, -1.1]))
    return Problem(box(8, -5, 5), logistic, logistic_gradient, (features, labels.astype(float)))


def define_table():
    lines = np.vstack([np.kron(np.eye(11), np.ones(11)), np.kron(np.ones(11), np.eye(11))])
    # The last margin follows from the others, and SLSQP cannot take dependent equalities.
    margins = LinearConstraint(lines[:-1], 16.5, 16.5)
    return Problem(box(121, 0, 3), table, table_gradient, (0.7 + 1.6 * seeded(2, 121),), constraints=margins)


def define_generators():
    """The variables are u, v, w, p, q and r."""
    rows = np.block([[np.zeros(3), np.ones(3)], [np.diag([40, 30, 30]), -np.eye(3)], [-150 * np.eye(3), np.eye(3)]])
    return Problem(
        Bounds(np.zeros(6), [1, 1, 1, 150, 150, 150]),
        linear,
        data=(np.array([300.0, 100, 200, 10, 25, 18]),),
        constraints=LinearConstraint(rows, [200] + [-np.inf] * 6, [200] + [0] * 6),
        integrality=np.array([1, 1, 1, 0, 0, 0]),
    )


def define_crates():
    load = LinearConstraint([[137, 251, 563]], 20011, 20011)
    return Problem(box(3, 0, 150), linear, data=(np.array([3.0, 5, 11]),), constraints=load, integrality=np.ones(3))


PROBLEMS = {
    "lj13": lambda: Problem(box(3 * 13, -3, 3), lennard_jones, lennard_jones_gradient),
    "lj26": lambda: Problem(box(3 * 26, -3, 3), lennard_jones, lennard_jones_gradient),
    "thomson46": lambda: Problem(box(92, 0, 6.3), thomson, thomson_gradient),
    "spread10": lambda: Problem(box(20, 0, 1), spread, spread_gradient),
    "sound": define_sound,
    "predators": define_predators,
    "rastrigin100": lambda: Problem(box(100, -5.12, 5.12), rastrigin, rastrigin_gradient, (2 * np.sin(np.arange(100)),)),
    "rosenbrock1000": lambda: Problem(box(1000, -2, 2), rosenbrock, rosenbrock_gradient),
    "logistic": define_logistic,
    "table": define_table,
    "labs32": lambda: Problem(box(32, 0, 1), labs, integrality=np.ones(32)),
    "queens64": lambda: Problem(box(64, 0, 1), queens),
    "generators": define_generators,
    "crates": define_crates,
}
