// Grid search; src/methods/grid.ts is the reference. A pack is one gene, and the table holds each gene's
// levels, first value and spacing.

// What is left of the point's number once the earlier genes have taken their digits: low word, high word.
var<private> rest: vec2u;

// a · b + c, in two words.
fn multiply_add(a: u32, b: u32, c: u32) -> vec2u {
  let left = vec2u(a & 0xffffu, a >> 16u);
  let right = vec2u(b & 0xffffu, b >> 16u);
  let middle = left.y * right.x + ((left.x * right.x) >> 16u);
  let crossed = left.x * right.y + (middle & 0xffffu);
  let low = a * b + c;
  return vec2u(low, left.y * right.y + (middle >> 16u) + (crossed >> 16u) + u32(low < c));
}

// Divides `rest` by `levels`, and gives the remainder.
fn next_digit(levels: u32) -> u32 {
  if !IS_LONG || rest.y == 0u {
    let digit = rest.x % levels;
    rest.x /= levels;
    return digit;
  }
  // Long division, a byte at a time: with at most 2²⁴ levels, a remainder and a byte fit in a word.
  var remainder = rest.y % levels;
  var low = 0u;
  for (var byte = 0u; byte < 4u; byte++) {
    let part = (remainder << 8u) | ((rest.x >> (24u - 8u * byte)) & 0xffu);
    low = (low << 8u) | (part / levels);
    remainder = part % levels;
  }
  rest = vec2u(low, rest.y / levels);
  return remainder;
}

fn prepare(member: u32) {
  let given = runs[now.run].given;
  if STARTING {
    rest = vec2u(member - given, 0u);
  } else {
    rest = multiply_add(now.iteration - 1u, stage.population, stage.population - given + member);
  }
}

fn start(member: u32, d: u32, gene: f32) -> f32 {
  return select(propose(member, d), gene, member < runs[now.run].given);
}

fn propose(member: u32, d: u32) -> f32 {
  let digit = next_digit(u32(table(3u * d)));
  return clamp(table(3u * d + 1u) + f32(i32(digit)) * table(3u * d + 2u), lower(d), upper(d));
}
