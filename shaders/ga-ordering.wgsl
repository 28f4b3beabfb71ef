// The operators that move genes along the chromosome; src/methods/ga/ordering.ts is the reference.
// They build the whole child in its own place in `positions`, which no other thread reads.

// Order crossover: the child has a stretch of the second parent, and the other items in the first's order.
fn cross_orders(member: u32) {
  let first = chosen[0];
  let mate = chosen[1];
  let cut = below(this_key, CUTTING, DIMENSIONS);
  let longest = 1u + below(this_key, CUTTING + 1u, max(DIMENSIONS - 1u, 1u));
  let length = min(select(2u + below(this_key, CUTTING + 2u, longest), 1u, first == mate), DIMENSIONS);
  let stride = select(1u, DIMENSIONS - 1u, below(this_key, CUTTING + 3u, 2u) == 1u);
  var in_stretch: array<u32, STRETCH_WORDS>;
  for (var i = 0u; i < length; i++) {
    let gene = u32(parents[slot(mate, (cut + i * stride) % DIMENSIONS)]);
    in_stretch[gene / 32u] |= 1u << (gene % 32u);
  }
  // Room is left for the stretch, so that threads that meet it at different places stay in step.
  let leading = parents[slot(mate, cut)];
  var room = 0u;
  var place = 0u;
  for (var d = 0u; d < DIMENSIONS; d++) {
    let gene = parents[slot(first, d)];
    let is_own = (in_stretch[u32(gene) / 32u] & (1u << (u32(gene) % 32u))) == 0u;
    if is_own {
      positions[slot(member, place)] = gene;
    }
    room = select(room, place, gene == leading);
    place += select(u32(is_own), length, gene == leading);
  }
  for (var i = 0u; i < length; i++) {
    positions[slot(member, room + i)] = parents[slot(mate, (cut + i * stride) % DIMENSIONS)];
  }
}

// Moves the empty genes to the front, and gives their number.
fn pack_empties(member: u32) -> u32 {
  var empties = DIMENSIONS;
  for (var d = DIMENSIONS; d > 0u; d--) {
    let gene = positions[slot(member, d - 1u)];
    if floor(gene + 0.5) != f32(EMPTY) {
      empties--;
      positions[slot(member, empties)] = gene;
    }
  }
  for (var d = 0u; d < empties; d++) {
    positions[slot(member, d)] = f32(EMPTY);
  }
  return empties;
}

// Swaps two random genes from `first` on or, with `between`, reverses the stretch that they span.
fn exchange(member: u32, draw: u32, first: u32, between: bool) {
  let length = DIMENSIONS - first;
  if length < 2u {
    return;
  }
  let one = below(this_key, draw, length);
  let another = (one + 1u + below(this_key, draw + 1u, length - 1u)) % length;
  let low = first + min(one, another);
  let high = first + max(one, another);
  for (var i = 0u; i < select(1u, (high - low + 1u) / 2u, between); i++) {
    let gene = positions[slot(member, low + i)];
    positions[slot(member, low + i)] = positions[slot(member, high - i)];
    positions[slot(member, high - i)] = gene;
  }
}

fn rearrange(member: u32) {
  var empties = 0u;
  if HAS_EMPTY {
    empties = pack_empties(member);
    if empties < DIMENSIONS && undergoes(settings.delete_first, settings.delete_chance) {
      for (var d = empties + below(this_key, DELETING, DIMENSIONS - empties); d > empties; d--) {
        positions[slot(member, d)] = positions[slot(member, d - 1u)];
      }
      positions[slot(member, empties)] = f32(EMPTY);
      empties++;
    }
    if empties > 0u && undergoes(settings.add_first, settings.add_chance) {
      empties--;
      let place = empties + below(this_key, ADDING, DIMENSIONS - empties);
      let choice = below(this_key, ADDING + 1u, u32(upper(0u)));
      for (var d = empties; d < place; d++) {
        positions[slot(member, d)] = positions[slot(member, d + 1u)];
      }
      positions[slot(member, place)] = f32(choice + u32(choice >= EMPTY));
    }
  }
  if undergoes(settings.swap_first, settings.swap_chance) {
    exchange(member, SWAPPING, empties, false);
  }
  if undergoes(settings.reversal_first, settings.reversal_chance) {
    exchange(member, REVERSING, empties, true);
  }
}

fn build_child(member: u32) {
  if !STARTING {
    if PERMUTATION {
      cross_orders(member);
    } else {
      for (var d = 0u; d < DIMENSIONS; d++) {
        positions[slot(member, d)] = breed(d);
      }
    }
    rearrange(member);
  } else if HAS_EMPTY && member >= runs[now.run].given {
    for (var d = 0u; d < DIMENSIONS; d++) {
      positions[slot(member, d)] = random_pack(this_key, d);
    }
    pack_empties(member);
  }
}
