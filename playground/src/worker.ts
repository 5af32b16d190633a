// The thread that builds filters. Its first message is the generator, and each later one a request.

import { type Engine, startEngine } from "./engine";

let engine: Promise<Engine> | undefined;

self.onmessage = ({ data }: MessageEvent): void => {
  if (!engine) {
    engine = startEngine(data);
    return;
  }
  engine.then((ask) => postMessage(ask(data.name, data.request))).catch(reportError);
};
