// How points rank; src/problem/score.ts is its twin.

// Stands for +Infinity, which WGSL does not promise to compare rightly.
const WORST = 3.0e38;

struct Score {
  value: f32,
  violation: f32,
}

// Of a point at which the objective has no value, such as one where a loop does not end. It beats every
// other score, so the search for the best member also finds a member that faulted.
const FAULT = Score(-WORST, 0.0);

fn beats(a: Score, b: Score) -> bool {
  if !CONSTRAINED {
    return a.value < b.value;
  }
  let mine = select(0.0, a.violation, a.violation > now.slack);
  let theirs = select(0.0, b.violation, b.violation > now.slack);
  return select((mine < theirs), (a.value < b.value), mine == theirs);
}

// Reads the exponent's bits, since a compiler may assume that no float is NaN.
fn is_rankable(value: f32) -> bool {
  return (bitcast<u32>(value) & 0x7fffffffu) < bitcast<u32>(f32(WORST));
}
