// The one random stream; src/random.ts is its twin.

const uint STRIDE = 0x9e3779b9u;
const int EVERYONE = -1;
const ivec4 LANES = ivec4(0, 1, 2, 3);

uint mix_bits(uint value) {
  uint bits = (value ^ (value >> 16)) * 0x7feb352du;
  bits = (bits ^ (bits >> 15)) * 0x846ca68bu;
  return bits ^ (bits >> 16);
}

uint random_bits(uint key, int draw) {
  return mix_bits(key + uint(draw + 1) * STRIDE);
}

uint subkey(uint key, int part) {
  return mix_bits(key ^ mix_bits(uint(part) + STRIDE));
}

int below(uint key, int draw, int count) {
  return int(random_bits(key, draw) % uint(count));
}

// The draws `first`, `first` + 1 and so on: one for each gene of a pack.
uvec4 pack_bits(uint key, int first) {
  uvec4 bits = key + uint(first + 1) * STRIDE + uvec4(LANES) * STRIDE;
  bits = (bits ^ (bits >> 16)) * 0x7feb352du;
  bits = (bits ^ (bits >> 15)) * 0x846ca68bu;
  return bits ^ (bits >> 16);
}

// Converting from a signed integer is one instruction everywhere; from an unsigned one it is not.
vec4 pack_uniform(uint key, int first) {
  return vec4(ivec4(pack_bits(key, first) >> 8)) * (1.0 / 16777216.0);
}

vec4 low_half(uvec4 bits) {
  return (vec4(ivec4(bits & 0xffffu)) + 0.5) * (1.0 / 65536.0);
}

vec4 high_half(uvec4 bits) {
  return low_half(bits >> 16);
}

// The low and the high half of one draw.
vec2 halves(uint key, int draw) {
  return (split(random_bits(key, draw)).yx + 0.5) * (1.0 / 65536.0);
}

// The angle is turned by half a circle, which keeps it where `cos` is most accurate.
vec4 pack_normal(uint key, int first) {
  uvec4 bits = pack_bits(key, first);
  vec4 radius = sqrt(max(-2.0 * log(high_half(bits)), 0.0));
  return -radius * cos(6.2831853 * (low_half(bits) - 0.5));
}
