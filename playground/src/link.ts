// The address holds the spec, and the imports if they are small, after its `#`. No server sees that part.

import type { Imports } from "./protocol";

const MOST_IMPORTED_BYTES = 64 * 1024;
const PREFIX = "import:";

export interface Work {
  spec: string;
  imports: Imports;
}

export function readLink(): Work | null {
  const fields = new URLSearchParams(location.hash.slice(1));
  const spec = fields.get("spec");
  const files = [...fields].filter(([key]) => key.startsWith(PREFIX));
  const imports = Object.fromEntries(
    files.map(([key, bytes]) => [key.slice(PREFIX.length), bytes]),
  );
  return spec === null ? null : { spec, imports };
}

/** Returns whether the imports are in the address too. */
export function writeLink({ spec, imports }: Work): boolean {
  const fits = Object.values(imports).join("").length <= MOST_IMPORTED_BYTES;
  const fields = new URLSearchParams({ spec });
  for (const [name, bytes] of Object.entries(fits ? imports : {})) fields.set(PREFIX + name, bytes);
  history.replaceState(null, "", `#${fields}`);
  return fits;
}
