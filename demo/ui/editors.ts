/** A scene's fields, as menus, or as code editors that mark the place of an error. */
import { javascript } from '@codemirror/lang-javascript';
import { setDiagnostics } from '@codemirror/lint';
import { oneDark } from '@codemirror/theme-one-dark';
import { EditorView, placeholder } from '@codemirror/view';
import { minimalSetup } from 'codemirror';
import type { Field } from '../scenes/scene.js';
import type { FieldError, Setup } from '../setup/setup.js';
import { element } from './dom.js';

/** The pause in typing after which the run follows. */
const TYPING_MS = 250;

export class Editors {
  private fields: readonly Field[] = [];
  private readonly editors = new Map<string, { view: EditorView; message: HTMLElement }>();
  private readonly menus = new Map<string, { menu: HTMLSelectElement; message: HTMLElement }>();
  private timer: number | undefined;
  private isWriting = false;

  constructor(
    private readonly parent: HTMLElement,
    private readonly onEdit: (texts: Setup['texts']) => void,
  ) {}

  /** Puts in new texts, and drops any edit that has not been reported. */
  show(fields: readonly Field[], texts: Setup['texts']): void {
    clearTimeout(this.timer);
    if (fields !== this.fields) {
      for (const { view } of this.editors.values()) view.destroy();
      this.editors.clear();
      this.menus.clear();
      this.parent.replaceChildren(...fields.map((field) => this.create(field)));
      this.fields = fields;
    }
    for (const [name, { menu }] of this.menus) menu.value = texts[name];
    this.isWriting = true;
    for (const [name, { view }] of this.editors) {
      const { doc } = view.state;
      if (doc.toString() !== texts[name])
        view.dispatch({ changes: { from: 0, to: doc.length, insert: texts[name] } });
    }
    this.isWriting = false;
  }

  mark(error: FieldError | undefined): void {
    for (const [name, { message }] of this.menus)
      message.textContent = error?.field === name ? error.message : '';
    for (const [name, { view, message }] of this.editors) {
      const own = error?.field === name ? error : undefined;
      if (!own && !message.textContent) continue;
      message.textContent = own?.message ?? '';
      view.contentDOM.ariaInvalid = String(Boolean(own));
      const to = Math.min(own?.to ?? 0, view.state.doc.length);
      // A fault at the very end has no characters of its own to underline.
      const from = Math.max(Math.min(own?.from ?? 0, to - 1), 0);
      view.dispatch(
        setDiagnostics(view.state, own ? [{ from, to, severity: 'error', message: own.message }] : []),
      );
    }
  }

  private create(field: Field): HTMLElement {
    const message = element('p', 'fault');
    message.role = 'alert';
    const input = field.choices ? this.createMenu(field, message) : this.createEditor(field, message);
    const made = element('div', 'field', element('p', 'label', field.label), input, message);
    made.dataset.field = field.name;
    return made;
  }

  private createMenu({ name, label, choices = [] }: Field, message: HTMLElement): HTMLElement {
    const menu = element('select', '', ...choices.map((choice) => new Option(choice)));
    menu.ariaLabel = label;
    menu.onchange = () => this.schedule();
    this.menus.set(name, { menu, message });
    return menu;
  }

  private createEditor({ name, label, hint = '', isData }: Field, message: HTMLElement): HTMLElement {
    const view = new EditorView({
      extensions: [
        minimalSetup,
        isData ? [] : [javascript(), EditorView.lineWrapping],
        oneDark,
        placeholder(hint),
        EditorView.contentAttributes.of({ 'aria-label': label }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && !this.isWriting && this.schedule()),
      ],
    });
    this.editors.set(name, { view, message });
    return view.dom;
  }

  private schedule(): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => {
      const typed = [...this.editors].map(([name, { view }]) => [name, view.state.doc.toString()]);
      const chosen = [...this.menus].map(([name, { menu }]) => [name, menu.value]);
      this.onEdit(Object.fromEntries([...typed, ...chosen]));
    }, TYPING_MS);
  }
}
