export const EXIT = { result: 0, noResult: 1, badInput: 2, interrupted: 130 } as const;
