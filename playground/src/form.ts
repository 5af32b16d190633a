// The form beside the spec. The generator reads its values from the spec, and writes them back.

import { byId, fillMenu } from "./dom";
import type { Field, Form, Key } from "./protocol";

type Control = HTMLInputElement | HTMLSelectElement;

const controls = [...byId<HTMLFormElement>("form").querySelectorAll<Control>("[name]")];

export function startForm(keys: Key[], onEdit: (field: Field, value: string) => void): void {
  for (const control of controls) {
    if (control.hasAttribute("data-keywords")) {
      const keywords = keys.find((key) => key.name === control.name)?.keywords ?? [];
      control.append(...keywords.map((keyword) => new Option(keyword)));
    }
    control.oninput = () => onEdit(control.name as Field, control.value);
  }
}

/** Without a form, as while the spec is not valid TOML, every field is disabled. */
export function showForm(form: Form | null, section: number): void {
  for (const control of controls) {
    const value = form?.fields[control.name as Field];
    // The field that is being typed in keeps its text, and its cursor.
    if (control instanceof HTMLInputElement && control.matches(":focus") && form) continue;
    control.disabled = value === undefined;
    if (!form) continue;
    if (control instanceof HTMLSelectElement) {
      control.querySelector(".other")?.remove();
      if (![...control.options].some((option) => option.value === (value ?? ""))) {
        control.append(Object.assign(new Option(value), { className: "other" }));
      }
    }
    control.value = value ?? "";
  }
  if (form) {
    fillMenu(byId("filter"), form.filters, form.filters.indexOf(form.filter));
    fillMenu(byId("section"), form.sections, section);
  }
}
