// A genetic algorithm; src/methods/ga.ts is the reference. kernels/ga.ts adds the parts that the settings need.

// The members that are this child's parents.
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

// Whether this child undergoes an operator. Its first draw is one roll of 2¹⁶ for all operators, and each
// has `chance` consecutive rolls from `first`; see `Turn` in src/methods/ga/settings.ts.
fn undergoes(first: u32, chance: u32) -> bool {
  return chance > 0u && ((random_bits(this_key, 0u) - first) & 0xffffu) < chance;
}

// A draw from nearly the standard normal distribution, made from bits 1 to 15 without a logarithm or cosine.
fn bell(bits: PackBits) -> Pack {
  let t = Pack(PackInts(bits & PackBits(0xfffeu)) - 0x7fff) * 0x1p-15;
  let square = t * t;
  return t * (1.1532 + 0.4184 * square + 0.0743 / (1.0462 - square));
}

fn parent_score(member: u32) -> Score {
  let i = member_slot(member);
  return Score(family.records[i].parent_values, family.records[i].parent_violations);
}

// With one elite, or with all, no ranking is needed: the first places are the elites'.
fn is_elite(member: u32) -> bool {
  if RANKS_ELITES {
    return rank_of(member) < settings.elites;
  }
  return member < settings.elites;
}

// The best of a few random parents, drawn from all but the first `barred` entries of `taken`.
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

// Fills `chosen` with the child's parents. An elite is the first parent of the child that may take its
// place, and a child that undergoes no crossover has only that first parent.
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
  let crosses = undergoes(settings.crossover_first, settings.crossover_chance);
  for (var parent = 1u; parent < PARENTS; parent++) {
    chosen[parent] = select(chosen[0], chosen[parent], crosses);
  }
}

// Distinct places at which to cut the chromosome, by Floyd's sampling.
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

// For genes of `length` bits that begin at `locus`: the bits that lie after an odd number of cuts, and so
// come from the second parent.
fn cut_mask(locus: PackBits, length: u32) -> PackBits {
  var mask = PackBits(0u);
  for (var i = 0u; i < CUTS; i++) {
    let beyond = clamp(PackInts(locus + length) - i32(cuts[i]), PackInts(0), PackInts(i32(length)));
    mask ^= (PackBits(1u) << PackBits(beyond)) - 1u;
  }
  return mask;
}

// The number of a pack's first draw for one purpose, such as MIXING; src/methods/ga/draws.ts lists them.
fn draw_for(kind: u32, pack: u32) -> u32 {
  return BREEDING + kind * DIMENSIONS + pack * WIDTH;
}

// Crosses and mutates one pack. A gene's one draw serves three ends: bit 0 picks the parent, bits 1 to 15
// give the normal step, and the upper half decides whether it mutates.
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
    let sources = pack_bits(this_key, draw_for(MIXING, pack)) % PARENTS;
    for (var parent = 0u; parent < PARENTS; parent++) {
      genes = select(genes, parents[slot(chosen[parent], pack)], sources == PackBits(parent));
    }
  } else {
    genes = cross_bits(pack, own, other, genes);
  }

  let mutates = PackInts(bits >> PackBits(16u)) < PackInts(i32(settings.mutation_chance));
  if BLURS {
    let deviation = gene_spread(pack) * abs(own - other) + select(Pack(0.0), gene_deviation(pack), mutates);
    genes += deviation * bell(bits);
  }
  if RESETS {
    let fresh = origin(pack) + pack_uniform(this_key, draw_for(RESETTING, pack)) * width(pack);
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

// Given points stay as they are; random ones are put in their coding.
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
  family.records[member_slot(member)].parent_values = score.value;
  family.records[member_slot(member)].parent_violations = score.violation;
}

// A child replaces the parent in its place, unless that is an elite and beats it, or the child has no finite
// score. A single elite is the leader. Others read a parent while they breed, so this waits until all have.
fn settle(member: u32) {
  let score = reports[member_slot(member)].score;
  let is_leaders_place = settings.elites == 1u && member == 0u;
  var rival = parent_score(member);
  if is_leaders_place {
    rival = now.leader;
  }
  let is_contested = now.iteration > 0u && (is_elite(member) || score.value >= WORST);
  if !is_contested || !beats(rival, score) {
    keep_score(member, score);
    for (var pack = 0u; pack < PACKS; pack++) {
      parents[slot(member, pack)] = positions[slot(member, pack)];
    }
  } else if is_leaders_place {
    keep_score(member, rival);
    for (var pack = 0u; pack < PACKS; pack++) {
      parents[slot(member, pack)] = leader(pack);
    }
  }
}
