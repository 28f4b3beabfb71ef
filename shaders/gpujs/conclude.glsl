// Ends an iteration: finds its best member, keeps the leader, and applies the stopping rules.
// A run's standing is its leader's score and the verdict. Its tally is the iterations that it has stalled
// (in halves), its best feasible value when the window began, and the member that became leader, or -1.

// As src/backends/device/replay.ts reads them.
const float GOES_ON = 0.0;
const float REACHED_TARGET = 1.0;
const float CONVERGED = 2.0;
const float STALLED = 3.0;
const float FAULTED = 4.0;

// Merges among the run's ENTRIES reports.
vec4 merge_strided(int first, int stride) {
  vec3 best = vec3(WORST);
  int flags = 0;
  for (int i = first; i < ENTRIES; i += stride) {
    vec4 report = texelFetch(entries, cell_of(now.run * ENTRIES + i, COLUMN_BITS), 0);
    flags |= int(report.w);
    if (precedes(report.xyz, best)) best = report.xyz;
  }
  return vec4(best, float(flags));
}

vec4 gather() {
  enter_among(PARTIALS);
  return merge_strided(now.member, PARTIALS);
}

// For a method that converges by the best value's relative change over a window.
bool has_levelled(vec2 leader, inout float window_best) {
  if (uint(ITERATION) % uint(WINDOW) != 0u) return false;
  float before = ITERATION == 0 ? WORST : window_best;
  window_best = leader.y > 0.0 ? WORST : leader.x;
  float size = max(abs(before), abs(window_best));
  if (size >= WORST) return false;
  return abs(0.5 * before - 0.5 * window_best) <= 0.5 * size * (TOLERANCE * float(WINDOW));
}

// `stopAfterIteration` in src/backends/search.ts is the twin.
float judge(vec2 leader, bool is_still, uint stalled) {
  if (leader.y == 0.0 && leader.x <= TARGET) return REACHED_TARGET;
  if (ITERATION != 0 && TIGHTENING == 0 && TOLERANCE > 0.0 && is_still) return CONVERGED;
  return stalled >= uint(STALL_ITERATIONS) ? STALLED : GOES_ON;
}

// A run's plan is its stage's key and last iteration, and then the members that move in that iteration.
vec4 next_round(bool goes_on) {
  vec4 plan = of_run(plans, 0);
  uint last = join(plan.zw);
  float moving = uint(ITERATION + 1) == last ? of_run(plans, 1).x : float(POPULATION);
  return vec4(split(subkey(join(plan.xy), ITERATION + 1)), goes_on && uint(ITERATION) != last ? moving : 0.0, 0.0);
}

// Gives the standing; `second` is the next round and `third` the tally.
vec4 conclude() {
  enter_run();
  read_round();
  vec4 standing = here(standings);
  second = vec4(0.0);
  third = vec4(here(tallies).xyz, -1.0);
  if (now.moving == 0) return standing;

  vec4 best = merge_strided(0, 1);
  if (best.x <= FAULT.x) return vec4(standing.xy, FAULTED, 0.0);
  int flags = int(best.w);
  bool improved = ITERATION == 0 || beats(best.xy, standing.xy);
  if (improved) {
    standing.xy = best.xy;
    third.w = best.z;
  }
  uint stalled = improved || TIGHTENING != 0 ? 0u : join(third.xy) + 1u;
  third.xy = split(stalled);
  bool is_still = (flags & RESTLESS) == 0;
  if (WINDOW > 0) is_still = has_levelled(standing.xy, third.z);
  standing.z = judge(standing.xy, is_still, stalled);
  second = next_round(standing.z == GOES_ON);
  return standing;
}

// Copies a new leader's genes, in place.
vec4 crown() {
  enter_run();
  int member = int(of_run(tallies, 0).w);
  if (member < 0) discard;
  return of_member(positions, member, now.pack);
}

// Copies the standings to a layer of the trace that goes back to the host.
vec4 record() {
  enter_run();
  return of_run(standings, 0);
}
