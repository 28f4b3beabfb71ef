/**
 * `method: 'auto'`: restarts a portfolio of searches. Each run decides for itself what to try, and runs that
 * want the same search share a stage.
 */
import { METHODS } from '../methods/index.js';
import { Campaign, type Request } from './auto-campaign.js';
import { Portfolio } from './auto-portfolio.js';
import { readChoice } from './choice.js';
import { type Plan, type PlanContext, polish, polishReserve } from './plan.js';
import type { Run } from './run.js';

/** `offered` lists the methods of the back end that the user named, if that is not `cpu`. */
export function* autoPlan(context: PlanContext, offered: readonly string[] | undefined): Plan {
  const { options, runs } = context;
  const portfolio = new Portfolio(context, offered);
  yield* searches(context, portfolio);
  if (options.maxIterations === 0) return;
  const misjudged = runs.filter((run) => run.misjudged);
  yield* portfolio.polishes ? polish(context, runs, 'polish') : polish(context, misjudged, 'restore');
}

function* searches(context: PlanContext, portfolio: Portfolio): Plan {
  const { options, runs, clock } = context;
  const deadline =
    (options.maxSeconds ?? Infinity) * (1 - (portfolio.polishes ? polishReserve(context).share : 0));
  const active = new Map(runs.map((run) => [run, new Campaign(context, portfolio, run).requests()]));
  while (active.size > 0) {
    const groups = new Map<string, Map<Run, Request>>();
    for (const [run, requests] of active) {
      const next = run.stop === 'target' ? requests.return(run.stop) : requests.next();
      if (next.done) {
        run.stop = next.value;
        active.delete(run);
        continue;
      }
      const key = JSON.stringify([next.value.role, next.value.method]);
      groups.set(key, (groups.get(key) ?? new Map<Run, Request>()).set(run, next.value));
    }
    for (const group of groups.values()) {
      const [{ method, role }] = group.values();
      yield {
        choice: readChoice(method, METHODS),
        role,
        runs: [...group.keys()],
        starts: (run) => group.get(run)!.starts,
        limits: (run) => group.get(run)!.limits,
        deadline,
        quiet: true,
      };
      if (clock.seconds < deadline) continue;
      for (const run of active.keys()) if (run.stop !== 'target') run.stop = 'max-seconds';
      return;
    }
  }
}
