/** The benchmark page: its buttons, a sweep's progress, and its errors. */
import { type BackendInfo, listBackends } from 'swarmopt';
import { painted } from '../../demo/shared/painted.js';
import { checkFileSize, readReport } from '../../src/bench/files.js';
import { populationMethods } from '../../src/bench/plan.js';
import { FULL, QUICK, type Settings } from '../../src/bench/settings.js';
import { runSweep } from '../../src/bench/sweep.js';
import { backendFacts } from '../../src/bench/tables.js';
import { messageOf } from '../../src/bench/wording.js';
import { fillFacts } from './blocks.js';
import { find } from './dom.js';
import { SetupForm } from './form.js';
import { BROWSER } from './host.js';
import { type Entry, Shelf } from './shelf.js';

/** Drawing the plots after every case would take longer than the quick cases do. */
const REDRAW_MS = 2000;

const shelf = new Shelf();
let running: AbortController | undefined;

function complain(...messages: string[]): void {
  Object.assign(find('#error'), { textContent: messages.join('\n'), hidden: messages.length === 0 });
}

function setRunning(controller: AbortController | undefined): void {
  running = controller;
  find('#running').hidden = !controller;
  for (const controls of document.querySelectorAll<HTMLFieldSetElement>('.idle'))
    controls.disabled = !!controller;
}

function showProgress(text: string, share: number): void {
  find('#doing').textContent = text;
  find<HTMLProgressElement>('#progress').value = share;
}

async function run(readSettings: () => Settings | Promise<Settings>): Promise<void> {
  const controller = new AbortController();
  let entry: Entry | undefined;
  let drawnAt = -Infinity;
  complain();
  showProgress('Preparing…', 0);
  setRunning(controller);
  find('#cancel').focus({ preventScroll: true });
  try {
    const finished = await runSweep(await readSettings(), {
      ...BROWSER,
      signal: controller.signal,
      onProgress({ report, done, total, next }) {
        showProgress(`${done + 1} of ${total} · ${next}`, done / total);
        if (performance.now() - drawnAt > REDRAW_MS) {
          const isFirst = !entry;
          shelf.show((entry ??= { report, isSaved: false }));
          if (isFirst)
            for (const panel of document.querySelectorAll('#setup details')) panel.removeAttribute('open');
          drawnAt = performance.now();
        }
        return painted();
      },
    });
    shelf.show(Object.assign(entry ?? { isSaved: false }, { report: finished }));
  } catch (error) {
    complain(messageOf(error));
  } finally {
    setRunning(undefined);
  }
}

/** A bad file costs neither the good ones beside it nor what is already shown. */
async function load(files: readonly File[]): Promise<void> {
  const faults: string[] = [];
  for (const file of files) {
    try {
      checkFileSize(file.name, file.size);
      const report = readReport(file.name, new Uint8Array(await file.arrayBuffer()));
      shelf.show({ report, file: file.name, isSaved: true });
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  complain(...faults);
}

function setUp(backends: BackendInfo[]): SetupForm {
  const facts = backendFacts({ ...BROWSER, timestamps: false, backends });
  const isolation: [string, string] = [
    'note',
    'This page is not cross-origin isolated, so wasm has one thread.',
  ];
  fillFacts(find('#offer'), crossOriginIsolated ? facts : [...facts, isolation]);
  const made = new SetupForm(populationMethods(backends));
  made.fill(QUICK);
  return made;
}

const form = listBackends().then(setUp);
form.catch((error: unknown) => complain(messageOf(error)));
const picker = find<HTMLInputElement>('#files');

const clicks: Record<string, () => unknown> = {
  'run-quick': () => run(() => QUICK),
  'run-answer': () => run(() => ({ ...QUICK, parts: ['answer'] })),
  'run-sweep': () => run(async () => (await form).sweep()),
  'run-typed': () => run(async () => (await form).typedSweep('quality')),
  'time-typed': () => run(async () => (await form).typedSweep('answer')),
  'preset-quick': async () => (await form).fill(QUICK),
  'preset-full': async () => (await form).fill(FULL),
  error: () => getSelection()?.isCollapsed && complain(),
  cancel: () => running?.abort(),
  load: () => picker.click(),
  'save-json': () => shelf.saveJson(),
  'save-csv': () => shelf.saveCsv(),
};
for (const [id, action] of Object.entries(clicks)) find(`#${id}`).onclick = action;

picker.onchange = () => {
  void load([...picker.files!]);
  // Or choosing the same file again would do nothing.
  picker.value = '';
};
const hasFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes('Files') ?? false;
addEventListener('dragover', (event) => hasFiles(event) && event.preventDefault());
addEventListener('drop', (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  if (running) complain('Loading a file would disturb the timings. Wait for the sweep, or cancel it.');
  else void load([...event.dataTransfer!.files]);
});
addEventListener('beforeunload', (event) => (running || shelf.hasUnsavedWork) && event.preventDefault());
