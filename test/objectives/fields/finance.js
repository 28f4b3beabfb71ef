import * as util from './util.js';

const { abs, exp, log, max, sqrt, tanh, PI } = Math;
const random = util.seeded(23);

// Expected shortfall of a long-only portfolio.
const scenarios = util.range(60).map(() => {
  const market = random() - 0.47;
  return [0.2, 0.5, 0.9, 1.2, -0.3].map((beta) => 0.08 * beta * market + 0.03 * (random() - 0.48));
});

function shortfall(raw) {
  const total = util.sum(raw);
  if (total === 0) return Infinity;
  const weights = raw.map((w) => w / total);
  const returns = scenarios.map((s) => util.dot(s, weights)).sort((a, b) => a - b);
  const tail = returns.slice(0, Math.ceil(returns.length * 0.1));
  const concentration = max(0, max(...weights) - 0.4);
  return -util.mean(tail) - 2 * util.mean(returns) + concentration;
}

// A volatility smile from option quotes, held as a price feed sends them.
const market = { spot: 100, rate: 0.03 };
const quotes = JSON.parse(`[
  {"type":"put","strike":"85","days":90,"mid":"0.71"},
  {"type":"put","strike":"95","days":90,"mid":"2.42"},
  {"type":"call","strike":"100","days":90,"mid":"4.85"},
  {"type":"call","strike":"110","days":180,"mid":"3.10","weight":0.5},
  {"type":"call","strike":"120","days":180,"mid":"1.02","weight":0.5}
]`);
const normalCdf = (z) => 0.5 * (1 + tanh(sqrt(2 / PI) * (z + 0.044715 * z ** 3)));

function blackScholes(type, strike, years, vol) {
  const { spot, rate } = market;
  const d1 = (log(spot / strike) + (rate + (vol * vol) / 2) * years) / (vol * sqrt(years));
  const discounted = strike * exp(-rate * years);
  const call = spot * normalCdf(d1) - discounted * normalCdf(d1 - vol * sqrt(years));
  return type === 'call' ? call : call - spot + discounted;
}

function smileError({ level, skew, curve }) {
  return quotes.reduce((error, quote) => {
    const strike = Number(quote.strike);
    const k = log(strike / market.spot);
    const vol = max(0.01, level + skew * k + curve * k * k);
    return (
      error + (quote.weight ?? 1) * abs(blackScholes(quote.type, strike, quote.days / 365, vol) - +quote.mid)
    );
  }, 0);
}

// Back-test of a moving-average crossover.
class Backtest {
  static FEE = 0.001;
  #closes;

  constructor(closes) {
    this.#closes = closes;
  }

  average(end, period) {
    return util.mean(this.#closes.slice(end - period + 1, end + 1));
  }

  score(params) {
    const [fast, slow] = params.map(Math.round);
    const account = { cash: 1000, shares: 0 };
    let peak = account.cash;
    let drawdown = 0;
    let equity = account.cash;
    for (let day = slow; day < this.#closes.length; day++) {
      const price = this.#closes[day];
      const rising = this.average(day, fast) > this.average(day, slow);
      if (rising && !account.shares) {
        account.shares = (account.cash * (1 - Backtest.FEE)) / price;
        account.cash = 0;
      } else if (!rising && account.shares) {
        account.cash = account.shares * price * (1 - Backtest.FEE);
        account.shares = 0;
      }
      equity = account.cash + account.shares * price;
      peak = max(peak, equity);
      drawdown = max(drawdown, 1 - equity / peak);
    }
    return drawdown - equity / 1000;
  }
}
let close = 50;
const backtest = new Backtest(util.range(120).map(() => (close *= 1 + 0.05 * (random() - 0.48))));

// Retirement saving with a simulated market that starts from the same seed on each call.
const BRACKETS = [
  { upTo: 12_000, rate: 0 },
  { upTo: 48_000, rate: 0.2 },
  { upTo: Infinity, rate: 0.4 },
];

function afterTax(income) {
  let tax = 0;
  let floor = 0;
  for (const { upTo, rate } of BRACKETS) {
    tax += (Math.min(income, upTo) - floor) * rate;
    if (income <= upTo) break;
    floor = upTo;
  }
  return income - tax;
}

function retirementRegret(plan) {
  const draw = util.seeded(7);
  let utility = 0;
  for (let path = 0; path < 8; path++) {
    let pot = 0;
    for (let year = 0; year < 30; year++) {
      pot = pot * (1.02 + plan.equities * (0.04 + 0.5 * (draw() - 0.5))) + 60_000 * plan.saving;
    }
    utility += 30 * log(afterTax(60_000 * (1 - plan.saving))) + 20 * log(afterTax(pot / 20));
  }
  return -utility / 8;
}

export default [
  {
    name: 'expected shortfall',
    objective: shortfall,
    options: { bounds: [0, 1], dimensions: 5 },
    scope: () => ({ util, scenarios, max }),
  },
  {
    name: 'volatility smile',
    objective: smileError,
    options: { bounds: { level: [0.05, 0.6], skew: [-1, 1], curve: [0, 3] } },
    scope: () => ({ quotes, market, blackScholes, normalCdf, abs, exp, log, max, sqrt, tanh, PI }),
  },
  {
    name: 'crossover back-test',
    objective: backtest.score.bind(backtest),
    options: {
      bounds: [
        [2, 10],
        [11, 30],
      ],
    },
    scope: () => ({ Backtest, util, max }),
  },
  {
    name: 'retirement plan',
    objective: retirementRegret,
    options: { bounds: { saving: [0.02, 0.5], equities: [0, 1] } },
    scope: () => ({ util, afterTax, BRACKETS, log }),
  },
];
