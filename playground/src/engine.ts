import type { Answer, Name, Request } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  biquad_buffer(length: number): number;
  biquad_answer(): number;
}

export type Engine = <N extends Name>(name: N, request: Request<N>) => Answer<N>;

/** A copy of the generator, which runs in the caller's thread. */
export async function startEngine(module: WebAssembly.Module): Promise<Engine> {
  const wasm = (await WebAssembly.instantiate(module)).exports as unknown as Exports;
  const buffer = (length: number): Uint8Array => {
    // This call may grow the memory, so it comes before the memory is read.
    const address = wasm.biquad_buffer(length) >>> 0;
    return new Uint8Array(wasm.memory.buffer, address, length);
  };
  return (name, request) => {
    const bytes = new TextEncoder().encode(JSON.stringify({ [name]: request }));
    buffer(bytes.length).set(bytes);
    return JSON.parse(new TextDecoder().decode(buffer(wasm.biquad_answer())));
  };
}
