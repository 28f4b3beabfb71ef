/** Shows one sweep, and beside it the others that have been run or loaded. */
import { answerFindings, answerRule, answerTable } from '../../src/bench/answer-summary.js';
import {
  cautions,
  populationFindings,
  speedFindings,
  verificationFinding,
} from '../../src/bench/findings.js';
import { qualityRows } from '../../src/bench/quality-summary.js';
import type { Report } from '../../src/bench/report.js';
import { sharedSubjects, speedRows } from '../../src/bench/speed-summary.js';
import { groupBy } from '../../src/bench/statistics.js';
import * as tables from '../../src/bench/tables.js';
import { machineName, problemName, subjectName } from '../../src/bench/wording.js';
import { answerPlot } from './answer-plot.js';
import { fillFacts, fillFindings, fillTable } from './blocks.js';
import { element, find } from './dom.js';
import { Gallery } from './gallery.js';
import { qualityPlots } from './quality-plots.js';
import { comparisonPlots, methodPlots, speedPlots } from './speed-plots.js';

/** A section that shows one subject at a time, chosen from its menu. */
class Browser {
  private readonly gallery: Gallery;

  constructor(private readonly id: string) {
    this.gallery = new Gallery(this.part('.plots'));
  }

  part<T extends HTMLElement>(selector: string): T {
    return find<T>(`#${this.id} ${selector}`);
  }

  /** Keeps the visitor's choice where it is still on offer. */
  offer(subjects: readonly string[], show: (subject: string, gallery: Gallery) => void): void {
    const menu = this.part<HTMLSelectElement>('select');
    const chosen = subjects.includes(menu.value) ? menu.value : subjects[0];
    find(`#${this.id}`).hidden = subjects.length === 0;
    menu.replaceChildren(
      ...subjects.map((subject) => new Option(subject, subject, false, subject === chosen)),
    );
    menu.disabled = subjects.length < 2;
    menu.onchange = () => show(menu.value, this.gallery);
    if (subjects.length > 0) show(chosen, this.gallery);
  }
}

const [speed, comparison, quality] = ['speed', 'comparison', 'quality'].map((id) => new Browser(id));
const answers = new Gallery(find('#answer .plots'));

function captionOf(report: Report): string {
  const { machine, library, date } = report;
  const threads = `${machine.threads} CPU ${machine.threads === 1 ? 'thread' : 'threads'}`;
  return `${machineName(report)} · ${threads} · swarmopt ${library} · ${date.slice(0, 10)}`;
}

function captionsOf(report: Report): string[] {
  const facts = tables.machineFacts(report).filter(([name]) => name === 'typed' || name === 'runtime');
  return [captionOf(report), ...facts.map((fact) => fact.join(': ')), ...cautions(report)];
}

function showAnswers(report: Report): void {
  const rule = answerRule(report);
  find('#answer').hidden = report.answer.length === 0;
  find('#answer > .note').textContent = rule;
  fillFindings(find('#answer .findings'), answerFindings(report));
  const names = [...new Set(report.answer.map(({ problem }) => problem))];
  answers.show([answerPlot(report)], {
    subject: names.length > 3 ? `${names.length} problems` : names.join(', '),
    captions: [rule, ...captionsOf(report)],
  });
  fillTable(find('#answer .table'), answerTable(report));
}

function showSpeed(report: Report): void {
  const all = speedRows(report);
  const subjects = groupBy(all, subjectName);
  speed.offer([...subjects.keys()], (subject, gallery) => {
    const rows = subjects.get(subject)!;
    fillFindings(speed.part('.findings'), [...speedFindings(report, rows), ...verificationFinding(report)]);
    const methods = methodPlots(all.filter((row) => problemName(row) === problemName(rows[0])));
    gallery.show([...speedPlots(report, rows), ...methods], { subject, captions: captionsOf(report) });
    fillTable(speed.part('.table'), tables.speedTable(report, rows));
  });
}

function showQuality(report: Report): void {
  const problems = groupBy(qualityRows(report), problemName);
  quality.offer([...problems.keys()], (subject, gallery) => {
    const rows = problems.get(subject)!;
    const rule = tables.successRule(report, rows[0]);
    quality.part('> .note').textContent = rule;
    fillFindings(quality.part('.findings'), populationFindings(rows));
    const captions = [`${rows[0].runs.length} seeds a case. ${rule}`, ...captionsOf(report)];
    gallery.show(qualityPlots(rows), { subject, captions });
    fillTable(quality.part('.table'), tables.qualityTable(report, rows));
  });
}

function showComparison(reports: readonly Report[]): void {
  comparison.offer(sharedSubjects(reports), (subject, gallery) => {
    const names = reports.map((_, i) => `#${i + 1}`);
    const captions = reports.map((report, i) => `${names[i]}: ${captionOf(report)}`);
    gallery.show(comparisonPlots(reports, names, subject), { subject, captions });
    fillTable(comparison.part('.table'), tables.comparisonTable(reports, subject));
  });
}

export function showResults(report: Report | undefined, all: readonly Report[]): void {
  find('#results').hidden = !report;
  if (!report) return;
  find('#cautions').replaceChildren(...cautions(report).map((caution) => element('p', {}, caution)));
  showAnswers(report);
  showSpeed(report);
  showComparison(all);
  showQuality(report);
  const plain = { verification: tables.verificationTable(report), skipped: tables.skippedTable(report) };
  for (const [id, table] of Object.entries(plain)) {
    find(`#${id}`).hidden = table.rows.length === 0;
    fillTable(find(`#${id} .table`), table);
  }
  fillFacts(find('#machine .facts'), tables.machineFacts(report));
}
