// The roulette wheel; `survey` in src/methods/ga/selection.ts is the reference.

vec3 ranked(int rank) {
  return of_member(order, rank, 0).xyz;
}

// How many members come before a score and member number.
int rank_of(vec3 entry) {
  int low = 0;
  for (int high = POPULATION; low < high;) {
    int middle = (low + high) >> 1;
    if (precedes(ranked(middle), entry)) low = middle + 1;
    else high = middle;
  }
  return low;
}

float between(float score, float best, float worst) {
  return worst > best ? clamp((0.5 * worst - 0.5 * score) / (0.5 * worst - 0.5 * best), 0.0, 1.0) : 1.0;
}

float fitness(vec2 score) {
  if (score.x >= WORST) return 0.0;
  int finite = rank_of(vec3(WORST, WORST, -1.0));
  int feasible = rank_of(vec3(WORST, 0.0, -1.0));
  float divide = feasible == 0 ? 1.0 : feasible == finite ? 0.0 : 0.5;
  if (excess(score) > 0.0) return divide * between(score.y, ranked(feasible).y, ranked(finite - 1).y);
  return divide + (1.0 - divide) * between(score.x, ranked(0).x, ranked(feasible - 1).x);
}

vec4 slice() {
  enter_among(POPULATION);
  vec2 score = here(memories).xy;
  int merit = LEVELS > 0.0
    ? int(fitness(score) * LEVELS + 0.5)
    : (POPULATION - 1 - rank_of(vec3(score, float(now.member)))) / RANKS_ALIKE;
  return vec4(split(uint(1 + merit)), 0.0, 0.0);
}

// Turns sums over the last SPAN slices into sums over RADIX times as many (Hillis and Steele 1986).
vec4 accumulate() {
  enter_member();
  if (now.moving == 0) discard;
  uint sum = 0u;
  for (int member = now.member; member >= 0 && member > now.member - RADIX * SPAN; member -= SPAN) {
    sum += join(of_member(sums, member, 0).xy);
  }
  return vec4(split(sum), 0.0, 0.0);
}
