// Structured random search; `createStructured` in src/methods/random.ts is the reference. A pack is one gene.

var<private> shift_key: u32;
var<private> move_limit: f32;

// The table holds each stride as two halves, which f32 keeps exactly.
fn lattice_stride(d: u32) -> u32 {
  return (u32(table(2u * d)) << 16u) | u32(table(2u * d + 1u));
}

fn spread(member: u32, d: u32, low: f32, high: f32) -> f32 {
  let unit = f32(i32((random_bits(shift_key, d) + member * lattice_stride(d)) >> 8u)) * 0x1p-24;
  return clamp(low + unit * (high - low), lower(d), upper(d));
}

fn prepare(member: u32) {
  shift_key = subkey(now.key, EVERYONE);
  move_limit = limits[now.run].move_limit;
}

fn start(member: u32, d: u32, gene: f32) -> f32 {
  return select(spread(member, d, origin(d), origin(d) + width(d)), gene, member < runs[now.run].given);
}

fn propose(member: u32, d: u32) -> f32 {
  let centre = leader(d);
  let reach = move_limit * width(d);
  return spread(member, d, max(centre - reach, lower(d)), min(centre + reach, upper(d)));
}

fn finish(best: Report, improved: bool) -> f32 {
  let scaled = limits[now.run].move_limit * select(settings.shrink, settings.growth, improved);
  let limit = select(clamp(scaled, LEAST_LIMIT, settings.first_limit), settings.first_limit, now.iteration == 0u);
  limits[now.run].move_limit = limit;
  return limit;
}
