"""Times SciPy's curve_fit. Arguments: a model's name and the rounds. Standard input: x, then y, as doubles."""

import json
import sys
import time

import numpy as np
from scipy.optimize import curve_fit

# Each model with a good start.
MODELS = {
    "decay": (lambda x, a, k, c: a * np.exp(-k * x) + c, [4.4, 1.2, 0.9]),
    "sine": (lambda x, a, w, p, c: a * np.sin(w * x + p) + c, [1.8, 40.05, 0.9, 0.9]),
    "peak": (lambda x, a, m, s, c: a * np.exp(-(((x - m) / s) ** 2) / 2) + c, [1.8, 2.05, 0.33, 0.9]),
}

model, start = MODELS[sys.argv[1]]
x, y = np.frombuffer(sys.stdin.buffer.read()).reshape(2, -1)
seconds = []
for _ in range(int(sys.argv[2])):
    began = time.perf_counter()
    found, _ = curve_fit(model, x, y, start)
    seconds.append(time.perf_counter() - began)
print(json.dumps({"seconds": seconds, "rss": float(np.sum((y - model(x, *found)) ** 2))}))
