/** Takes a table that is dropped on the page, pasted outside a field, or chosen as a file. */
import { LONGEST_TEXT } from '../setup/setup.js';
import { byId } from './dom.js';
import { whole } from './format.js';

/** UTF-16 by its mark or its zero bytes, else UTF-8 where that is valid, else Windows-1252. */
function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

export function acceptTables(take: (table: string) => void, refuse: (message: string) => void): void {
  function offer(name: string, text: string): void {
    if (text.length > LONGEST_TEXT)
      refuse(
        `${name} is over this page's ${whole(LONGEST_TEXT)} characters. The command "swarmopt fit" takes it.`,
      );
    else if (text.includes('\0')) refuse(`${name} is not a table in plain text. Save it as CSV.`);
    else take(text.replaceAll(/\r\n?/g, '\n'));
  }
  function read(file: File): void {
    // No character takes more than four bytes, so this much is enough to tell that there are too many.
    file
      .slice(0, 4 * LONGEST_TEXT + 8)
      .arrayBuffer()
      .then(
        (bytes) => offer(file.name, decode(new Uint8Array(bytes))),
        () => refuse(`${file.name} can't be read.`),
      );
  }

  addEventListener(
    'dragover',
    (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
  );
  const onDrop = (event: DragEvent): void => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    // An editor would put the file into the middle of its text.
    event.stopPropagation();
    read(file);
  };
  addEventListener('drop', onDrop, { capture: true });

  const button = byId('open-table');
  addEventListener('paste', (event) => {
    const text = event.clipboardData?.getData('text') ?? '';
    const isTaken = event.defaultPrevented || document.activeElement?.closest('input, [contenteditable]');
    if (!button.hidden && !isTaken && /\n./.test(text)) offer('What was pasted', text);
  });

  const chooser = byId<HTMLInputElement>('table-file');
  button.onclick = () => chooser.click();
  chooser.onchange = () => {
    for (const file of chooser.files ?? []) read(file);
    chooser.value = '';
  };
}
