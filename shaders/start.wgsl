// First points; `scatter` in src/methods/population/start.ts is the twin.

// A random ordering, by Fisher-Yates from the inside out. Permutations have packs of one gene.
fn shuffle(member: u32, key: u32) {
  for (var i = 0u; i < PACKS; i++) {
    let other = below(key, i, i + 1u);
    positions[slot(member, i)] = positions[slot(member, other)];
    positions[slot(member, other)] = Pack(f32(i));
  }
}

fn random_pack(key: u32, pack: u32) -> Pack {
  return clamp(origin(pack) + pack_uniform(key, pack * WIDTH) * width(pack), lower(pack), upper(pack));
}

fn first_pack(member: u32, key: u32, pack: u32) -> Pack {
  if PERMUTATION || member < runs[now.run].given {
    return positions[slot(member, pack)];
  }
  return random_pack(key, pack);
}
