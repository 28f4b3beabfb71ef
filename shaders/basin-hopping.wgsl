// Basin-hopping; src/methods/basin-hopping.ts is the reference, and basin-hopping-descent.wgsl has the descent.
// The table tells for each gene whether it is real, and then gives the probe that follows each probe.

// The record of minima.

fn recorded(index: u32) -> f32 {
  return record[slot(this_member, index)];
}

fn recorded_score(place: u32) -> Score {
  return Score(recorded(MINIMUM_VALUES + place), recorded(MINIMUM_VIOLATIONS + place));
}

// As `beats`, with no slack.
fn is_below(a: Score, b: Score) -> bool {
  return select((a.violation < b.violation), (a.value < b.value), a.violation == b.violation);
}

fn is_near(place: u32) -> bool {
  var near = recorded(HITS + place) > 0.0;
  for (var d = 0u; near && d < DIMENSIONS; d++) {
    let one = held(BASES + d);
    let other = recorded(MINIMA + place * DIMENSIONS + d);
    let is_close = abs(one - other) <= NEARNESS * width(d);
    near = select(floor(one + 0.5) == floor(other + 0.5), is_close, table(d) == 1.0);
  }
  return near;
}

fn record_minimum() {
  let score = Score(walker.base_values, walker.base_violations);
  var place = 0u;
  var is_known = false;
  for (var other = 0u; other < SLOTS && !is_known; other++) {
    let gap = abs(score.value - recorded(MINIMUM_VALUES + other));
    let is_copy = f32(DIMENSIONS) > FEW_VARIABLES && gap < SAME_SHARE * walker.temperatures;
    is_known = (is_copy && recorded(HITS + other) > 0.0) || is_near(other);
    let is_worse = recorded(HITS + other) == 0.0 || is_below(recorded_score(place), recorded_score(other));
    place = select(place, other, is_known || (recorded(HITS + place) > 0.0 && is_worse));
  }
  let count = recorded(HITS + place);
  let is_better = count == 0.0 || is_below(score, recorded_score(place));
  if is_known || is_better {
    record[slot(this_member, HITS + place)] = select(1.0, count + 1.0, is_known);
  }
  if is_better {
    for (var d = 0u; d < DIMENSIONS; d++) {
      record[slot(this_member, MINIMA + place * DIMENSIONS + d)] = held(BASES + d);
    }
    record[slot(this_member, MINIMUM_VALUES + place)] = score.value;
    record[slot(this_member, MINIMUM_VIOLATIONS + place)] = score.violation;
  }
}

// The walk among minima.

fn settle_minimum() {
  let value = walker.base_values;
  let violation = walker.base_violations;
  let are_feasible = violation == 0.0 && walker.current_violations == 0.0;
  // Halving first keeps the difference from overflowing.
  let rise = select(0.0, 2.0 * clamp(0.5 * value - 0.5 * walker.current_values, -WIDEST, WIDEST), are_feasible);
  let margin = SAME_SHARE * walker.temperatures + 16.0 * ROUNDING * abs(value);
  let is_same = are_feasible && abs(rise) <= margin;
  let is_low = value <= select(walker.thresholds, walker.current_values, is_same);
  let is_taken = select(violation <= walker.current_violations, is_low, are_feasible);

  if walker.shakes == 1.0 {
    walker.steps = clamp(walker.steps * exp(STEP_GAIN * (f32(is_same) - RETURN_RATE)), SHORTEST_STEP, LONGEST_STEP);
  }
  if are_feasible && !is_same && settings.temperature == 0.0 {
    let factor = select(1.0, exp(TEMPERATURE_GAIN * (UPHILL_RATE - f32(is_taken))), rise > 0.0);
    let adapted = min(walker.temperatures * factor, WIDEST);
    walker.temperatures = select(FIRST_TEMPERATURE * abs(rise), adapted, walker.temperatures > 0.0);
  }
  if is_taken {
    copy_row(BASES, CURRENTS);
    walker.current_values = value;
    walker.current_violations = violation;
  }
  let is_lowest = violation == 0.0 && value + margin < walker.lowest_values;
  walker.lowest_values = select(walker.lowest_values, value, is_lowest);
  walker.idle_hops = select(walker.idle_hops + 1.0, 0.0, is_lowest);
}

fn start_afresh() {
  walker.current_values = WORST;
  walker.current_violations = WORST;
  walker.lowest_values = WORST;
  walker.thresholds = WORST;
  walker.idle_hops = 0.0;
}

fn hop() {
  let is_lost = walker.current_violations >= WORST;
  // A GPU's `log` may be slightly positive just below 1.
  let allowance = walker.temperatures * max(-log(high_half(random_bits(this_key, DIMENSIONS))), 0.0);
  walker.thresholds = select(WORST, walker.current_values + allowance, walker.current_violations == 0.0);
  let is_shake = !is_lost && uniform_draw(this_key, DIMENSIONS + 1u) >= REDRAW_RATE;
  walker.shakes = f32(is_shake);
  walker.ages = 0.0;

  let count = 1u + below(this_key, DIMENSIONS + 2u, 3u);
  let are_neighbours = uniform_draw(this_key, DIMENSIONS + 3u) < NEIGHBOUR_RATE;
  var chosen = vec3u(below(this_key, DIMENSIONS + 4u, DIMENSIONS));
  for (var k = 1u; k < count; k++) {
    chosen[k] = select(below(this_key, DIMENSIONS + 4u + k, DIMENSIONS), (chosen.x + k) % DIMENSIONS, are_neighbours);
  }
  for (var d = 0u; d < DIMENSIONS; d++) {
    var gene = held(CURRENTS + d);
    if is_shake {
      gene += (2.0 * uniform_draw(this_key, d) - 1.0) * walker.steps * width(d);
      let wall = clamp(gene, lower(d), upper(d));
      gene = wall + (wall - gene);
    } else if is_lost || any(chosen == vec3u(d)) {
      gene = origin(d) + uniform_draw(this_key, d) * width(d);
    }
    hold(NEXTS + d, clamp(gene, lower(d), upper(d)));
  }
}

// Forward differences, for an objective with no gradient.

fn nudged(gene: f32, d: u32) -> f32 {
  let nudge = max(sqrt(ROUNDING) * width(d), 16.0 * ROUNDING * abs(gene));
  return select(max(gene - nudge, lower(d)), gene + nudge, gene + nudge <= upper(d));
}

// Gives whether the trial is complete.
fn collect(score: Score) -> bool {
  let probe = u32(walker.probes);
  if probe == 0u {
    walker.trial_values = score.value;
    walker.trial_violations = score.violation;
    let is_no_lower = select(
      score.violation == 0.0 && score.value >= walker.base_values,
      score.violation >= walker.base_violations,
      walker.base_violations > 0.0,
    );
    has_gradient = !(score.value >= WORST || (walker.ages > 0.0 && is_no_lower));
  } else {
    let rise = select(score.value - walker.trial_values, score.violation - walker.trial_violations, walker.trial_violations > 0.0);
    let distance = positions[slot(this_member, probe - 1u)] - held(NEXTS + probe - 1u);
    hold(TRIAL_GRADIENTS + probe - 1u, select(WORST, rise / distance, abs(rise) < STEEPEST * abs(distance)));
  }
  walker.probes = select(0.0, table(DIMENSIONS + probe), has_gradient);
  return walker.probes == 0.0;
}

fn prepare(member: u32) {
  walker = walkers[member_slot(member)];
}

fn start(member: u32, d: u32, gene: f32) -> f32 {
  hold(NEXTS + d, gene);
  return gene;
}

fn propose(member: u32, d: u32) -> f32 {
  if VECTOR_LENGTH == 0u && u32(walker.probes) == d + 1u {
    return nudged(held(NEXTS + d), d);
  }
  return held(NEXTS + d);
}

fn accept(member: u32, score: Score) -> f32 {
  if STARTING {
    walker.steps = settings.step;
    walker.temperatures = settings.temperature;
    start_afresh();
  }
  has_gradient = true;
  var trial = score;
  var is_complete = true;
  if VECTOR_LENGTH == 0u {
    is_complete = collect(score);
    trial = Score(walker.trial_values, walker.trial_violations);
  }
  var outcome = GOING;
  if is_complete {
    outcome = descend(trial);
  }
  if outcome == AT_MINIMUM {
    record_minimum();
  }
  if outcome != GOING {
    settle_minimum();
    if walker.idle_hops >= settings.patience {
      start_afresh();
    }
    hop();
  }
  walkers[member_slot(member)] = walker;
  return NEVER;
}
