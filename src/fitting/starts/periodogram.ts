/** The strongest rates in unevenly spaced values, which are spread onto a grid for one FFT (Press and Rybicki 1989). */
import { TURN } from '../structure/waves.js';

/** Rates are tried this many times more closely than the span can tell them apart. */
const OVERSAMPLING = 4;

/** The rates from `low` to `high` at which |Σ value·exp(−i·rate·position)|² peaks, the strongest first. */
export function periodogramPeaks(
  positions: Float64Array,
  values: Float64Array,
  low: number,
  high: number,
): number[] {
  const first = positions.reduce((least, position) => Math.min(least, position));
  const span = positions.reduce((most, position) => Math.max(most, position)) - first;
  // The band is moved to lie about zero and to fill half of the grid's, where spreading costs little accuracy.
  const [centre, cell] = [(low + high) / 2, Math.PI / (high - low)];
  if (!(span > 0 && span < Infinity && cell > 0 && cell < Infinity)) return [];
  const size = 2 ** Math.ceil(Math.log2(Math.max(16, (OVERSAMPLING * span) / cell)));
  const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
  for (let i = 0; i < values.length; i++) {
    const offset = positions[i] - first;
    const left = Math.floor(offset / cell);
    const share = offset / cell - left;
    const x = values[i] * Math.cos(centre * offset);
    const y = -values[i] * Math.sin(centre * offset);
    real[left] += (1 - share) * x;
    real[left + 1] += share * x;
    imaginary[left] += (1 - share) * y;
    imaginary[left + 1] += share * y;
  }
  transform(real, imaginary);

  const powers = new Float64Array(size / 2 + 1);
  let mean = 0;
  for (let k = 0; k < powers.length; k++) {
    const bin = k - size / 4;
    const half = (Math.PI * bin) / size;
    // Spreading over two cells scales the amplitude by sinc².
    const kept = bin === 0 ? 1 : (Math.sin(half) / half) ** 2;
    powers[k] = (real.at(bin)! ** 2 + imaginary.at(bin)! ** 2) / (kept * kept);
    mean += powers[k] / powers.length;
  }
  const peaks: { rate: number; power: number }[] = [];
  for (let k = 0; k < powers.length; k++) {
    const power = powers[k];
    const before = k > 0 ? powers[k - 1] : 0;
    const after = k + 1 < powers.length ? powers[k + 1] : 0;
    if (!(power > before && power >= after && power >= mean)) continue;
    // The top of the parabola through the three, or half a bin inside an end of the band.
    const shift =
      before && after ? (after - before) / (4 * power - 2 * before - 2 * after) : before ? -0.5 : 0.5;
    peaks.push({ rate: low + ((k + shift) * TURN) / (size * cell), power });
  }
  return peaks.sort((a, b) => b.power - a.power).map(({ rate }) => rate);
}

/** Cooley and Tukey's FFT, in place. The length is a power of two. */
function transform(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const x = real[i];
    const y = imaginary[i];
    real[i] = real[j];
    imaginary[i] = imaginary[j];
    real[j] = x;
    imaginary[j] = y;
  }
  for (let half = 1; half < size; half *= 2) {
    const [stepCosine, stepSine] = [Math.cos(Math.PI / half), -Math.sin(Math.PI / half)];
    for (let block = 0; block < size; block += 2 * half) {
      for (let i = block, cosine = 1, sine = 0; i < block + half; i++) {
        const x = cosine * real[i + half] - sine * imaginary[i + half];
        const y = cosine * imaginary[i + half] + sine * real[i + half];
        real[i + half] = real[i] - x;
        imaginary[i + half] = imaginary[i] - y;
        real[i] += x;
        imaginary[i] += y;
        const turned = cosine * stepCosine - sine * stepSine;
        sine = sine * stepCosine + cosine * stepSine;
        cosine = turned;
      }
    }
  }
}
