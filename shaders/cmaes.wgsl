// Samples the normal distribution of CMA-ES; `draw` and `place` in src/methods/cmaes/distribution.ts are the
// reference. A pack is one gene. The distribution is over the FREE genes: `i` and `j` count those, and `d` all.

var<private> normals: array<f32, select(FREE, 1u, DIAGONAL)>;
var<private> normal_squares: f32;

// FREE for a gene that is fixed.
fn free_index(d: u32) -> u32 {
  return select(u32(table(FREE_INDICES + d)), d, FREE == DIMENSIONS);
}

fn free_gene(i: u32) -> u32 {
  return select(u32(table(FREE_GENES + i)), i, FREE == DIMENSIONS);
}

// In `distribution.axes`.
fn axis(i: u32) -> u32 {
  return now.run * FREE + i;
}

// In `distribution.cells`, of which row i has the columns from `first_column(i)` to i.
fn cell(i: u32, j: u32) -> u32 {
  return now.run * CELLS + select(i * FREE + j, i, DIAGONAL);
}

fn first_column(i: u32) -> u32 {
  return select(0u, i, DIAGONAL);
}

// A member's y, then the squared length of its z. They lie together, as `recombine` reads them.
fn sample_slot(member: u32, i: u32) -> u32 {
  return member_slot(member) * (FREE + 1u) + i;
}

fn prepare(member: u32) {
  normal_squares = 0.0;
}

// The root is lower triangular, so a gene needs only the draws up to its own.
fn propose(member: u32, d: u32) -> f32 {
  let i = free_index(d);
  if i == FREE {
    return clamp(origin(d), lower(d), upper(d));
  }
  let draw = pack_normal(this_key, d);
  normal_squares += draw * draw;
  var stretched = draw;
  if !DIAGONAL {
    normals[i] = draw;
    stretched = 0.0;
    for (var j = 0u; j <= i; j++) {
      stretched += distribution.cells[cell(i, j)].root * normals[j];
    }
  }
  samples[sample_slot(member, i)].entry = stretched;
  return fold(distribution.axes[axis(i)].mean + distribution.axes[axis(i)].scales * stretched, d);
}

fn accept(member: u32, score: Score) -> f32 {
  samples[sample_slot(member, FREE)].entry = normal_squares;
  return NEVER;
}

fn finish(best: Report, improved: bool) -> f32 {
  return distribution.outcome[now.run].motion;
}
