// The spec's editor, the list of its problems, and the read-only views of generated code.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { c } from "@codemirror/legacy-modes/mode/clike";
import { rust } from "@codemirror/legacy-modes/mode/rust";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { byId, make } from "./dom";
import type { Findings, Key, Mark, Position } from "./protocol";

function basics(label: string): Extension {
  return [
    lineNumbers(),
    syntaxHighlighting(classHighlighter),
    EditorView.contentAttributes.of({ "aria-label": label }),
    keymap.of(defaultKeymap),
  ];
}

export function codeView(name: string, text: string): EditorView {
  const language = StreamLanguage.define(name.endsWith(".rs") ? rust : c);
  return new EditorView({
    doc: text,
    extensions: [basics(name), language, EditorState.readOnly.of(true)],
  });
}

/** Offers a key at the start of an entry, and one of its keywords within its quotes. */
function completions(keys: Key[]): CompletionSource {
  return (context) => {
    const before = context.matchBefore(/^.*/)?.text ?? "";
    const [, name, keyword = ""] = /(\w+)\s*=\s*"([\w-]*)$/.exec(before) ?? [];
    if (name) {
      const keywords = keys.find((key) => key.name === name)?.keywords ?? [];
      return { from: context.pos - keyword.length, options: keywords.map((label) => ({ label })) };
    }
    const start = /(?:^|^[^#]*[{,])\s*([a-z]\w*)?$/.exec(before);
    if (!start || !(start[1] || context.explicit)) return null;
    const options = keys.map(({ name, meaning, example }) => ({
      label: name,
      apply: `${name} = `,
      info: `${meaning} For example: ${name} = ${example}`,
    }));
    return { from: context.pos - (start[1] ?? "").length, options };
  };
}

export class Editor {
  private view: EditorView;

  /** `onChange` is told whether the change was made in the editor itself. */
  constructor(keys: Key[], onChange: (isTyped: boolean) => void) {
    this.view = new EditorView({
      parent: byId("editor"),
      extensions: [
        basics("Spec"),
        StreamLanguage.define(toml),
        history(),
        lintGutter(),
        autocompletion({ override: [completions(keys)], icons: false, selectOnOpen: false }),
        keymap.of([...historyKeymap, ...lintKeymap]),
        EditorView.lineWrapping,
        // The page takes a dropped file as an import, so the editor must not paste it.
        EditorView.domEventHandlers({ drop: (event) => !!event.dataTransfer?.files.length }),
        EditorView.updateListener.of(({ docChanged, transactions }) => {
          if (docChanged)
            onChange(transactions.some((one) => one.annotation(Transaction.userEvent)));
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** The change can be undone. Only what differs is replaced, so the editor does not scroll. */
  set text(given: string) {
    const [old, text] = [this.text, this.view.state.toText(given).toString()];
    let from = 0;
    while (from < old.length && old[from] === text[from]) from++;
    const rest = text.slice(from);
    let kept = 0;
    while (from + kept < old.length && old.at(-1 - kept) === rest.at(-1 - kept)) kept++;
    const insert = rest.slice(0, rest.length - kept);
    const annotations = [Transaction.addToHistory.of(old !== ""), isolateHistory.of("full")];
    this.view.dispatch({ changes: { from, to: old.length - kept, insert }, annotations });
  }

  /** Underlines each problem, and lists it with a button that goes to its place. */
  mark({ marks, unmarked }: Findings): void {
    const diagnostics = marks.map(({ place, is_error, message, fix }) => ({
      from: this.offset(place[0]),
      to: this.offset(place[1]),
      severity: is_error ? ("error" as const) : ("warning" as const),
      message: `${message}\n${fix}`,
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
    byId("problems").replaceChildren(...marks.map((mark) => this.problem(mark)));
    if (unmarked > 0) byId("problems").append(make("li", {}, `and ${unmarked} more`));
  }

  private problem({ place, is_error, message, fix, excerpt }: Mark): HTMLElement {
    const onclick = (): void => {
      const selection = { anchor: this.offset(place[0]), head: this.offset(place[1]) };
      this.view.dispatch({ selection, scrollIntoView: true });
      this.view.focus();
    };
    const kind = is_error ? "Error" : "Warning";
    return make(
      "li",
      { className: kind.toLowerCase() },
      make("button", { onclick }, `${kind} in line ${place[0][0]}`),
      excerpt ? make("pre", {}, excerpt) : make("p", {}, make("b", {}, message), fix),
    );
  }

  /** The generator counts characters, and the editor counts UTF-16 units. */
  private offset([line, column]: Position): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    return from + [...text].slice(0, column - 1).join("").length;
  }
}
