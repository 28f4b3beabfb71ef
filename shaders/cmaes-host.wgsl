// Samples the normal distribution of CMA-ES; `draw` and `place` in src/methods/cmaes/distribution.ts are the
// reference. This one is too large for a workgroup to adapt, so the host does, and sends it before each
// iteration: the mean, then the root of the covariance, row by row or as a diagonal.

var<private> normals: array<Pack, select(PACKS, 1u, DIAGONAL)>;

fn model_pack(first: u32, stride: u32) -> Pack {
  var entries = Pack(0.0);
  for (var lane = 0u; lane < WIDTH; lane++) {
    let entry = model[now.run * MODEL_LENGTH + first + lane * stride].entries;
    entries = select(entries, Pack(entry), LANES == PackBits(lane));
  }
  return entries;
}

fn prepare(member: u32) {
  for (var pack = 0u; !DIAGONAL && pack < PACKS; pack++) {
    normals[pack] = pack_normal(this_key, pack * WIDTH);
  }
}

fn step_of(pack: u32) -> Pack {
  if DIAGONAL {
    return model_pack(DIMENSIONS + pack * WIDTH, 1u) * pack_normal(this_key, pack * WIDTH);
  }
  var sum = Pack(0.0);
  for (var other = 0u; other < PACKS; other++) {
    let draws = normals[other];
    for (var lane = 0u; lane < WIDTH; lane++) {
      sum += model_pack((pack * WIDTH + 1u) * DIMENSIONS + other * WIDTH + lane, DIMENSIONS) * gene_of(draws, lane);
    }
  }
  return sum;
}

fn propose(member: u32, pack: u32) -> Pack {
  return fold(model_pack(pack * WIDTH, 1u) + step_of(pack), pack);
}
