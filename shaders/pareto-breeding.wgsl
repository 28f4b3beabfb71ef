// Makes a child of three parents; src/methods/multi/breeding.ts is the reference.
// The method supplies `mate`. A pack is one gene, and the table begins with each gene's kind.

var<private> mates: vec3u;
var<private> is_differential: bool;
var<private> weight: f32;
// An ordering's move, and the two places between which it is made.
var<private> order_move: u32;
var<private> move_from: i32;
var<private> move_to: i32;

fn prepare(member: u32) {
  if STARTING {
    return;
  }
  mates = mate(member);
  if PERMUTATION {
    choose_move();
    return;
  }
  let choice = random_bits(this_key, OPERATOR);
  is_differential = low_half(choice) < settings.differential_share;
  weight = LEAST_WEIGHT + WEIGHT_RANGE * high_half(choice);
}

fn sixteenth_root(value: f32) -> f32 {
  return sqrt(sqrt(sqrt(sqrt(value))));
}

fn mutated(gene: f32, d: u32, bits: u32) -> f32 {
  if table(d) == CHOICE {
    return lower(d) + high_half(bits) * width(d);
  }
  if low_half(bits) < LEAP_CHANCE {
    return origin(d) + (LEAP_SPAN * (high_half(bits) - 0.5) + 0.5) * width(d);
  }
  let distance = max((1.0 - sixteenth_root(high_half(bits))) * width(d), f32(table(d) == INTEGER));
  return gene + select(-distance, distance, (bits & 1u) != 0u);
}

fn propose(member: u32, d: u32) -> Pack {
  if PERMUTATION {
    return parent_gene(mates.x, u32(source_of(i32(d))));
  }
  let bits = random_bits(this_key, BREEDING + d);
  let own = parent_gene(mates.x, d);
  let other = parent_gene(mates.y, d);
  var gene = own;
  if table(d) == CHOICE {
    gene = select(own, other, (bits & 1u) != 0u);
  } else if is_differential {
    gene = own + weight * (other - parent_gene(mates.z, d));
  } else if (bits & 1u) != 0u {
    let root = sixteenth_root(high_half(bits));
    let spread = select(1.0 / root, root, (bits & 2u) != 0u);
    gene = other + 0.5 * (1.0 - spread) * (own - other);
  }
  if !is_differential && ((bits & 0xffffu) >> 2u) < settings.mutation_chance {
    gene = mutated(gene, d, random_bits(this_key, BREEDING + DIMENSIONS + d));
  }
  if table(d) == REAL {
    return clamp(gene, lower(d), upper(d));
  }
  return clamp(floor(gene + 0.5), lower(d) + 0.5, upper(d) - 0.5);
}

fn place_in(parent: u32, item: f32) -> u32 {
  var place = 0u;
  while place < DIMENSIONS - 1u && parent_gene(parent, place) != item {
    place++;
  }
  return place;
}

fn choose_move() {
  order_move = below(this_key, OPERATOR, MOVES);
  let first = below(this_key, PLACING, DIMENSIONS);
  move_from = i32(first);
  move_to = i32((first + 1u + below(this_key, PLACING + 1u, max(DIMENSIONS - 1u, 1u))) % DIMENSIONS);
  if order_move == JOIN {
    let successor = parent_gene(mates.y, (place_in(mates.y, parent_gene(mates.x, first)) + 1u) % DIMENSIONS);
    let place = i32(place_in(mates.x, successor));
    if abs(place - move_from) > 1 {
      move_from += sign(place - move_from);
      move_to = place;
    }
  }
}

fn source_of(d: i32) -> i32 {
  if d < min(move_from, move_to) || d > max(move_from, move_to) {
    return d;
  }
  if order_move == SHIFT {
    return select(d + sign(move_to - move_from), move_from, d == move_to);
  }
  return select(d, move_from + move_to - d, order_move != SWAP || d == move_from || d == move_to);
}
