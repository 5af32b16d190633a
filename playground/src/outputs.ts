// The tabs of generated files.

import type { EditorView } from "@codemirror/view";
import { byId, copy, download, make } from "./dom";
import { codeView } from "./editor";
import type { Output, Tab } from "./protocol";

const tabs = [...byId("tabs").querySelectorAll("button")];
const panel = byId("output");
const views: EditorView[] = [];

export function chosenTab(): Tab {
  return tabs.find((tab) => tab.ariaSelected === "true")?.value as Tab;
}

export function startTabs(onChoose: () => void): void {
  tabs.forEach((tab, at) => {
    tab.onclick = () => {
      for (const other of tabs) {
        other.ariaSelected = `${other === tab}`;
        other.tabIndex = other === tab ? 0 : -1;
      }
      panel.ariaLabel = tab.textContent;
      onChoose();
    };
    tab.onkeydown = (event) => {
      const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      tabs.at(to % tabs.length)?.focus();
      tabs.at(to % tabs.length)?.click();
    };
  });
}

/** Until the next output comes, the old one can be neither copied nor downloaded. */
export function outdateOutput(): void {
  panel.ariaBusy = "true";
  for (const button of panel.querySelectorAll("button")) button.disabled = true;
}

export function showOutput({ command, files, messages }: Output): void {
  const scrolled = views.map((view) => view.scrollDOM.scrollTop);
  for (const view of views.splice(0)) view.destroy();
  panel.replaceChildren(...files.map(([name, text]) => file(name, text)));
  for (const [at, view] of views.entries()) view.scrollDOM.scrollTo(0, scrolled[at] ?? 0);
  if (messages) panel.prepend(make("pre", {}, messages));
  if (files.length === 0) {
    panel.prepend(make("p", {}, "There are no files while there is an error."));
  } else if (command) {
    panel.append(make("p", {}, "The same bytes come from ", make("code", {}, command)));
  }
  panel.ariaBusy = "false";
}

function file(name: string, text: string): HTMLElement {
  const button = (verb: string, onclick: () => void): HTMLElement =>
    make("button", { onclick, ariaLabel: `${verb} ${name}` }, verb);
  const head = make(
    "header",
    {},
    make("h3", {}, name),
    button("Copy", () => copy(text, `Copied ${name}.`)),
    button("Download", () => download(name, text)),
  );
  return make("article", {}, head, name.endsWith(".html") ? report(name, text) : code(name, text));
}

function code(name: string, text: string): HTMLElement {
  const view = codeView(name, text);
  views.push(view);
  return view.dom;
}

function report(title: string, text: string): HTMLElement {
  const frame = make("iframe", { title });
  frame.setAttribute("sandbox", "");
  // Without a base of its own, the report's links to its filters would lead to this page.
  frame.srcdoc = text.replace("<head>", '<head><base href="about:srcdoc">');
  return frame;
}
