// Puts the page, its script, its styles and the generator into one HTML file.
// `scripts/build-playground` calls it with the paths of the WebAssembly and of that file.

import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";

const MOST_BYTES = 3_000_000;
const [wasmPath, pagePath] = process.argv.slice(2);
if (!wasmPath || !pagePath) {
  throw new Error("expected the paths of the WebAssembly and of the page");
}

/** The folders of the packages that went into the page. */
const packages = new Set<string>();

function bundle(entry: string, options: BuildOptions = {}): string {
  const { outputFiles, metafile } = buildSync({
    ...options,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input);
    if (folder) packages.add(folder[0]);
  }
  return outputFiles.map((file) => file.text).join("");
}

/** Packages with the same licence text share one copy of it. */
function licences(): string {
  const owners = new Map<string, string[]>();
  for (const folder of packages) {
    const text = readFileSync(`${folder}/LICENSE`, "utf8");
    owners.set(text, [...(owners.get(text) ?? []), folder.replace("node_modules/", "")]);
  }
  const all = [...owners].map(([text, names]) => `${names.join(", ")}\n\n${text}`).join("\n\n");
  return all.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

const script = bundle("src/main.ts", {
  loader: { ".md": "text" },
  define: { WORKER_SCRIPT: JSON.stringify(bundle("src/worker.ts")) },
});
const parts: Record<string, string> = {
  script,
  hash: createHash("sha256").update(script).digest("base64"),
  style: bundle("src/style/page.css"),
  wasm: gzipSync(readFileSync(wasmPath), { level: 9 }).toString("base64"),
  licences: licences(),
};
const page = readFileSync("src/page.html", "utf8").replace(
  /\{\{(\w+)\}\}/g,
  (whole, name: string) => parts[name] ?? whole,
);
const bytes = Buffer.byteLength(page);
if (bytes > MOST_BYTES) {
  throw new Error(`the page has ${bytes} bytes, and the limit is ${MOST_BYTES}`);
}
writeFileSync(`${pagePath}.new`, page);
renameSync(`${pagePath}.new`, pagePath);
console.log(`wrote ${pagePath}, ${(bytes / 1e6).toFixed(2)} MB`);
