// The one random stream; src/random.ts is its twin.

const STRIDE = 0x9e3779b9u;
const EVERYONE = 0xffffffffu;

fn mix_bits(value: u32) -> u32 {
  var bits = (value ^ (value >> 16u)) * 0x7feb352du;
  bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
  return bits ^ (bits >> 16u);
}

fn random_bits(key: u32, draw: u32) -> u32 {
  return mix_bits(key + (draw + 1u) * STRIDE);
}

fn subkey(key: u32, part: u32) -> u32 {
  return mix_bits(key ^ mix_bits(part + STRIDE));
}

fn uniform_draw(key: u32, draw: u32) -> f32 {
  return f32(i32(random_bits(key, draw) >> 8u)) * 0x1p-24;
}

fn below(key: u32, draw: u32, count: u32) -> u32 {
  return random_bits(key, draw) % count;
}

// The draws `first`, `first` + 1… one for each gene of a pack.
fn pack_bits(key: u32, first: u32) -> PackBits {
  var bits = PackBits(key + (first + 1u) * STRIDE) + LANES * STRIDE;
  bits = (bits ^ (bits >> PackBits(16u))) * 0x7feb352du;
  bits = (bits ^ (bits >> PackBits(15u))) * 0x846ca68bu;
  return bits ^ (bits >> PackBits(16u));
}

// Converting from a signed integer is one instruction everywhere; from an unsigned one it is not.
fn pack_uniform(key: u32, first: u32) -> Pack {
  return Pack(PackInts(pack_bits(key, first) >> PackBits(8u))) * 0x1p-24;
}

fn low_half(bits: PackBits) -> Pack {
  return Pack(PackInts(bits & PackBits(0xffffu))) * 0x1p-16 + 0x1p-17;
}

// Exactly `low_half(bits >> 16)`, without the shift, which software adapters make one lane at a time.
fn high_half(bits: PackBits) -> Pack {
  return Pack(bitcast<PackInts>((bits & PackBits(0xffff0000u)) ^ PackBits(0x80000000u))) * 0x1p-32 + (0.5 + 0x1p-17);
}

// cos(2πu) = −cos(2πu − π), which keeps the angle where `cos` is specified.
fn pack_normal(key: u32, first: u32) -> Pack {
  let bits = pack_bits(key, first);
  let radius = sqrt(max(-2.0 * log(high_half(bits)), Pack(0.0)));
  return -radius * cos(6.2831853 * (low_half(bits) - 0.5));
}
