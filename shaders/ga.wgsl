// A genetic algorithm; src/methods/ga.ts is the reference. kernels/ga.ts adds the parts that the settings need.

var<private> chosen: array<u32, PARENTS>;
// The parents that may not be chosen again, in rising order.
var<private> taken: array<u32, PARENTS>;
var<private> cuts: array<u32, CUT_ROOM>;

// WIDTH entries of the table, from `first`.
fn table_pack(first: u32) -> Pack {
  var entries = Pack(0.0);
  for (var lane = 0u; lane < WIDTH; lane++) {
    entries = select(entries, Pack(table(first + lane)), LANES == PackBits(lane));
  }
  return entries;
}

// A turn is its first roll and its chance.
fn undergoes(first: u32, chance: u32) -> bool {
  return chance > 0u && ((random_bits(this_key, 0u) - first) & 0xffffu) < chance;
}

fn bell(bits: PackBits) -> Pack {
  let t = Pack(PackInts(bits & PackBits(0xfffeu)) - 0x7fff) * 0x1p-15;
  let square = t * t;
  return t * (1.1532 + 0.4184 * square + 0.0743 / (1.0462 - square));
}

fn parent_score(member: u32) -> Score {
  let i = member_slot(member);
  return Score(records[i].parent_values, records[i].parent_violations);
}

fn is_elite(member: u32) -> bool {
  if ELITES > 1u && ELITES < stage.population {
    return rank_of(member) < ELITES;
  }
  return member < ELITES;
}

fn tournament(draw: u32, barred: u32) -> u32 {
  var winner: u32;
  var best: Score;
  for (var round = 0u; round < TOURNAMENT_SIZE; round++) {
    var entrant = below(this_key, draw + round, stage.population - barred);
    for (var i = 0u; NO_TWINS && i < barred; i++) {
      entrant += u32(entrant >= taken[i]);
    }
    let score = parent_score(entrant);
    if round == 0u || beats(score, best) {
      winner = entrant;
      best = score;
    }
  }
  return winner;
}

fn choose(member: u32) {
  for (var parent = 0u; parent < PARENTS; parent++) {
    let barred = select(0u, parent, NO_TWINS);
    let drawn = draw_parent(SELECTING + parent * MOST_ENTRANTS, barred);
    let choice = select(drawn, member, parent == 0u && is_elite(member));
    chosen[parent] = choice;
    if NO_TWINS {
      var i = barred;
      for (; i > 0u && taken[i - 1u] > choice; i--) {
        taken[i] = taken[i - 1u];
      }
      taken[i] = choice;
    }
  }
  let crosses = undergoes(CROSSOVER_FIRST, CROSSOVER_CHANCE);
  for (var parent = 1u; parent < PARENTS; parent++) {
    chosen[parent] = select(chosen[0], chosen[parent], crosses);
  }
}

fn draw_cuts() {
  for (var i = 0u; i < CUTS; i++) {
    let last = LOCI - CUTS + i;
    var cut = 1u + below(this_key, CUTTING + i, last);
    for (var j = 0u; j < i; j++) {
      cut = select(cut, last, cuts[j] == cut);
    }
    cuts[i] = cut;
  }
}

fn cut_mask(locus: PackBits, length: u32) -> PackBits {
  var mask = PackBits(0u);
  for (var i = 0u; i < CUTS; i++) {
    let beyond = clamp(PackInts(locus + length) - i32(cuts[i]), PackInts(0), PackInts(i32(length)));
    mask ^= (PackBits(1u) << PackBits(beyond)) - 1u;
  }
  return mask;
}

fn further(kind: u32, pack: u32) -> u32 {
  return BREEDING + kind * DIMENSIONS + pack * WIDTH;
}

fn breed(pack: u32) -> Pack {
  let bits = pack_bits(this_key, BREEDING + pack * WIDTH);
  let own = parents[slot(chosen[0], pack)];
  let other = parents[slot(chosen[1], pack)];
  var mask = bits;
  if IS_CUT {
    mask = cut_mask(gene_locus(pack), 1u);
  }
  var genes = select(own, other, (mask & PackBits(1u)) == PackBits(1u));
  if MULTI_PARENT {
    let sources = pack_bits(this_key, further(MIXING, pack)) % PARENTS;
    for (var parent = 0u; parent < PARENTS; parent++) {
      genes = select(genes, parents[slot(chosen[parent], pack)], sources == PackBits(parent));
    }
  } else {
    genes = cross_bits(pack, own, other, genes);
  }

  let mutates = PackInts(bits >> PackBits(16u)) < PackInts(i32(MUTATION_CHANCE));
  if BLURS {
    let deviation = gene_spread(pack) * abs(own - other) + select(Pack(0.0), gene_deviation(pack), mutates);
    genes += deviation * bell(bits);
  }
  if RESETS {
    let fresh = origin(pack) + pack_uniform(this_key, further(RESETTING, pack)) * width(pack);
    genes = select(genes, fresh, mutates & (gene_resets(pack) > Pack(0.0)));
  }
  return clamp(flip_bits(pack, genes, true), lower(pack), upper(pack));
}

fn prepare(member: u32) {
  if !STARTING {
    choose(member);
    draw_cuts();
  }
  build_child(member);
}

fn start(member: u32, pack: u32, genes: Pack) -> Pack {
  if member < runs[now.run].given {
    return genes;
  }
  if HAS_EMPTY {
    return positions[slot(member, pack)];
  }
  return clamp(flip_bits(pack, genes, false), lower(pack), upper(pack));
}

fn propose(member: u32, pack: u32) -> Pack {
  if BUILDS_WHOLE {
    return positions[slot(member, pack)];
  }
  return breed(pack);
}

fn keep_score(member: u32, score: Score) {
  records[member_slot(member)].parent_values = score.value;
  records[member_slot(member)].parent_violations = score.violation;
}

// Other members read a parent while they breed, so it is replaced only afterwards.
fn settle(member: u32) {
  let score = reports[member_slot(member)].score;
  let follows_leader = ELITES == 1u && member == 0u;
  var rival = parent_score(member);
  if follows_leader {
    rival = now.leader;
  }
  let is_contested = now.iteration > 0u && (is_elite(member) || score.value >= WORST);
  if !is_contested || !beats(rival, score) {
    keep_score(member, score);
    for (var pack = 0u; pack < PACKS; pack++) {
      parents[slot(member, pack)] = positions[slot(member, pack)];
    }
  } else if follows_leader {
    keep_score(member, rival);
    for (var pack = 0u; pack < PACKS; pack++) {
      parents[slot(member, pack)] = leader(pack);
    }
  }
}
