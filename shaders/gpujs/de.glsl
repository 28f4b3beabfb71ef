// Differential evolution; src/methods/de.ts is the reference.
// A memory is the parent's score, weight and crossover rate.

ivec3 partner_offsets() {
  uint key = subkey(now.key, EVERYONE);
  int plus = 1 + below(key, 0, POPULATION - 1);
  int minus = 1 + below(key, 1, POPULATION - 2);
  minus += int(minus >= plus);
  int base = 1 + below(key, 2, max(POPULATION - 3, 1));
  base += int(base >= min(plus, minus));
  base += int(base >= max(plus, minus));
  return ivec3(plus, minus, base);
}

// Gives the partners: plus, minus, and the base of rand/1 or the guide of current-to-pbest/1.
// `second` is the trial's rates and the gene that always crosses.
vec4 prepare() {
  enter_moving_member();
  uint key = member_key();
  second = vec4(here(memories).zw, float(below(key, DIMENSIONS, DIMENSIONS)), 0.0);
  vec2 draws = halves(key, DIMENSIONS + 1);
  if (draws.x < WEIGHT_REDRAW) second.x = LEAST_WEIGHT + (1.0 - LEAST_WEIGHT) * draws.y;
  draws = halves(key, DIMENSIONS + 2);
  if (draws.x < CROSSOVER_RATE_REDRAW) second.y = draws.y;

  vec4 chosen = vec4((now.member + partner_offsets()) % POPULATION, 0.0);
#if GUIDED
  chosen.z = of_member(order, below(key, DIMENSIONS + 3, GUIDES), 0).z;
#endif
  return chosen;
}

vec4 propose() {
  enter_moving_member();
  int pack = now.pack;
  ivec4 chosen = ivec4(own(partners, 0));
  vec4 trial_rates = own(rates, 0);
  float weight = trial_rates.x;
  vec4 parent = here(parents);
#if BEST
  vec4 base = of_run(leaders, pack);
#else
  vec4 base = of_member(parents, chosen.z, pack);
#endif
#if GUIDED
  base = parent + weight * (base - parent);
#endif
  vec4 mutant = base + weight * (of_member(parents, chosen.x, pack) - of_member(parents, chosen.y, pack));
  vec4 wall = confine(mutant, pack);
  vec4 confined = mix(mutant, 0.5 * parent + 0.5 * wall, notEqual(wall, mutant));
  bvec4 is_forced = equal(4 * pack + LANES, ivec4(trial_rates.z));
  vec4 chances = mix(vec4(trial_rates.y), vec4(1.0), is_forced);
  return mix(parent, confined, lessThan(high_half(pack_bits(member_key(), 4 * pack)), chances));
}

bool is_restless() {
  for (int pack = 0; TOLERANCE > 0.0 && pack < PACKS; pack++) {
    if (exceeds_tolerance(own(positions, pack) - own(parents, pack), pack)) return true;
  }
  return false;
}

int accept(vec2 score) {
  if (ITERATION == 0) {
    second = vec4(score, FIRST_WEIGHT, FIRST_CROSSOVER_RATE);
    return TAKEN;
  }
  int flags = is_restless() ? RESTLESS : 0;
  if (beats(second.xy, score)) return flags;
  second = vec4(score, here(rates).xy);
  return flags | TAKEN;
}
