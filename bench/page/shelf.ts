/** The sweeps that have been run or loaded, and which of them is shown. A new one never replaces an old one. */
import { toCsv } from '../../src/bench/csv.js';
import { toJson } from '../../src/bench/files.js';
import type { Report } from '../../src/bench/report.js';
import { machineName } from '../../src/bench/wording.js';
import { download, element, find } from './dom.js';
import { showResults } from './results.js';

export interface Entry {
  report: Report;
  /** The file that it came from, if any. */
  file?: string;
  isSaved: boolean;
}

/** Leaving the page asks first if an unsaved sweep took longer than this. */
const PRECIOUS_SECONDS = 60;

export class Shelf {
  private entries: Entry[] = [];
  private shown: Entry | undefined;

  get hasUnsavedWork(): boolean {
    return this.entries.some(({ report, isSaved }) => !isSaved && report.seconds > PRECIOUS_SECONDS);
  }

  /** Adds it if it is new. */
  show(entry: Entry | undefined): void {
    if (entry && !this.entries.includes(entry)) this.entries.push(entry);
    this.shown = entry;
    find('#sweeps').replaceChildren(...this.entries.map((each, i) => this.tabOf(each, i + 1)));
    showResults(
      entry?.report,
      this.entries.map(({ report }) => report),
    );
  }

  saveJson(): void {
    const { report } = this.shown!;
    download(
      ['bench', report.date.slice(0, 19)],
      'json',
      new Blob([toJson(report)], { type: 'application/json' }),
    );
    this.shown!.isSaved = true;
  }

  saveCsv(): void {
    const text = toCsv(this.entries.map(({ report }) => report));
    download(['bench', this.shown!.report.date.slice(0, 19)], 'csv', new Blob([text], { type: 'text/csv' }));
  }

  private remove(entry: Entry): void {
    if (!entry.isSaved && !confirm('This sweep has not been exported. Remove it?')) return;
    this.entries = this.entries.filter((other) => other !== entry);
    this.show(entry === this.shown ? this.entries.at(-1) : this.shown);
  }

  private tabOf(entry: Entry, number: number): HTMLElement {
    const { report, file } = entry;
    const source = file ?? `run here at ${new Date(report.date).toLocaleTimeString()}`;
    const choose = element(
      'button',
      { ariaPressed: String(entry === this.shown), onclick: () => this.show(entry) },
      element('b', {}, `#${number} ${machineName(report)}`),
      element('small', {}, source),
    );
    const remove = element(
      'button',
      { ariaLabel: `Remove sweep ${number}`, onclick: () => this.remove(entry) },
      '×',
    );
    return element('div', {}, choose, remove);
  }
}
