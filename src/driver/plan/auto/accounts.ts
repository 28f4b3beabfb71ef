/** What each strategy has cost and found, and so whose turn it is. */
import { outranks } from '../../../problem/score.js';
import { type Optimum, tie } from '../agreement.js';
import type { StrategyName } from './strategies.js';

interface Account {
  tries: number;
  /** In evaluations, or in operations where those are known and evaluations are not what is scarce. */
  spent: number;
  best: Omit<Optimum, 'genes'> | undefined;
}

export type Accounts = Partial<Record<StrategyName, Account>>;

const UNTRIED: Account = { tries: 0, spent: 0, best: undefined };
/** The factor on a strategy's share, by the number of others that have found something better. */
const BY_RANK = [1, 0.4, 0.25];

export function charged(
  accounts: Accounts,
  name: StrategyName,
  cost: number,
  isNewAttempt: boolean,
): Accounts {
  const { tries, spent, best } = accounts[name] ?? UNTRIED;
  return { ...accounts, [name]: { tries: tries + Number(isNewAttempt), spent: spent + cost, best } };
}

export function credited(
  accounts: Accounts,
  name: StrategyName,
  { value, violation, fall }: Optimum,
): Accounts {
  const account = accounts[name] ?? UNTRIED;
  const found = { value, violation, fall };
  return account.best && !outranks(found, account.best)
    ? accounts
    : { ...accounts, [name]: { ...account, best: found } };
}

/** The strategy that is furthest below its share. One that has yet to begin counts as having spent `stake`. */
export function nextStrategy(
  accounts: Accounts,
  shares: ReadonlyMap<StrategyName, number>,
  stake: (name: StrategyName) => number,
): StrategyName {
  const bests = Object.values(accounts).flatMap(({ best }) => best ?? []);
  const load = (name: StrategyName): number => {
    const { spent, best } = accounts[name] ?? UNTRIED;
    const rank = best ? bests.filter((other) => outranks(other, best) && !tie(other, best)).length : 0;
    return (spent + stake(name)) / (shares.get(name)! * BY_RANK[Math.min(rank, BY_RANK.length - 1)]);
  };
  return [...shares.keys()].reduce((least, name) => (load(name) < load(least) ? name : least));
}
