import manual from "../../docs/recipes.md";

export const EXAMPLE = `[filter.eq]
fs = 48000
format = "q15"
core = "cortex-m4"
type = "peaking"
f0 = 250
q = 1.4
gain_db = -6

# Remove the # below to set the gain at run time.
# tune = { gain_db = [-12, 0] }
`;

/** Each heading of the manual's recipes with its spec, under its first paragraph as a comment. */
export const RECIPES: Map<string, string> = new Map(
  [...manual.replaceAll("\r", "").matchAll(/^## (.+?)\n\n(.+?)\n\n```toml\n(.+?)```/gms)].map(
    ([, title = "", about = "", spec]) => {
      const comment = about.replace(/\[(.+?)\]\(.+?\)/g, "$1").replace(/\s+/g, " ");
      return [title, `# ${comment}\n\n${spec}`];
    },
  ),
);
