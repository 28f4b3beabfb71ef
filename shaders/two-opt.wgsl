// 2-opt over neighbour lists, for shaders/aco-trails.wgsl; src/methods/aco/two-opt.ts is its twin.

fn length_of(item: u32, other: u32) -> f32 {
  return table(LENGTHS_START + item * COLUMNS + other);
}

fn item_at(place: u32) -> u32 {
  return u32(positions[slot(this_member, place % DIMENSIONS)]);
}

fn place_of(item: u32) -> u32 {
  return u32(places[slot(this_member, item)]);
}

fn put(place: u32, item: u32) {
  positions[slot(this_member, place % DIMENSIONS)] = f32(item);
  places[slot(this_member, item)] = f32(place % DIMENSIONS);
}

// Reverses the tour after place `before` up to `last`, or the rest of it if that is shorter.
fn reverse(before: u32, last: u32) {
  let inside = (last + DIMENSIONS - before) % DIMENSIONS;
  let first = select(last, before, 2u * inside <= DIMENSIONS) + 1u;
  let length = min(inside, DIMENSIONS - inside);
  for (var i = 0u; 2u * i + 1u < length; i++) {
    let item = item_at(first + i);
    put(first + i, item_at(first + length - 1u - i));
    put(first + length - 1u - i, item);
  }
}

// Makes the first move that joins `item` to a neighbour and shortens the tour. `turn` steps ahead or back.
fn rejoin(item: u32, turn: u32) -> bool {
  let place = place_of(item);
  let next = item_at(place + turn);
  let old = length_of(item, next);
  for (var k = 0u; k < CANDIDATES; k++) {
    let other = neighbour(item, k);
    let joined = length_of(item, other);
    if joined >= old {
      break;
    }
    let other_place = place_of(other);
    let beyond = item_at(other_place + turn);
    if joined + length_of(next, beyond) < old + length_of(other, beyond) {
      let back = select(turn, 0u, turn == 1u);
      reverse((place + back) % DIMENSIONS, (other_place + back) % DIMENSIONS);
      return true;
    }
  }
  return false;
}

fn two_opt() {
  for (var place = 0u; place < DIMENSIONS; place++) {
    places[slot(this_member, item_at(place))] = f32(place);
  }
  var is_improving = true;
  for (var sweep = 0u; is_improving && sweep < MOST_SWEEPS; sweep++) {
    is_improving = false;
    for (var i = 0u; i < 2u * DIMENSIONS; i++) {
      if rejoin(i / 2u, select(1u, DIMENSIONS - 1u, i % 2u == 1u)) {
        is_improving = true;
      }
    }
  }
}
