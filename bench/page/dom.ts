/** Small helpers for the page. Text only ever becomes text nodes. */

export function find<T extends HTMLElement = HTMLElement>(selector: string): T {
  return document.querySelector<T>(selector)!;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function themeValue(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Some browsers read a download's address well after the click. */
const ADDRESS_LIFE_MS = 60_000;

export function download(words: readonly string[], extension: string, content: Blob): void {
  const name = ['swarmopt', ...words].join('-').toLowerCase().replace(/\W+/g, '-').slice(0, 120);
  const href = URL.createObjectURL(content);
  element('a', { href, download: `${name}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), ADDRESS_LIFE_MS);
}
