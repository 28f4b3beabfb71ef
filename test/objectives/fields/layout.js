import { range, seeded } from './util.js';

const random = seeded(53);

// Chart labels near their points and clear of each other.
function labeller() {
  var anchors = [],
    weights = { leader: 0.3, overlap: 2 },
    self = {};

  function shared(a, b) {
    var w = Math.min(a.right, b.right) - Math.max(a.left, b.left),
      h = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
    return w > 0 && h > 0 ? w * h : 0;
  }

  self.anchors = function (value) {
    if (!arguments.length) return anchors;
    anchors = value;
    return self;
  };
  self.energy = function (offsets) {
    var boxes = [],
      energy = 0,
      i,
      j;
    for (i = 0; i < anchors.length; i++) {
      var left = anchors[i].x + offsets[2 * i],
        top = anchors[i].y + offsets[2 * i + 1];
      boxes[i] = { left: left, top: top, right: left + 7 * anchors[i].text.length, bottom: top + 12 };
      energy += weights.leader * Math.hypot(offsets[2 * i], offsets[2 * i + 1]);
      for (j = 0; j < i; j++) energy += weights.overlap * shared(boxes[i], boxes[j]);
    }
    return energy;
  };
  self.scope = function () {
    return { anchors: anchors, weights: weights, shared: shared };
  };
  return self;
}
const labels = labeller().anchors(
  ['Rent', 'Groceries', 'Fuel', 'Insurance', 'Travel', 'Savings'].map((text) => ({
    text,
    x: 100 * random(),
    y: 40 * random(),
  })),
);

// A dependency graph drawn with springs, moving the nodes in place.
const nodes = ['app', 'router', 'store', 'api', 'auth', 'ui', 'log'].map((id) => ({ id, x: 0, y: 0 }));
const byId = Object.fromEntries(nodes.map((node) => [node.id, node]));
const links = ['app-router', 'app-store', 'app-ui', 'store-api', 'api-auth', 'api-log', 'router-auth'].map(
  (pair) => {
    const [source, target] = pair.split('-');
    return { source: byId[source], target: byId[target] };
  },
);
const gap = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

function springEnergy(xy) {
  nodes.forEach((node, i) => {
    node.x = xy[2 * i];
    node.y = xy[2 * i + 1];
  });
  let energy = 0;
  for (const link of links) energy += (gap(link.source, link.target) - 80) ** 2 / 100;
  for (const a of nodes) for (const b of nodes) if (a !== b) energy += 200 / (1 + gap(a, b));
  return energy;
}

// Letters on a small keypad.
const LETTERS = [...'etaoinshrdlu'];
const KEYS = range(12).map((i) => ({ row: Math.floor(i / 4), finger: i % 4 }));
const BIGRAMS = {
  th: 35,
  he: 31,
  in: 24,
  er: 20,
  an: 19,
  re: 18,
  on: 17,
  at: 15,
  nd: 13,
  st: 11,
  ou: 9,
  al: 8,
};

function typingEffort(order) {
  const keyOf = {};
  order.forEach((letter, slot) => {
    keyOf[LETTERS[letter]] = KEYS[slot];
  });
  let effort = 0;
  for (const pair in BIGRAMS) {
    const first = keyOf[pair[0]];
    const second = keyOf[pair[1]];
    effort +=
      BIGRAMS[pair] *
      (Math.abs(first.row - 1) + Math.abs(second.row - 1) + (first.finger === second.finger ? 3 : 0));
  }
  return effort;
}

// Photos in a masonry grid.
const gallery = {
  columns: 3,
  gutter: 8,
  photos: range(14).map(() => ({ width: 400, height: 200 + Math.round(400 * random()) })),
  get columnWidth() {
    return (960 - this.gutter * (this.columns - 1)) / this.columns;
  },
  heights(order) {
    const heights = Array(this.columns).fill(0);
    for (const index of order) {
      const { width, height } = this.photos[index];
      heights[heights.indexOf(Math.min(...heights))] += (height * this.columnWidth) / width + this.gutter;
    }
    return heights;
  },
};

function raggedness(order) {
  const heights = gallery.heights(order);
  return Math.max.apply(null, heights) - Math.min.apply(null, heights);
}

export default [
  {
    name: 'chart labels',
    objective: labels.energy,
    options: { bounds: [-40, 40], dimensions: 12 },
    scope: labels.scope,
  },
  {
    name: 'spring graph',
    objective: springEnergy,
    options: { bounds: [0, 400], dimensions: 14 },
    scope: () => ({ nodes, links, gap }),
  },
  {
    name: 'keypad',
    objective: typingEffort,
    options: { permutation: 12 },
    scope: () => ({ LETTERS, KEYS, BIGRAMS }),
  },
  {
    name: 'masonry',
    objective: raggedness,
    options: { permutation: 14 },
    scope: () => ({ gallery }),
  },
];
