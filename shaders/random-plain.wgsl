// Plain random search; `createPlain` in src/methods/random.ts is the reference.

fn prepare(member: u32) {
  if PERMUTATION && !STARTING {
    shuffle(member, this_key);
  }
}

fn propose(member: u32, pack: u32) -> Pack {
  if PERMUTATION {
    return positions[slot(member, pack)];
  }
  return random_pack(this_key, pack);
}
