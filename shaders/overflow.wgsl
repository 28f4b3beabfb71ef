// Shows whether overflow gives an infinity that acts as IEEE 754 says, which WGSL does not promise.
// The operands come from a buffer, so that the compiler can't work out the results.

struct Trial {
  huge: f32,
  minus_huge: f32,
  two: f32,
  infinity: f32,
  results: array<f32, 8>,
}

@group(0) @binding(0) var<storage, read_write> trial: Trial;

@compute @workgroup_size(1)
fn overflow() {
  let product = trial.huge * trial.two;
  trial.results = array(
    product,
    trial.minus_huge * trial.two,
    trial.huge - trial.minus_huge,
    trial.minus_huge - trial.huge,
    trial.infinity + trial.minus_huge,
    f32(product < trial.huge),
    f32(trial.huge < product),
    min(product, trial.two),
  );
}
