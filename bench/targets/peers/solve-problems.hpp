// The problems of src/bench/real-problems.ts, for pagmo.
#pragma once
#include <functional>
#include <string>
#include <vector>

using Vector = std::vector<double>;

struct Definition {
  Vector lower, upper;
  std::function<double(const Vector &)> value;
  // Written by hand. A problem in whole numbers has none.
  std::function<Vector(const Vector &)> gradient = nullptr;
  // pagmo takes the last variables as the whole numbers.
  std::size_t integers = 0;
};

Definition define(const std::string &name);
