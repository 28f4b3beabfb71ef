// Scores each member with the compiled objective, which reads through the functions here.

float number_at(int place) {
  return texelFetch(numbers, cell_of(place, NUMBER_COLUMN_BITS), 0).x;
}

float infinity() {
  return INFINITE;
}

#if HELD_PACKS > 0
float held_genes[4 * HELD_PACKS];

float input_at(int d) {
  return held_genes[d];
}
#else
int latest_pack = -1;
vec4 latest_genes;

float input_at(int d) {
  if (d >> 2 != latest_pack) {
    latest_pack = d >> 2;
    latest_genes = own(positions, latest_pack);
  }
  return latest_genes[d & 3];
}
#endif

int run_data_place(int place) {
  return SHARED_LENGTH + now.run * RUN_DATA_LENGTH + place;
}

#if HELD_NUMBERS > 0
float held_numbers[HELD_NUMBERS];

float shared_data(int place) { return held_numbers[place]; }
float run_data(int place) { return held_numbers[SHARED_LENGTH + place]; }
#else
float shared_data(int place) { return number_at(place); }
float run_data(int place) { return number_at(run_data_place(place)); }
#endif

void hold() {
#if HELD_PACKS > 0
  for (int pack = 0; pack < HELD_PACKS; pack++) {
    vec4 genes = own(positions, pack);
    held_genes[4 * pack] = genes.x;
    held_genes[4 * pack + 1] = genes.y;
    held_genes[4 * pack + 2] = genes.z;
    held_genes[4 * pack + 3] = genes.w;
  }
#endif
#if HELD_NUMBERS > 0
  for (int i = 0; i < SHARED_LENGTH + RUN_DATA_LENGTH; i++) {
    held_numbers[i] = number_at(i < SHARED_LENGTH ? i : run_data_place(i - SHARED_LENGTH));
  }
#endif
}

// Reads the exponent's bits, since a compiler may assume that no float is NaN.
bool is_rankable(float value) {
  return (floatBitsToInt(value) & 0x7fffffff) < floatBitsToInt(WORST);
}

vec4 evaluate() {
  enter_member();
  if (now.moving == 0) discard;
  if (now.member >= now.moving) return vec4(WORST, WORST, 0.0, 0.0);
  hold();
  float values[RESULTS];
  if (evaluate_program(values)) return vec4(FAULT, 0.0, 0.0);
  vec2 score = vec2(values[0], RESULTS > 1 ? values[RESULTS - 1] : 0.0);
  return vec4(is_rankable(score.x) && is_rankable(score.y) ? score : vec2(WORST), 0.0, 0.0);
}
