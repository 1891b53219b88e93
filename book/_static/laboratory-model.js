// One study of the laboratory, with no drawing. It mirrors netldp_core, and a browser test holds
// it to that package. A series is one flat array, in which snapshot t starts at t * width.
window.laboratory = (() => {
  // A small seeded generator (a Weyl sequence, scrambled), so that moving a slider keeps the coins.
  function generator(seed) {
    const state = Int32Array.of(Math.imul(seed + 1, 0x2c1b3c6d)); // a plain variable is slower
    return () => {
      state[0] += 0x9e3779b9 | 0;
      let x = Math.imul(state[0] ^ (state[0] >>> 16), 0x85ebca6b);
      x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
      return ((x ^ (x >>> 16)) >>> 0) / 2 ** 32;
    };
  }

  const flipProbability = (alpha) => 1 / (1 + Math.exp(alpha));
  const isBipartite = (mechanism) => mechanism === "row" || mechanism === "panel";

  // The B of the row mechanism with fair ties: 2^(d-1) / binom(d-1, floor(d/2)), over 1 - 2q.
  function rowScale(d, alpha) {
    let scale = 2 ** (d - 1);
    for (let k = 1; k <= d / 2; k++) scale *= k / (d - k);
    return scale / Math.tanh(alpha / 2);
  }

  // The free entries [i, j]: the upper triangle, or everything if rows are users and columns films.
  function entries(n, bipartite) {
    const list = [];
    for (let i = 0; i < n; i++) for (let j = bipartite ? 0 : i; j < n; j++) list.push([i, j]);
    return list;
  }

  // The chance of every edge before the change. Those that rise then reach the sparsity ρ.
  const baseline = ({ sparsity, size }) => sparsity * (1 - size);

  // How far the mean of each entry moves at the change.
  function shifts({ n, kind, size, sparsity, mechanism }) {
    const coin = generator(0);
    const bipartite = isBipartite(mechanism);
    const pattern = {
      rise: () => 1,
      teams: (i, j) => (i < n / 2 === j < n / 2 ? 1 : -1),
      hub: (i, j) => Number(j === 0 || (i === 0 && !bipartite)),
      scatter: () => (coin() < 0.5 ? 1 : -1),
    }[kind];
    return Float64Array.from(entries(n, bipartite), ([i, j]) => size * sparsity * pattern(i, j));
  }

  // The score takes the snapshots in pairs and can name only even times, so the change is at one.
  const changeAt = ({ length, place }) => 2 * Math.round((length * place) / 2);

  function shorterSide(settings) {
    const change = changeAt(settings);
    return Math.min(change, settings.length - change);
  }

  // The largest miss that counts as close: a tenth of the shorter side, in whole pairs.
  const tolerance = (side) => 2 * Math.floor(side / 10 / 2);

  function sample(settings, random) {
    const { length } = settings;
    const [before, shift, change] = [baseline(settings), shifts(settings), changeAt(settings)];
    const truth = new Uint8Array(length * shift.length);
    for (let t = 0, at = 0; t < length; t++) {
      for (let k = 0; k < shift.length; k++, at++) {
        truth[at] = random() < before + (t < change ? 0 : shift[k]);
      }
    }
    return truth;
  }

  function flip(bits, alpha, random) {
    const q = flipProbability(alpha);
    const flipped = new Uint8Array(bits.length);
    for (let k = 0; k < bits.length; k++) flipped[k] = random() < q ? 1 - bits[k] : bits[k];
    return flipped;
  }

  // The corner that each row of d bits reports, as signs. The report is B times this.
  function corners(bits, d, alpha, random) {
    const q = flipProbability(alpha);
    const signs = new Int8Array(bits.length);
    for (let row = 0; row < bits.length; row += d) {
      let margin = 0;
      for (let k = row; k < row + d; k++) {
        const coins = Math.floor(4 * random()); // one to round a zero, and one for the corner
        signs[k] = coins & 1 ? 1 : -1;
        margin += bits[k] || coins & 2 ? signs[k] : -signs[k];
      }
      const side = random() < q ? -1 : 1;
      if (side * margin < 0) for (let k = row; k < row + d; k++) signs[k] = -signs[k];
    }
    return signs;
  }

  // Each of n users keeps one column. Returns the entries watched, and their flipped series.
  function panel(bits, n, alpha, random) {
    const watched = Array.from({ length: n }, (_, i) => i * n + Math.floor(n * random()));
    const kept = new Uint8Array(bits.length / n);
    for (let k = 0; k < kept.length; k++) kept[k] = bits[Math.floor(k / n) * n * n + watched[k % n]];
    return { watched, reports: flip(kept, alpha, random) };
  }

  // The product of the CUSUMs of the even and the odd snapshots. Entry k is for the time 2(k + 1).
  function scores(series, width) {
    const half = Math.floor(series.length / width / 2);
    const [uAll, vAll, u, v] = Array.from({ length: 4 }, () => new Float64Array(width));
    const add = (sums, t) => {
      for (let k = 0; k < width; k++) sums[k] += series[t * width + k];
    };
    for (let t = 0; t < 2 * half; t++) add(t % 2 ? vAll : uAll, t);
    const result = [];
    for (let left = 1; left < half; left++) {
      add(u, 2 * left - 2);
      add(v, 2 * left - 1);
      let product = 0;
      for (let k = 0; k < width; k++) {
        product += (half * u[k] - left * uAll[k]) * (half * v[k] - left * vAll[k]);
      }
      result.push(product / (left * (half - left) * half));
    }
    return result;
  }

  // The time of the highest score. A very sparse series can score zero everywhere, and to take the
  // first time then would seem to find every change at time 2. So ties are broken by lot.
  function peak(curve, random) {
    const highest = Math.max(...curve);
    const tied = [...curve.keys()].filter((k) => curve[k] === highest);
    return 2 * (1 + tied[Math.floor(tied.length * random())]);
  }

  // One study, from the true networks to the estimate.
  function run(settings, seed) {
    const { n, length, alpha, mechanism } = settings;
    const change = changeAt(settings);
    const truth = sample(settings, generator(2 * seed + 1));
    const coins = generator(2 * seed + 2);
    const { reports, watched } = {
      none: () => ({ reports: truth }),
      edge: () => ({ reports: flip(truth, alpha, coins) }),
      row: () => ({ reports: corners(truth, n, alpha, coins) }),
      panel: () => panel(truth, n, alpha, coins),
    }[mechanism]();
    const scale = mechanism === "row" ? rowScale(n, alpha) : 1;
    const curve = scores(reports, reports.length / length).map((score) => score * scale ** 2);
    const estimate = peak(curve, coins);
    const close = Math.abs(estimate - change) <= tolerance(shorterSide(settings));
    return { truth, reports, watched, curve, change, estimate, close };
  }

  return {
    baseline, changeAt, corners, entries, flipProbability, generator, isBipartite, rowScale, run,
    shifts, shorterSide, tolerance,
  };
})();
