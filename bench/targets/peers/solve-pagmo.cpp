// Solves problems with pagmo, a request a line. solve-workers.ts describes the requests and answers.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <iostream>
#include <iterator>
#include <map>
#include <optional>
#include <random>
#include <sstream>

#include <nlopt.h>
#include <pagmo/algorithm.hpp>
#include <pagmo/algorithms/cmaes.hpp>
#include <pagmo/algorithms/de1220.hpp>
#include <pagmo/algorithms/gaco.hpp>
#include <pagmo/algorithms/ihs.hpp>
#include <pagmo/algorithms/mbh.hpp>
#include <pagmo/algorithms/sade.hpp>
#include <pagmo/algorithms/sga.hpp>
#include <pagmo/algorithms/simulated_annealing.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>

#include "solve-problems.hpp"

namespace {

using Clock = std::chrono::steady_clock;

// Stands for NaN and infinity, which upset pagmo's ranking and have no form in JSON.
constexpr double WORST = 1e300;

double capped(double value) { return std::abs(value) < WORST ? value : WORST; }

volatile std::sig_atomic_t isCancelled = 0;

struct Ended {
  bool reached;
};

struct Attempt {
  Definition definition;
  bool hasGradient;
  double optimum, within, seconds;
  unsigned long evaluations = 0;
  Clock::time_point began;

  double elapsed() const { return std::chrono::duration<double>(Clock::now() - began).count(); }
} attempt;

// The objective ends the attempt, so that it ends at the very evaluation that reaches the target.
struct Problem {
  Vector fitness(const Vector &x) const {
    const double value = capped(attempt.definition.value(x));
    if (std::abs(value - attempt.optimum) <= attempt.within) throw Ended{true};
    if (isCancelled || (++attempt.evaluations % 16 == 0 && attempt.elapsed() > attempt.seconds)) throw Ended{false};
    return {value};
  }

  std::pair<Vector, Vector> get_bounds() const { return {attempt.definition.lower, attempt.definition.upper}; }
  Vector::size_type get_nix() const { return attempt.definition.integers; }
};

// Such as `sade,members=20`.
struct Method {
  std::string name;
  std::map<std::string, double> settings;

  explicit Method(const std::string &text) {
    std::istringstream parts(text);
    std::getline(parts, name, ',');
    for (std::string key, value; std::getline(parts, key, '=') && std::getline(parts, value, ',');)
      settings[key] = std::stod(value);
  }

  double setting(const std::string &key, double otherwise) const {
    return settings.count(key) ? settings.at(key) : otherwise;
  }
};

// NLopt's descents as a pagmo algorithm, since Debian builds pagmo without its own wrapper of them.
struct Descent {
  nlopt_algorithm kind = NLOPT_LD_LBFGS;
  double ftol = 0, evaluations = 0, pairs = 0;
  // Forward differences cost half as much as central ones, and are less exact.
  bool isCentral = false;

  Vector differences(Vector x, double value) const {
    Vector slope(x.size());
    for (std::size_t i = 0; i < x.size(); i++) {
      const double at = x[i], step = (isCentral ? 1e-6 : 1e-8) * std::max(1.0, std::abs(at));
      const auto moved = [&](double by) { return x[i] = at + by, attempt.definition.value(x); };
      slope[i] = isCentral ? (moved(step) - moved(-step)) / (2 * step) : (moved(step) - value) / step;
      x[i] = at;
    }
    return slope;
  }

  pagmo::population evolve(pagmo::population members) const {
    Vector x = members.get_x()[0];
    struct Context {
      const Descent &descent;
      nlopt_opt optimizer;
      std::optional<Ended> ended;
    } context{*this, nlopt_create(kind, x.size()), {}};
    const auto objective = [](unsigned size, const double *at, double *slope, void *data) {
      auto &[descent, optimizer, ended] = *static_cast<Context *>(data);
      const Vector point(at, at + size);
      // An exception must not pass through NLopt, which is C.
      try {
        const double value = Problem().fitness(point)[0];
        if (!slope) return value;
        const Vector found = attempt.hasGradient ? attempt.definition.gradient(point) : descent.differences(point, value);
        std::transform(found.begin(), found.end(), slope, capped);
        return value;
      } catch (const Ended &end) {
        if (!ended) ended = end;
        nlopt_force_stop(optimizer);
        return WORST;
      }
    };
    nlopt_set_min_objective(context.optimizer, objective, &context);
    nlopt_set_lower_bounds(context.optimizer, attempt.definition.lower.data());
    nlopt_set_upper_bounds(context.optimizer, attempt.definition.upper.data());
    nlopt_set_ftol_rel(context.optimizer, ftol);
    nlopt_set_maxeval(context.optimizer, evaluations);
    nlopt_set_vector_storage(context.optimizer, pairs);
    double value = WORST;
    nlopt_optimize(context.optimizer, x.data(), &value);
    nlopt_destroy(context.optimizer);
    if (context.ended) throw *context.ended;
    if (value < members.get_f()[0][0]) members.set_xf(0, x, {value});
    return members;
  }
};

pagmo::algorithm choose(const Method &method, unsigned seed) {
  using pagmo::algorithm;
  const auto &name = method.name;
  const unsigned generations = method.setting("generations", 1e6);
  // pagmo's own tolerances would end a search short of the target.
  const double ftol = method.setting("ftol", 1e-10), xtol = 1e-12;
  if (name == "sade") return algorithm(pagmo::sade(generations, method.setting("variant", 2), 1, ftol, xtol, false, seed));
  if (name == "de1220")
    return algorithm(pagmo::de1220(generations, pagmo::de1220_statics<void>::allowed_variants, 1, ftol, xtol, false, seed));
  if (name == "cmaes")
    return algorithm(pagmo::cmaes(generations, -1, -1, -1, -1, method.setting("sigma", 0.5), ftol, xtol, false, true, seed));
  if (name == "sga")
    return algorithm(pagmo::sga(generations, 0.9, 1, method.setting("mutation", 0.02), 1, 2, "exponential", "uniform", "tournament", seed));
  if (name == "ihs") return algorithm(pagmo::ihs(generations, method.setting("memory", 0.85), 0.35, 0.99, 1e-5, 1, seed));
  if (name == "gaco") return algorithm(pagmo::gaco(generations, 13, 1, 0, 0.01, 1, 7, 100000, 100000, 0, false, seed));
  if (name == "simulated_annealing")
    return algorithm(pagmo::simulated_annealing(method.setting("hot", 10), method.setting("cold", 0.1), method.setting("steps", 10), 1, 20, 1, seed));

  // The rest are NLopt's descents, alone or as `mbh+lbfgs`.
  const bool isHopping = name.rfind("mbh+", 0) == 0;
  const std::map<std::string, nlopt_algorithm> kinds = {{"lbfgs", NLOPT_LD_LBFGS}, {"slsqp", NLOPT_LD_SLSQP}};
  const Descent descent{kinds.at(isHopping ? name.substr(4) : name), ftol, method.setting("evaluations", 0),
                        method.setting("pairs", 8), method.setting("central", 0) != 0};
  if (!isHopping) return algorithm(descent);
  return algorithm(pagmo::mbh(descent, method.setting("stop", 50), method.setting("perturb", 0.1), seed));
}

// A search that ends short of the target is begun afresh.
bool solve(const Method &method, unsigned seed) {
  std::mt19937 random(seed);
  try {
    for (;;) {
      const pagmo::population members(Problem(), method.setting("members", 1), random());
      choose(method, random()).evolve(members);
    }
  } catch (const Ended &ended) {
    return ended.reached;
  }
}

void answerValue(std::istream &request) {
  const Vector x{std::istream_iterator<double>(request), {}};
  std::cout << "{\"value\":" << capped(attempt.definition.value(x)) << ",\"gradient\":[";
  const Vector slope = attempt.definition.gradient ? attempt.definition.gradient(x) : Vector();
  for (std::size_t i = 0; i < slope.size(); i++) std::cout << (i ? "," : "") << capped(slope[i]);
  std::cout << "]}" << std::endl;
}

void answerSolve(std::istream &request) {
  std::string method;
  unsigned seed;
  request >> method >> attempt.hasGradient >> seed >> attempt.optimum >> attempt.within >> attempt.seconds;
  isCancelled = 0;
  attempt.began = Clock::now();
  const bool reached = solve(Method(method), seed);
  std::cout << "{\"reached\":" << std::boolalpha << reached << ",\"seconds\":" << attempt.elapsed() << "}" << std::endl;
}

}  // namespace

int main() {
  std::signal(SIGUSR1, [](int) { isCancelled = 1; });
  std::cout.precision(17);
  for (std::string line, verb, problem; std::getline(std::cin, line);) {
    std::istringstream request(line);
    request >> verb >> problem;
    attempt.definition = define(problem);
    if (verb == "value") answerValue(request);
    else answerSolve(request);
  }
}
