// What `build.ts` puts into the script.

declare const WORKER_SCRIPT: string;

declare module "*.md" {
  const text: string;
  export default text;
}
