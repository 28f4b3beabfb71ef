/** Findings, tables and lists of facts as elements. */
import type { Finding } from '../../src/bench/findings.js';
import { MARKS, type Table } from '../../src/bench/tables.js';
import { element } from './dom.js';

export function fillFindings(holder: HTMLElement, findings: readonly Finding[]): void {
  holder.replaceChildren(
    ...findings.map(({ topic, answer, detail, tone = '' }) =>
      element(
        'article',
        { className: tone },
        element('h3', {}, topic),
        element('strong', {}, answer),
        element('p', {}, detail),
      ),
    ),
  );
}

export function fillFacts(list: HTMLElement, facts: readonly [string, string][]): void {
  list.replaceChildren(
    ...facts.flatMap(([name, fact]) => [element('dt', {}, name), element('dd', {}, fact)]),
  );
}

/** Past this many characters a cell may wrap. */
const LONG_CELL = 48;

export function fillTable(holder: HTMLElement, { columns, rows, words }: Table): void {
  const rowOf = (tag: 'th' | 'td', cells: string[]): HTMLElement =>
    element(
      'tr',
      {},
      ...cells.map((text, i) => {
        const mark = Object.entries(MARKS).find(([, start]) => text.startsWith(start))?.[0];
        const classes = [words.includes(i) && 'words', text.length > LONG_CELL && 'long', mark];
        return element(tag, { className: classes.filter(Boolean).join(' ') }, text);
      }),
    );
  const body = element('tbody');
  for (const row of rows) body.append(rowOf('td', row));
  // It scrolls sideways on a phone, so a keyboard must reach it.
  holder.tabIndex = 0;
  holder.replaceChildren(element('table', {}, element('thead', {}, rowOf('th', columns)), body));
}
