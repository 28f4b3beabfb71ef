// One step of a descent; descent.ts and curvature.ts in src/methods/basin-hopping are the reference.

const GOING = 0u;
const AT_MINIMUM = 1u;
const ABANDONED = 2u;
const ROUNDING = 0x1p-23;
// Sums of products are kept from overflowing, whose result WGSL leaves open.
const STEEPEST = 1.0e30;
const FLATTEST = 1.0e-36;

var<private> walker: Walkers;
// False for a trial that was not worth the differences.
var<private> has_gradient: bool;

fn held(index: u32) -> f32 {
  return descents[slot(this_member, index)];
}

fn hold(index: u32, value: f32) {
  descents[slot(this_member, index)] = value;
}

fn row_dot(one: u32, other: u32) -> f32 {
  var sum = 0.0;
  for (var d = 0u; d < DIMENSIONS; d++) {
    sum += held(one + d) * held(other + d);
  }
  return sum;
}

fn add_row(into: u32, factor: f32, row: u32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(into + d, held(into + d) + factor * held(row + d));
  }
}

fn copy_row(row: u32, into: u32) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(into + d, held(row + d));
  }
}

// The curvature. A pair's step is in DIRECTIONS, and its change in CHANGES.

fn pair_start(iteration: u32) -> u32 {
  return CURVATURES + (iteration % max(PAIRS, 1u)) * (2u * DIMENSIONS + 1u);
}

fn multiply_matrix(row: u32) {
  for (var i = 0u; i < DIMENSIONS; i++) {
    hold(PRODUCTS + i, row_dot(row, CURVATURES + i * DIMENSIONS));
  }
}

fn learn_matrix(rho: f32, is_first: bool) {
  for (var i = 0u; is_first && i < DIMENSIONS * DIMENSIONS; i++) {
    hold(CURVATURES + i, select(0.0, FIRST_MATRIX * walker.scales, i % (DIMENSIONS + 1u) == 0u));
  }
  multiply_matrix(CHANGES);
  let factor = 0.5 * (rho + row_dot(CHANGES, PRODUCTS));
  for (var i = 0u; i < DIMENSIONS; i++) {
    hold(PRODUCTS + i, factor * held(DIRECTIONS + i) - held(PRODUCTS + i));
  }
  for (var i = 0u; i < DIMENSIONS; i++) {
    let own_step = held(DIRECTIONS + i);
    let own_product = held(PRODUCTS + i);
    for (var j = 0u; j < DIMENSIONS; j++) {
      let at = CURVATURES + i * DIMENSIONS + j;
      hold(at, held(at) + (own_step * held(PRODUCTS + j) + own_product * held(DIRECTIONS + j)));
    }
  }
}

fn learn_curvature(rho: f32, is_first: bool) {
  let start = pair_start(now.iteration);
  if PAIRS > 0u {
    hold(start + 2u * DIMENSIONS, rho);
  }
  if rho == 0.0 {
    return;
  }
  if PAIRS > 0u {
    copy_row(DIRECTIONS, start);
    copy_row(CHANGES, start + DIMENSIONS);
  } else {
    learn_matrix(rho, is_first);
  }
}

fn apply_curvature() {
  if PAIRS == 0u {
    multiply_matrix(DIRECTIONS);
    copy_row(PRODUCTS, DIRECTIONS);
  } else {
    apply_pairs();
  }
}

fn apply_pairs() {
  var alphas: array<f32, max(PAIRS, 1u)>;
  for (var k = PAIRS; k > 0u; k--) {
    let start = pair_start(now.iteration + k);
    if held(start + 2u * DIMENSIONS) > 0.0 {
      alphas[k - 1u] = row_dot(DIRECTIONS, start);
      add_row(DIRECTIONS, -alphas[k - 1u], start + DIMENSIONS);
    }
  }
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(DIRECTIONS + d, held(DIRECTIONS + d) * walker.scales);
  }
  for (var k = 0u; k < PAIRS; k++) {
    let start = pair_start(now.iteration + 1u + k);
    let rho = held(start + 2u * DIMENSIONS);
    if rho > 0.0 {
      add_row(DIRECTIONS, rho * alphas[k] - row_dot(DIRECTIONS, start + DIMENSIONS), start);
    }
  }
}

// The descent.

fn raw_slope(d: u32) -> f32 {
  if VECTOR_LENGTH > 0u {
    return vector(this_member, d);
  }
  return select(0.0, held(TRIAL_GRADIENTS + d), has_gradient);
}

fn is_usable(d: u32) -> bool {
  return (width(d) == 0.0) | (abs(raw_slope(d)) < STEEPEST / max(width(d), 1.0));
}

fn slope_of(d: u32) -> f32 {
  return select(0.0, raw_slope(d), is_usable(d)) * width(d);
}

fn move_to(trial: Score) {
  for (var d = 0u; d < DIMENSIONS; d++) {
    hold(BASES + d, held(NEXTS + d));
    hold(GRADIENTS + d, slope_of(d));
  }
  walker.base_values = trial.value;
  walker.base_violations = trial.violation;
}

fn begin_descent() {
  if PAIRS > 0u {
    for (var k = 0u; k < PAIRS; k++) {
      hold(pair_start(k) + 2u * DIMENSIONS, 0.0);
    }
  }
  walker.radii = FIRST_RADIUS * walker.steps;
  walker.ages = 1.0;
  walker.boosts = 1.0;
  walker.scales = 0.0;
  walker.progresses = 0.0;
}

struct Step {
  is_taken: bool,
  gain: f32,
  length: f32,
}

fn learn_step(trial: Score) -> Step {
  let was_feasible = walker.base_violations == 0.0;
  let has_left = was_feasible && trial.violation > 0.0;
  var has_slopes = trial.value < WORST;
  var longest = 0.0;
  for (var d = 0u; d < DIMENSIONS; d++) {
    let base = held(BASES + d);
    let moved = (held(NEXTS + d) - base) * scale(d);
    let is_held = (moved == 0.0) & ((base <= lower(d)) | (base >= upper(d)));
    hold(DIRECTIONS + d, moved);
    hold(CHANGES + d, select(slope_of(d) - select(held(GRADIENTS + d), 0.0, has_left), 0.0, is_held));
    longest = max(longest, abs(moved));
    has_slopes = has_slopes & is_usable(d);
  }
  let fall = -row_dot(DIRECTIONS, GRADIENTS);
  let bend = row_dot(DIRECTIONS, CHANGES);
  let decrease = select(walker.base_violations - trial.violation, walker.base_values - trial.value, was_feasible);
  let is_taken = has_slopes && !has_left && decrease > SUFFICIENT_DECREASE * max(fall, 0.0);

  let is_first = walker.scales == 0.0;
  var rho = 0.0;
  if has_slopes && has_gradient && fall > FLATTEST && bend > max(select(LEAST_BEND * fall, 0.0, has_left), FLATTEST) {
    let halfway = 2.0 * bend / max(bend - trial.violation, 2.0 * bend / MOST_SHORTENING);
    rho = 1.0 / select(select(min(bend, MOST_SHORTENING * fall), bend, is_taken), halfway * fall, has_left);
    for (var d = 0u; d < DIMENSIONS; d++) {
      hold(CHANGES + d, clamp(held(CHANGES + d) / bend, -1.0e17, 1.0e17));
    }
    if is_first || is_taken {
      walker.scales = rho / row_dot(CHANGES, CHANGES);
    }
  }
  learn_curvature(rho, is_first);

  let is_steep = is_taken && fall - bend > STEEP_SHARE * fall;
  walker.boosts = select(1.0, min(2.0 * walker.boosts, MOST_BOOST), is_steep);
  walker.radii = select(0.5 * longest, min(max(2.0 * longest, walker.radii), LONGEST_RADIUS), is_taken);
  return Step(is_taken, select(0.0, decrease, is_taken), longest);
}

// Operators that don't short-circuit make no branches, which are what a software adapter is slow to compile.
fn is_blocked(d: u32, shift: f32) -> bool {
  let base = held(BASES + d);
  return ((shift < 0.0) & (base <= lower(d))) | ((shift > 0.0) & (base >= upper(d)));
}

// Writes the next point, and gives the decrease that the gradient predicts there.
fn aim() -> f32 {
  for (var d = 0u; d < DIMENSIONS; d++) {
    let downhill = -held(GRADIENTS + d);
    hold(DIRECTIONS + d, select(downhill, 0.0, is_blocked(d, downhill)));
  }
  if !STARTING && walker.scales > 0.0 {
    apply_curvature();
  }
  var longest = 0.0;
  var is_finite = true;
  for (var d = 0u; d < DIMENSIONS; d++) {
    let wanted = held(DIRECTIONS + d);
    let shift = select(wanted, 0.0, is_blocked(d, -held(GRADIENTS + d)) | is_blocked(d, wanted));
    hold(DIRECTIONS + d, shift);
    longest = max(longest, abs(shift));
    is_finite = is_finite & is_rankable(wanted);
  }
  if !is_finite || longest <= FLATTEST {
    return 0.0;
  }
  let stride = min(walker.radii / longest, select(WORST, walker.boosts, walker.scales > 0.0));
  var predicted = 0.0;
  for (var d = 0u; d < DIMENSIONS; d++) {
    let shift = stride * held(DIRECTIONS + d);
    hold(NEXTS + d, clamp(held(BASES + d) + shift * width(d), lower(d), upper(d)));
    predicted += shift * held(GRADIENTS + d);
  }
  return abs(predicted);
}

fn judge_descent() -> u32 {
  let value = walker.base_values;
  let violation = walker.base_violations;
  let progress = walker.progresses;
  if progress <= 2.0 * ROUNDING * select(abs(value), violation, violation > 0.0) {
    return AT_MINIMUM;
  }
  if walker.ages <= LEAST_AGE {
    return GOING;
  }
  if walker.ages >= OLDEST_AGE {
    return AT_MINIMUM;
  }
  if violation > 0.0 {
    return select(GOING, AT_MINIMUM, progress <= COARSE_SHARE * violation);
  }
  let height = select(0.0, value - now.leader.value, now.leader.violation == 0.0);
  if height > 0.0 && progress <= COARSE_SHARE * walker.temperatures + HEIGHT_SHARE * height {
    return AT_MINIMUM;
  }
  return select(GOING, ABANDONED, progress <= HOPELESS_SHARE * value - HOPELESS_SHARE * walker.thresholds);
}

fn descend(trial: Score) -> u32 {
  var made = Step(true, 0.0, WORST);
  if STARTING || walker.ages == 0.0 || (walker.base_violations > 0.0 && trial.violation == 0.0) {
    begin_descent();
  } else {
    walker.ages += 1.0;
    made = learn_step(trial);
  }
  if made.is_taken {
    move_to(trial);
  }
  let predicted = aim();
  let latest = min(max(made.gain, predicted), STEEPEST);
  walker.progresses = clamp(FADING * walker.progresses, latest, MOST_PROGRESS * latest);
  if walker.base_violations >= WORST {
    return ABANDONED;
  }
  if predicted == 0.0 || made.length <= stage.tolerance {
    return AT_MINIMUM;
  }
  return judge_descent();
}
