/** Runs pymoo and pygmo. pareto_peers.py says what they can be asked. */
import { execFileSync } from 'node:child_process';
import { path, pythonWith } from './programs.js';

export type Peer = <Answer>(...words: (string | number)[]) => Answer;

/** Says which version was found, or how to install it. */
export function findPeer(module: 'pymoo' | 'pygmo'): Peer | undefined {
  const found = pythonWith(module);
  console.log(
    found
      ? `  ${module} ${found.versions[0]}`
      : `  ${module} is missing: micromamba create -p ./${module} -c conda-forge ${module}, and put ./${module}/bin on the PATH or its python in PEERS_PYTHON`,
  );
  if (!found) return undefined;
  return (...words) => {
    const output = execFileSync(found.python, [path('pareto_peers.py'), ...words.map(String)], {
      encoding: 'utf8',
    });
    return JSON.parse(output.trim().split('\n').at(-1)!);
  };
}
