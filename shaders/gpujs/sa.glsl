// Simulated annealing; src/methods/sa.ts is the reference. A memory is the chain's current and best scores;
// a note is its step, its mean difference and the number of samples in that.

// The kinds of gene in the table.
const float REAL = 0.0;
const float CHOICE = 2.0;

// The one gene that moves, or a number beyond the genes if all do.
int chosen_gene(uint key) {
  return below(key, DIMENSIONS, 2 * DIMENSIONS);
}

vec4 noise(uint key) {
#if NORMAL
  return pack_normal(key, 4 * now.pack);
#else
  return 2.0 * pack_uniform(key, 4 * now.pack) - 1.0;
#endif
}

vec4 reverse(uint key) {
  int one = below(key, DIMENSIONS, DIMENSIONS);
  int other = (one + 1 + below(key, DIMENSIONS + 1, max(DIMENSIONS - 1, 1))) % DIMENSIONS;
  vec4 genes = here(currents);
  for (int lane = 0; lane < 4; lane++) {
    int d = 4 * now.pack + lane;
    int mirror = one + other - d;
    if (d >= min(one, other) && d <= max(one, other)) genes[lane] = own(currents, mirror >> 2)[mirror & 3];
  }
  return genes;
}

float jump(float gene, int d, uint key, float reach, float kind) {
  float first = ceil(lower(now.pack)[d & 3]);
  float last = floor(upper(now.pack)[d & 3]);
  float whole = clamp(floor(gene + 0.5), first, last);
  if (kind == CHOICE) return float((int(whole) + 1 + below(key, d, max(int(last), 1))) % (int(last) + 1));
  float stride = (reach < 0.0 ? -1.0 : 1.0) * (1.0 + floor(abs(reach)));
  float ahead = whole + stride;
  return clamp(ahead < first || ahead > last ? whole - stride : ahead, first, last);
}

vec4 move(uint key) {
  vec4 genes = here(currents);
  int chosen = chosen_gene(key);
  bool moves_all = chosen >= DIMENSIONS;
  if (!moves_all && chosen >> 2 != now.pack) return genes;

  float span = own(notes, 0).x;
  if (!moves_all) span *= pow(LONGEST_STEP / span, halves(key, DIMENSIONS + 1).y);
  vec4 reach = noise(key) * span * width(now.pack);
  vec4 wall = confine(genes + reach, now.pack);
  vec4 shifted = confine(wall + (wall - (genes + reach)), now.pack);
  if (moves_all) return shifted;

  int lane = chosen & 3;
  float landing = shifted[lane];
#if HAS_DISCRETE
  float kind = table(0, now.pack)[lane];
  if (kind != REAL) landing = jump(genes[lane], chosen, key, reach[lane], kind);
#endif
  return mix(genes, vec4(landing), equal(LANES, ivec4(lane)));
}

vec4 propose() {
  enter_moving_member();
#if PERMUTATION
  return reverse(member_key());
#else
  return move(member_key());
#endif
}

float temperature(float difference) {
  float first = FIRST_TEMPERATURE > 0.0 ? FIRST_TEMPERATURE : TEMPERATURE_PER_DIFFERENCE * difference;
  float log_cooling = LOG_COOLING;
  if (HAS_FINAL_TEMPERATURE != 0) log_cooling = min(LOG_FINAL_TEMPERATURE - log(max(first, 1.0e-37)), 0.0);
  return first * exp(log_cooling * PROGRESS);
}

bool is_taken(vec2 score, vec2 current, uint key) {
  if (excess(score) != excess(current) || score.x == current.x) return excess(score) <= excess(current);
  // Halving first keeps the difference from overflowing.
  float rise = 2.0 * clamp(0.5 * score.x - 0.5 * current.x, -WIDEST, WIDEST);
  if (third.z < SAMPLES) {
    third.z += 1.0;
    third.y += (abs(rise) - third.y) / third.z;
  }
  // A GPU's `log` may be slightly positive just below 1.
  return rise <= temperature(third.y) * max(-log(halves(key, DIMENSIONS + 2).y), 0.0);
}

int accept(vec2 score) {
  if (ITERATION == 0) {
    second = vec4(score, score);
    third.x = LONGEST_STEP;
    return TAKEN | BEST_YET;
  }
  uint key = member_key();
  bool takes = is_taken(score, second.xy, key);
  bool is_best = beats(score, second.zw);
  if (takes) second.xy = score;
  if (is_best) second.zw = score;
  bool is_restless = uint(ITERATION) <= uint(HORIZON);
#if !PERMUTATION
  if (chosen_gene(key) >= DIMENSIONS) {
    third.x = clamp(third.x * (takes ? GROWTH : SHRINKAGE), SHORTEST_STEP, LONGEST_STEP);
  }
  is_restless = is_restless && third.x > TOLERANCE;
#endif
  return int(takes) * TAKEN | int(is_best) * BEST_YET | int(is_restless) * RESTLESS;
}
