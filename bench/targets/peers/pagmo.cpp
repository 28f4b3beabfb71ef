// Runs one of pagmo's algorithms, with its default settings. programs.ts describes the arguments and output.
#include <chrono>
#include <cmath>
#include <iostream>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

#include <pagmo/algorithm.hpp>
#include <pagmo/algorithms/de.hpp>
#include <pagmo/algorithms/pso_gen.hpp>
#include <pagmo/algorithms/sade.hpp>
#include <pagmo/algorithms/sga.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>

namespace {

using Clock = std::chrono::steady_clock;
using pagmo::vector_double;

double since(Clock::time_point began) { return std::chrono::duration<double>(Clock::now() - began).count(); }

struct Job {
  std::string method;
  bool rippled;
  unsigned long population, iterations, stall, runs;
  double target, seconds, bound;
  vector_double centre;
} job;

struct Ended {};

// The objective ends the run, so that pagmo is entered once and keeps its state.
struct Meter {
  double allowance = 0, best = std::numeric_limits<double>::infinity();
  unsigned long evaluations = 0, improved = 0;
  std::vector<double> marks;
  Clock::time_point began = Clock::now();

  void count(double value) {
    if (value < best) {
      best = value;
      improved = marks.size();
      if (best <= job.target) throw Ended();
    }
    if (++evaluations % job.population != 0) return;
    marks.push_back(since(began));
    if (marks.size() > job.iterations || marks.size() > improved + job.stall || marks.back() > allowance) throw Ended();
  }
} meter;

struct Problem {
  vector_double fitness(const vector_double &x) const {
    double sum = 0;
    for (std::size_t i = 0; i < x.size(); i++) {
      const double v = x[i] - job.centre[i];
      sum += job.rippled ? v * v - 10 * std::cos(2 * M_PI * v) + 10 : v * v;
    }
    meter.count(sum);
    return {sum};
  }

  std::pair<vector_double, vector_double> get_bounds() const {
    return {vector_double(job.centre.size(), -job.bound), vector_double(job.centre.size(), job.bound)};
  }
};

pagmo::algorithm choose() {
  const unsigned generations = job.iterations;
  if (job.method == "pso_gen") return pagmo::algorithm(pagmo::pso_gen(generations));
  if (job.method == "de") return pagmo::algorithm(pagmo::de(generations));
  if (job.method == "sade") return pagmo::algorithm(pagmo::sade(generations));
  if (job.method == "sga") return pagmo::algorithm(pagmo::sga(generations));
  throw std::invalid_argument("There is no algorithm " + job.method);
}

}  // namespace

int main(int count, char **words) {
  job = {words[1], std::string(words[2]) == "rastrigin", std::stoul(words[3]), std::stoul(words[4]),
         std::stoul(words[5]), std::stoul(words[6]), std::stod(words[7]), std::stod(words[8]), std::stod(words[9]), {}};
  for (int i = 10; i < count; i++) job.centre.push_back(std::stod(words[i]));

  double spent = 0;
  for (unsigned seed = 1; seed <= job.runs && spent < job.seconds; seed++) {
    meter = Meter();
    meter.allowance = job.seconds - spent;
    try {
      auto algorithm = choose();
      // Another stream than the population's.
      algorithm.set_seed(~seed);
      algorithm.evolve(pagmo::population(Problem(), job.population, seed));
    } catch (const Ended &) {
    }
    const double seconds = since(meter.began);
    spent += seconds;
    std::cout << "{\"reached\":" << std::boolalpha << (meter.best <= job.target) << ",\"seconds\":" << seconds << ",\"marks\":[";
    for (std::size_t i = 0; i < meter.marks.size(); i++) std::cout << (i ? "," : "") << meter.marks[i];
    std::cout << "]}\n";
  }
}
