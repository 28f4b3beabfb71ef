// Choosing parents and survivors; src/methods/ga/selection.ts and `settle` in ga.ts are the reference.
// A memory is the parent's score.

// The parents that may not be chosen again, in rising order.
int barred[MOST_PARENTS];

// Whether a child's first draw falls within an operator's turn.
bool undergoes(uint key, int first, int chance) {
  return int((random_bits(key, 0) - uint(first)) & 0xffffu) < chance;
}

// A single elite needs no ranking: the first place is kept for the leader.
bool is_elite() {
#if RANKS_ELITES
  return !precedes(of_member(order, ELITES - 1, 0).xyz, vec3(here(memories).xy, float(now.member)));
#else
  return now.member < ELITES;
#endif
}

#if HAS_WHEEL
uint slice_end(int member) {
  return member < 0 ? 0u : join(of_member(wheel, member, 0).xy);
}

// The high 32 bits of a product.
uint high_product(uint a, uint b) {
  uint middle = (a >> 16) * (b & 0xffffu) + ((a & 0xffffu) * (b & 0xffffu) >> 16);
  uint carried = (a & 0xffffu) * (b >> 16) + (middle & 0xffffu);
  return (a >> 16) * (b >> 16) + (middle >> 16) + (carried >> 16);
}

// The barred members' slices are cut out of the wheel.
int pick(uint key, int draw, int bars) {
  uint total = slice_end(POPULATION - 1);
  for (int i = 0; i < bars; i++) total -= slice_end(barred[i]) - slice_end(barred[i] - 1);
  uint ball = high_product(random_bits(key, draw) & 0xffffff00u, total);
  for (int i = 0; i < bars; i++) {
    uint start = slice_end(barred[i] - 1);
    if (ball >= start) ball += slice_end(barred[i]) - start;
  }
  int low = 0;
  for (int high = POPULATION - 1; low < high;) {
    int middle = (low + high) >> 1;
    if (ball < slice_end(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
#else
int pick(uint key, int draw, int bars) {
  vec3 winner = vec3(0.0);
  for (int bout = 0; bout < TOURNAMENT_SIZE; bout++) {
    int entrant = below(key, draw + bout, POPULATION - bars);
    for (int i = 0; i < bars; i++) entrant += int(entrant >= barred[i]);
    vec2 score = of_member(memories, entrant, 0).xy;
    if (bout == 0 || beats(score, winner.xy)) winner = vec3(score, float(entrant));
  }
  return int(winner.z);
}
#endif

// Gives a child's first four parents; `second` is the others.
vec4 choose() {
  enter_moving_member();
  uint key = member_key();
  mat2x4 chosen = mat2x4(0.0);
  int parents_wanted = undergoes(key, CROSSOVER_FIRST, CROSSOVER_CHANCE) ? PARENTS : 1;
  for (int parent = 0; parent < parents_wanted; parent++) {
    int place = parent * NO_TWINS;
    int member = parent == 0 && is_elite() ? now.member : pick(key, SELECTING + parent * MOST_ENTRANTS, place);
    for (; place > 0 && barred[max(place - 1, 0)] > member; place--) barred[place] = barred[place - 1];
    barred[place] = member;
    chosen[parent >> 2][parent & 3] = float(member);
  }
  second = parents_wanted == 1 ? chosen[0].xxxx : chosen[1];
  return parents_wanted == 1 ? second : chosen[0];
}

// A child takes its place unless an elite there beats it. One with no finite score displaces no parent.
int accept(vec2 score) {
  if (ITERATION != 0 && (is_elite() || score.x >= WORST)) {
    bool is_leaders_place = ELITES == 1 && now.member == 0;
    if (is_leaders_place) second.xy = of_run(standings, 0).xy;
    if (beats(second.xy, score)) return is_leaders_place ? RESTORED : 0;
  }
  second.xy = score;
  return TAKEN;
}
