// Breeding; src/methods/ga/breeding.ts and `rearranger` in ordering.ts are the reference.

// The table's columns.
const int BITS = 0;
const int STEP = 1;
const int LOCUS = 2;
const int SPREAD = 3;
const int DEVIATION = 4;
const int FLIPS = 5;
const int RESETS = 6;

int cuts[MOST_CUTS];

// Gene d's further draw of one kind.
int further(int kind, int d) {
  return BREEDING + kind * DIMENSIONS + d;
}

vec4 bell(uvec4 bits) {
  vec4 t = vec4(ivec4(bits & 0xfffeu) - 0x7fff) * (1.0 / 32768.0);
  vec4 square = t * t;
  return t * (1.1532 + 0.4184 * square + 0.0743 / (1.0462 - square));
}

ivec4 encode(vec4 genes, int pack) {
  ivec4 bits = ivec4(table(BITS, pack));
  vec4 steps = mix(vec4(1.0), table(STEP, pack), bvec4(bits));
  vec4 codes = clamp(floor((genes - lower(pack)) / steps + 0.5), 0.0, 1073741824.0);
  return min(ivec4(codes), (ivec4(1) << bits) - 1);
}

// Replaces the binary genes among `genes`.
vec4 decode(ivec4 codes, vec4 genes, int pack) {
  return mix(genes, lower(pack) + table(STEP, pack) * vec4(codes), bvec4(table(BITS, pack)));
}

vec4 scatter_on_grid() {
  vec4 genes = scatter();
  return confine(decode(encode(genes, now.pack), genes, now.pack), now.pack);
}

void draw_cuts(uint key) {
  for (int i = 0; i < CUTS; i++) {
    int last = LOCI - CUTS + i;
    int cut = 1 + below(key, CUTTING + i, last);
    for (int j = 0; j < i; j++) cut = cuts[j] == cut ? last : cut;
    cuts[i] = cut;
  }
}

// Which of each gene's loci come from the mate; the first of them is the highest bit.
ivec4 cut_mask(int pack) {
  ivec4 lengths = max(ivec4(table(BITS, pack)), 1);
  ivec4 ends = ivec4(table(LOCUS, pack)) + lengths;
  ivec4 mask = ivec4(0);
  for (int i = 0; i < CUTS; i++) mask ^= (ivec4(1) << clamp(ends - cuts[i], ivec4(0), lengths)) - 1;
  return mask;
}

vec4 cross_over(uint key, int pack, uvec4 bits, vec4 mine, vec4 other) {
#if MULTI_PARENT
  mat2x4 chosen = mat2x4(own(mates, 0), own(more_mates, 0));
  ivec4 picks = ivec4(pack_bits(key, further(MIXING, 4 * pack)) % uint(PARENTS));
  vec4 genes;
  for (int lane = 0; lane < 4; lane++) {
    genes[lane] = of_member(parents, int(chosen[picks[lane] >> 2][picks[lane] & 3]), pack)[lane];
  }
#elif CUT
  ivec4 mask = cut_mask(pack);
  vec4 genes = mix(mine, other, bvec4(mask));
#else
  ivec4 mask = ivec4(pack_bits(key, further(MIXING, 4 * pack)));
  vec4 genes = mix(mine, other, bvec4(bits & 1u));
#endif
#if CROSSES_BITS
  genes = decode(encode(mine, pack) & ~mask | encode(other, pack) & mask, genes, pack);
#endif
  return genes;
}

// Puts binary genes on their grid, and flips their bits.
vec4 flip_bits(uint key, int pack, vec4 genes) {
  ivec4 lengths = ivec4(table(BITS, pack) * table(FLIPS, pack));
  int longest = max(max(lengths.x, lengths.y), max(lengths.z, lengths.w));
  ivec4 flips = ivec4(0);
  for (int bit = 0; bit < longest; bit++) {
    ivec4 draws = ivec4(pack_bits(key, further(FLIPPING + bit, 4 * pack)) >> 16);
    flips |= ivec4(lessThan(draws, ivec4(MUTATION_CHANCE))) << bit;
  }
  return decode(encode(genes, pack) ^ flips & (ivec4(1) << lengths) - 1, genes, pack);
}

vec4 breed(uint key, int pack) {
  ivec2 chosen = ivec2(own(mates, 0));
  vec4 mine = of_member(parents, chosen.x, pack);
  vec4 other = of_member(parents, chosen.y, pack);
  uvec4 bits = pack_bits(key, BREEDING + 4 * pack);
  vec4 genes = cross_over(key, pack, bits, mine, other);
  vec4 mutates = vec4(lessThan(ivec4(bits >> 16), ivec4(MUTATION_CHANCE)));
  genes += (table(SPREAD, pack) * abs(mine - other) + mutates * table(DEVIATION, pack)) * bell(bits);
#if HAS_RESETS
  vec4 fresh = origin(pack) + pack_uniform(key, further(RESETTING, 4 * pack)) * width(pack);
  genes = mix(genes, fresh, bvec4(mutates * table(RESETS, pack)));
#endif
#if BINARY
  genes = flip_bits(key, pack, genes);
#endif
  return confine(genes, pack);
}

// Where the gene at `d` was before two places, and with `between` all those between them, were exchanged.
int before_exchange(int d, uint key, int draw, bool between) {
  if (DIMENSIONS < 2) return d;
  int one = below(key, draw, DIMENSIONS);
  int other = (one + 1 + below(key, draw + 1, DIMENSIONS - 1)) % DIMENSIONS;
  bool is_moved = between ? d >= min(one, other) && d <= max(one, other) : d == one || d == other;
  return is_moved ? one + other - d : d;
}

vec4 propose() {
  enter_moving_member();
  uint key = member_key();
#if CUT
  draw_cuts(key);
#endif
#if REARRANGES
  vec4 genes;
  for (int lane = 0; lane < 4; lane++) {
    int d = 4 * now.pack + lane;
    if (undergoes(key, REVERSAL_FIRST, REVERSAL_CHANCE)) d = before_exchange(d, key, REVERSING, true);
    if (undergoes(key, SWAP_FIRST, SWAP_CHANCE)) d = before_exchange(d, key, SWAPPING, false);
    genes[lane] = breed(key, d >> 2)[d & 3];
  }
  return genes;
#else
  return breed(key, now.pack);
#endif
}
