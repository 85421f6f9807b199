import { SECOND } from '../time.ts'
import { MAX_TRIES, pause, r2Failure, storageProblem } from './failures.ts'

// R2 deletes at most this many objects in one call.
const MAX_DELETED = 1000

/**
 * R2, with retries after transient failures. Retrying is safe because a key is only ever given one content.
 */
export class Bucket {
  readonly #r2: R2Bucket

  constructor(r2: R2Bucket) {
    this.#r2 = r2
  }

  head(key: string): Promise<R2Object | null> {
    return reading(() => this.#r2.head(key))
  }

  get(key: string, options?: { range?: R2Range }): Promise<R2ObjectBody | null> {
    return reading(() => this.#r2.get(key, options))
  }

  /**
   * Reads the whole object. Unlike a stream from `get`, this is also retried if it fails half way through.
   */
  bytes(key: string, options?: { range?: R2Range }): Promise<Uint8Array<ArrayBuffer> | null> {
    return reading(async () => {
      const object = await this.#r2.get(key, options)
      return object && new Uint8Array(await object.arrayBuffer())
    })
  }

  list(options?: R2ListOptions): Promise<R2Objects> {
    return reading(() => this.#r2.list(options))
  }

  /** Given a `sha256`, R2 stores the bytes only if what it received has that hash. */
  put(key: string, bytes: Uint8Array, options: R2PutOptions = {}): Promise<R2Object> {
    return writing(() => this.#r2.put(key, bytes, options))
  }

  /** A stream can be read only once, so it gets one try. */
  putStream(key: string, stream: ReadableStream): Promise<R2Object> {
    return retrying(() => this.#r2.put(key, stream, {}), 1, 0)
  }

  async delete(keys: string[]): Promise<void> {
    for (let at = 0; at < keys.length; at += MAX_DELETED)
      await writing(() => this.#r2.delete(keys.slice(at, at + MAX_DELETED)))
  }

  /** A lost reply leaves an upload without parts, which R2 aborts by itself. */
  async createMultipartUpload(key: string): Promise<Multipart> {
    const { uploadId } = await writing(() => this.#r2.createMultipartUpload(key))
    return this.resumeMultipartUpload(key, uploadId)
  }

  resumeMultipartUpload(key: string, uploadId: string): Multipart {
    const upload = this.#r2.resumeMultipartUpload(key, uploadId)
    return {
      uploadId,
      uploadPart: (number, bytes) => writing(() => upload.uploadPart(number, bytes)),
      abort: () => writing(() => upload.abort()),
      complete: (parts) =>
        writing(() => upload.complete(parts)).catch(async (error: unknown) => {
          // R2 refuses to complete an upload twice (10024). If the object exists, our earlier try or another
          // request has completed it.
          const object = await this.head(key)
          if (!object) throw error
          return object
        }),
    }
  }
}

export interface Multipart {
  readonly uploadId: string
  readonly uploadPart: (number: number, bytes: Uint8Array) => Promise<R2UploadedPart>
  readonly complete: (parts: R2UploadedPart[]) => Promise<R2Object>
  readonly abort: () => Promise<void>
}

const reading = <Result>(call: () => Promise<Result>): Promise<Result> => retrying(call, MAX_TRIES, 0)

// R2 allows one write a second to a key, and the try that failed may have counted as one.
const writing = <Result>(call: () => Promise<Result>): Promise<Result> => retrying(call, MAX_TRIES, SECOND)

async function retrying<Result>(call: () => Promise<Result>, most: number, gapMs: number): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await call()
    } catch (error) {
      const failure = r2Failure(error)
      if (!failure) throw error
      if (failure === 'overload' || tries === most) throw storageProblem('R2', failure, error)
    }
    await pause(tries, gapMs)
  }
}
