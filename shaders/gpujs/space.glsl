// The search space, and first points; `scatter` in src/methods/population/start.ts is the twin.

// Constants for each gene: the five of the space, then the method's own.
vec4 table(int column, int pack) {
  return texelFetch(gene_table, ivec2(SPACE_COLUMNS + column, pack), 0);
}

// Where all genes are alike, their space costs no load.
#if ALIKE
#define SPACE_COLUMN(column, common_value) vec4(common_value)
#else
#define SPACE_COLUMN(column, common_value) texelFetch(gene_table, ivec2(column, pack), 0)
#endif

vec4 lower(int pack) { return SPACE_COLUMN(0, LOWER); }
vec4 upper(int pack) { return SPACE_COLUMN(1, UPPER); }
vec4 origin(int pack) { return SPACE_COLUMN(2, ORIGIN); }
vec4 width(int pack) { return SPACE_COLUMN(3, WIDTH); }
vec4 scale(int pack) { return SPACE_COLUMN(4, SCALE); }

vec4 confine(vec4 genes, int pack) {
  return clamp(genes, lower(pack), upper(pack));
}

// Lanes beyond the last gene hold numbers that mean nothing.
bool exceeds_tolerance(vec4 move, int pack) {
  vec4 shares = abs(move) * scale(pack) * vec4(lessThan(4 * pack + LANES, ivec4(DIMENSIONS)));
  return any(greaterThan(shares, vec4(TOLERANCE)));
}

uint member_key() {
  return subkey(now.key, now.member);
}

// What Fisher-Yates, from the inside out, leaves at `place`: its swaps are followed backward.
float shuffled(uint key, int place) {
  for (int i = DIMENSIONS - 1; i > 0; i--) {
    int other = below(key, i, i + 1);
    if (other == place) return float(i);
    if (i == place) place = other;
  }
  return 0.0;
}

// Writes `positions` in place, where the given points are already.
vec4 scatter() {
  enter_member();
  if (now.member < int(of_run(plans, 1).y)) discard;
  uint key = member_key();
#if PERMUTATION
  vec4 genes;
  for (int lane = 0; lane < 4; lane++) genes[lane] = shuffled(key, 4 * now.pack + lane);
  return genes;
#else
  return confine(origin(now.pack) + pack_uniform(key, 4 * now.pack) * width(now.pack), now.pack);
#endif
}
