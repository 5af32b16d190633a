import type { Answer, Name, Request } from "./protocol";

const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));

/** Runs the generator in a worker, so that a slow filter leaves the page alive. */
export class Builder {
  private worker: Worker;
  /** What to do with each answer that is still to come, in order. */
  private waiting: ((answer: never) => void)[] = [];

  constructor(
    private module: WebAssembly.Module,
    private onCrash: (message: string) => void,
  ) {
    this.worker = this.start();
  }

  ask<N extends Name>(name: N, request: Request<N>): Promise<Answer<N>> {
    this.worker.postMessage({ name, request });
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** Stops any work under way. Its promises never settle, so whatever awaits them stops too. */
  cancel(): void {
    if (this.waiting.length > 0) {
      this.worker.terminate();
      this.waiting = [];
      this.worker = this.start();
    }
  }

  private start(): Worker {
    const worker = new Worker(script);
    const waiting = this.waiting;
    worker.onmessage = ({ data }) => worker === this.worker && waiting.shift()?.(data as never);
    worker.onerror = ({ message }) => {
      this.cancel();
      this.onCrash(message);
    };
    worker.postMessage(this.module);
    return worker;
  }
}
