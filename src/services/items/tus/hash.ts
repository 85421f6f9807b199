// SHA-256 that can stop in one request and go on in another. The runtime's own cannot save its state.

/** The exports of hash-wasm's module. Its numbers are addresses in `memory`, or lengths. */
interface Core {
  readonly memory: WebAssembly.Memory
  readonly STATE_SIZE: WebAssembly.Global
  readonly Hash_GetBuffer: () => number
  readonly Hash_GetState: () => number
  readonly Hash_Init: (bits: number) => void
  readonly Hash_Update: (length: number) => void
  readonly Hash_Final: () => void
}

const BUFFER_BYTES = 16 * 1024
const DIGEST_BYTES = 32

/** A state is base64. Each call loads one and runs synchronously, so all requests can share an instance. */
class Sha256 {
  readonly initial: string
  readonly #core: Core
  readonly #buffer: Buffer
  readonly #state: Buffer

  constructor(module: WebAssembly.Module) {
    const core = new WebAssembly.Instance(module).exports as unknown as Core
    const memory = core.memory.buffer
    const stateBytes = new DataView(memory).getUint32(core.STATE_SIZE.value, true)
    this.#core = core
    this.#buffer = Buffer.from(memory, core.Hash_GetBuffer(), BUFFER_BYTES)
    this.#state = Buffer.from(memory, core.Hash_GetState(), stateBytes)
    core.Hash_Init(256)
    this.initial = this.#state.toString('base64')
  }

  update(state: string, bytes: Uint8Array): string {
    this.#state.write(state, 'base64')
    for (let start = 0; start < bytes.length; start += BUFFER_BYTES) {
      const slice = bytes.subarray(start, start + BUFFER_BYTES)
      this.#buffer.set(slice)
      this.#core.Hash_Update(slice.length)
    }
    return this.#state.toString('base64')
  }

  hex(state: string): string {
    this.#state.write(state, 'base64')
    this.#core.Hash_Final()
    return this.#buffer.toString('hex', 0, DIGEST_BYTES)
  }
}

let shared: Sha256 | undefined

/** The module is part of the bundle. Importing it late lets tools load the resource tree in Node. */
export async function sha256(): Promise<Sha256> {
  shared ??= new Sha256((await import('../../../../generated/sha256.wasm')).default)
  return shared
}
