/** The buttons that copy the link and the code, and that show the shader. */
import { byId } from './dom.js';

const THANKS_MS = 1500;

function display(title: string, text: string): void {
  byId('source-title').textContent = title;
  byId('source-text').textContent = text;
  byId<HTMLDialogElement>('source').showModal();
}

/** Where the clipboard is out of reach, the text is shown to be copied by hand. */
function copies(button: HTMLElement, title: string, read: () => string): void {
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(read());
      button.textContent = 'Copied';
      setTimeout(() => (button.textContent = label), THANKS_MS);
    } catch {
      display(title, read());
    }
  };
}

export function offerSharing(sources: Record<'link' | 'code' | 'wgsl', () => string>): void {
  copies(byId('copy-link'), 'The link to this run', sources.link);
  copies(byId('copy-code'), 'The code for this run', sources.code);
  byId('show-wgsl').onclick = () => display('Generated WGSL', sources.wgsl());
}
