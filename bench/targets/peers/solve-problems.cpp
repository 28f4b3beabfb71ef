// Compiled apart from pagmo's headers, with every optimisation that this processor allows.
// The problems with constraints are SciPy's alone: milp and SLSQP take them as matrices, and pagmo cannot.
#include "solve-problems.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <type_traits>

namespace {

double square(double v) { return v * v; }

// `f(x, slope)` returns the value, and adds the gradient to `slope` unless that is nullptr.
template <typename F> Definition smooth(std::size_t size, double lower, double upper, F f) {
  const auto gradient = [f](const Vector &x) {
    Vector slope(x.size());
    f(x, slope.data());
    return slope;
  };
  return {Vector(size, lower), Vector(size, upper), [f](const Vector &x) { return f(x, nullptr); }, gradient};
}

// Known when compiling, so that a value alone pays nothing for the gradient.
template <typename Slope> constexpr bool wanted = std::is_pointer_v<Slope>;

// Sums over pairs of points. `energy` maps a squared distance to its term, and the term's derivative.
template <typename Slope, typename Energy> double overPairs(const Vector &points, Slope slope, Energy energy) {
  double sum = 0;
  for (std::size_t i = 0; i < points.size(); i += 3) {
    for (std::size_t j = i + 3; j < points.size(); j += 3) {
      const double gap[] = {points[i] - points[j], points[i + 1] - points[j + 1], points[i + 2] - points[j + 2]};
      const auto [term, rate] = energy(square(gap[0]) + square(gap[1]) + square(gap[2]));
      sum += term;
      if constexpr (wanted<Slope>)
        for (int k = 0; k < 3; k++) slope[i + k] += 2 * rate * gap[k], slope[j + k] -= 2 * rate * gap[k];
    }
  }
  return sum;
}

Definition lennardJones(std::size_t atoms) {
  return smooth(3 * atoms, -3, 3, [](const Vector &x, auto slope) {
    return overPairs(x, slope, [](double squared) {
      const double inverse = 1 / squared, sixth = inverse * inverse * inverse;
      return std::pair(4 * sixth * (sixth - 1), 12 * sixth * (1 - 2 * sixth) * inverse);
    });
  });
}

Definition thomson() {
  constexpr std::size_t charges = 46;
  return smooth(2 * charges, 0, 6.3, [](const Vector &x, auto slope) {
    const auto coulomb = [](double squared) {
      const double inverse = 1 / std::sqrt(squared);
      return std::pair(inverse, -0.5 * inverse * inverse * inverse);
    };
    double sine[2 * charges], cosine[2 * charges];
    for (std::size_t i = 0; i < 2 * charges; i++) sine[i] = std::sin(x[i]);
    for (std::size_t i = 0; i < 2 * charges; i++) cosine[i] = std::cos(x[i]);
    Vector points(3 * charges);
    for (std::size_t i = 0; i < charges; i++) {
      points[3 * i] = sine[2 * i] * cosine[2 * i + 1];
      points[3 * i + 1] = sine[2 * i] * sine[2 * i + 1];
      points[3 * i + 2] = cosine[2 * i];
    }
    if constexpr (wanted<decltype(slope)>) {
      double pull[3 * charges] = {};
      const double energy = overPairs(points, +pull, coulomb);
      for (std::size_t i = 0; i < charges; i++) {
        const double *p = pull + 3 * i;
        slope[2 * i] = cosine[2 * i] * (p[0] * cosine[2 * i + 1] + p[1] * sine[2 * i + 1]) - p[2] * sine[2 * i];
        slope[2 * i + 1] = p[1] * points[3 * i] - p[0] * points[3 * i + 1];
      }
      return energy;
    } else {
      return overPairs(points, nullptr, coulomb);
    }
  });
}

Definition spread() {
  return smooth(20, 0, 1, [](const Vector &x, auto slope) {
    double least = 3;
    [[maybe_unused]] std::size_t a = 0, b = 0;
    for (std::size_t i = 0; i < 20; i += 2) {
      for (std::size_t j = i + 2; j < 20; j += 2) {
        const double squared = square(x[i] - x[j]) + square(x[i + 1] - x[j + 1]);
        if (squared < least) least = squared, a = i, b = j;
      }
    }
    const double distance = std::sqrt(least);
    if constexpr (wanted<decltype(slope)>)
      for (int k = 0; k < 2 && distance > 0; k++) slope[a + k] = -(slope[b + k] = (x[a + k] - x[b + k]) / distance);
    return -distance;
  });
}

Definition sound() {
  const auto wave = [](const Vector &p, double u) {
    return p[0] * std::sin(p[1] * u + p[2] * std::sin(p[3] * u + p[4] * std::sin(p[5] * u)));
  };
  std::array<double, 101> times, heard;
  for (int t = 0; t <= 100; t++) heard[t] = wave({1, 5, -1.5, 4.8, 2, 4.9}, times[t] = 2 * M_PI * t / 100);
  return smooth(6, -6.4, 6.35, [=](const Vector &p, auto slope) {
    double sum = 0;
    for (int t = 0; t <= 100; t++) {
      const double u = times[t], miss = wave(p, u) - heard[t];
      sum += miss * miss;
      if constexpr (wanted<decltype(slope)>) {
        const double inner = p[5] * u, middle = p[3] * u + p[4] * std::sin(inner);
        const double outer = p[1] * u + p[2] * std::sin(middle);
        const double byOuter = 2 * miss * p[0] * std::cos(outer), byMiddle = byOuter * p[2] * std::cos(middle);
        slope[0] += 2 * miss * std::sin(outer);
        slope[1] += byOuter * u;
        slope[2] += byOuter * std::sin(middle);
        slope[3] += byMiddle * u;
        slope[4] += byMiddle * std::sin(inner);
        slope[5] += byMiddle * p[4] * std::cos(inner) * u;
      }
    }
    return sum;
  });
}

// Shows `see` the prey at every 50th step, with its derivatives by the rates if they are wanted.
template <bool isDerived, typename See> void simulate(const Vector &rates, See see) {
  const double a = rates[0], b = rates[1], c = rates[2], d = rates[3];
  double u = 10, v = 5, du[4] = {}, dv[4] = {};
  for (int sample = 0; sample < 40; sample++) {
    for (int step = 0; step < 50; step++) {
      const double growth = a - b * v, feeding = d * u - c;
      if constexpr (isDerived) {
        const double directU[] = {u, -u * v, 0, 0}, directV[] = {0, 0, -v, u * v};
        for (int k = 0; k < 4; k++) {
          const double change = du[k] * growth - b * u * dv[k] + directU[k];
          dv[k] += 0.01 * (dv[k] * feeding + d * v * du[k] + directV[k]);
          du[k] += 0.01 * change;
        }
      }
      u += 0.01 * u * growth;
      v += 0.01 * v * feeding;
    }
    see(sample, u, du);
  }
}

Definition predators() {
  std::array<double, 40> seen;
  simulate<false>({1.1, 0.4, 0.4, 0.1}, [&](int sample, double u, const double *) { seen[sample] = u; });
  return smooth(4, 0, 2, [seen](const Vector &rates, auto slope) {
    double sum = 0;
    simulate<wanted<decltype(slope)>>(rates, [&](int sample, double u, [[maybe_unused]] const double *du) {
      sum += square(u - seen[sample]);
      if constexpr (wanted<decltype(slope)>)
        for (int k = 0; k < 4; k++) slope[k] += 2 * (u - seen[sample]) * du[k];
    });
    return sum;
  });
}

Definition rastrigin() {
  std::array<double, 100> centre;
  for (int i = 0; i < 100; i++) centre[i] = 2 * std::sin(i);
  return smooth(100, -5.12, 5.12, [centre](const Vector &x, auto slope) {
    double sum = 0;
    for (int i = 0; i < 100; i++) sum += square(x[i] - centre[i]) - 10 * std::cos(2 * M_PI * (x[i] - centre[i])) + 10;
    if constexpr (wanted<decltype(slope)>)
      for (int i = 0; i < 100; i++) slope[i] = 2 * (x[i] - centre[i]) + 20 * M_PI * std::sin(2 * M_PI * (x[i] - centre[i]));
    return sum;
  });
}

Definition rosenbrock() {
  return smooth(1000, -2, 2, [](const Vector &x, auto slope) {
    double sum = 0;
    for (int i = 0; i < 999; i++) {
      const double valley = x[i + 1] - x[i] * x[i];
      sum += 100 * valley * valley + square(1 - x[i]);
      if constexpr (wanted<decltype(slope)>) slope[i] -= 400 * valley * x[i] + 2 * (1 - x[i]), slope[i + 1] += 200 * valley;
    }
    return sum;
  });
}

Definition logistic() {
  constexpr int rows = 20000, columns = 8;
  auto random = [state = 1LL]() mutable { return (state = state * 48271 % 2147483647) / 2147483647.0; };
  const double truth[] = {1.5, -2, 0.5, 1, -0.7, 0.3, 2.2, -1.1};
  // A column after another, so that the loops over rows use SIMD.
  Vector features(columns * rows), labels(rows);
  for (int row = 0; row < rows; row++) {
    double z = 0;
    for (int k = 0; k < columns; k++) z += truth[k] * (features[k * rows + row] = 2 * random() - 1);
    labels[row] = random() < 1 / (1 + std::exp(-z));
  }
  return smooth(columns, -5, 5, [features, labels](const Vector &weights, auto slope) {
    double loss = 0, sums[columns] = {};
    for (int row = 0; row < rows; row++) {
      double z = 0;
      for (int k = 0; k < columns; k++) z += weights[k] * features[k * rows + row];
      const double odds = std::exp(z);
      loss += std::log(1 + odds) - labels[row] * z;
      if constexpr (wanted<decltype(slope)>)
        for (int k = 0; k < columns; k++) sums[k] += (odds / (1 + odds) - labels[row]) * features[k * rows + row];
    }
    if constexpr (wanted<decltype(slope)>)
      for (int k = 0; k < columns; k++) slope[k] = sums[k] / rows;
    return loss / rows;
  });
}

// A 1 is a plus, and a 0 a minus.
Definition labs32() {
  const auto value = [](const Vector &bits) {
    int signs[64] = {}, energy = 0;
    for (int i = 0; i < 32; i++) signs[i] = bits[i] > 0.5 ? 1 : -1;
    for (int lag = 1; lag < 32; lag++) {
      int correlation = 0;
      for (int i = 0; i < 32; i++) correlation += signs[i] * signs[i + lag];
      energy += correlation * correlation;
    }
    return double(energy);
  };
  return {Vector(32, 0), Vector(32, 1), value, nullptr, 32};
}

// Random keys: a queen's column is the rank of its key.
Definition queens() {
  const auto value = [](const Vector &keys) {
    int columns[64], attacks = 0;
    for (int i = 0; i < 64; i++) {
      int rank = 0;
      for (int j = 0; j < 64; j++) rank += (keys[j] < keys[i]) | ((keys[j] == keys[i]) & (j < i));
      columns[i] = rank;
    }
    for (int i = 0; i < 64; i++)
      for (int j = i + 1; j < 64; j++) attacks += std::abs(columns[i] - columns[j]) == j - i;
    return double(attacks);
  };
  return {Vector(64, 0), Vector(64, 1), value};
}

}  // namespace

Definition define(const std::string &name) {
  if (name.rfind("lj", 0) == 0) return lennardJones(std::stoul(name.substr(2)));
  if (name == "thomson46") return thomson();
  if (name == "spread10") return spread();
  if (name == "sound") return sound();
  if (name == "predators") return predators();
  if (name == "rastrigin100") return rastrigin();
  if (name == "rosenbrock1000") return rosenbrock();
  if (name == "logistic") return logistic();
  if (name == "labs32") return labs32();
  if (name == "queens64") return queens();
  throw std::invalid_argument("There is no problem " + name);
}
