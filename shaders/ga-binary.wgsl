// Binary coding, gene by gene; src/methods/ga/breeding.ts is the reference.

fn encode(d: u32, gene: f32) -> u32 {
  let last = (1u << u32(gene_bits(d))) - 1u;
  return u32(clamp(floor((gene - lower(d)) / gene_step(d) + 0.5), 0.0, f32(last)));
}

fn decode(d: u32, code: u32) -> f32 {
  return lower(d) + gene_step(d) * f32(code);
}

// `whole` is the gene for a variable, or a crossover, that knows no bits.
fn cross_bits(d: u32, own: f32, other: f32, whole: f32) -> f32 {
  if !CROSSES_BITS || gene_bits(d) == 0.0 {
    return whole;
  }
  var mask = random_bits(this_key, draw_for(MIXING, d));
  if IS_CUT {
    mask = cut_mask(gene_locus(d), u32(gene_bits(d)));
  }
  return decode(d, (encode(d, own) & ~mask) | (encode(d, other) & mask));
}

fn flip_bits(d: u32, gene: f32, mutating: bool) -> f32 {
  let bits = u32(gene_bits(d));
  if bits == 0u {
    return gene;
  }
  var code = encode(d, gene);
  for (var bit = 0u; FLIPS && mutating && bit < bits; bit++) {
    code ^= u32((random_bits(this_key, draw_for(FLIPPING + bit, d)) >> 16u) < settings.mutation_chance) << bit;
  }
  return decode(d, code);
}
