declare module 'fmin/src/nelderMead.js' {
  export function nelderMead(f: (x: number[]) => number, x0: number[], parameters?: object): { fx: number };
}
