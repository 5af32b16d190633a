// All text reaches the page through these functions as text nodes, never as markup.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Fills a menu, and hides it with its label unless there is a choice. */
export function fillMenu(menu: HTMLSelectElement, names: string[], chosen: number): void {
  menu.replaceChildren(...names.map((name) => new Option(name)));
  menu.selectedIndex = chosen < names.length ? chosen : 0;
  menu.closest("label")?.toggleAttribute("hidden", names.length < 2);
}

let noticeTimer: number | undefined;

/** Shows a short message, which a screen reader also speaks. */
export function notify(message: string): void {
  byId("notice").textContent = message;
  clearTimeout(noticeTimer);
  noticeTimer = window.setTimeout(
    () => byId("notice").replaceChildren(),
    2000 + 60 * message.length,
  );
}

export function copy(text: string, done: string): void {
  Promise.resolve()
    .then(() => navigator.clipboard.writeText(text))
    .then(
      () => notify(done),
      () => notify("The browser does not allow copying here."),
    );
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
