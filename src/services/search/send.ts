import type { ByteStream } from '../../bytes.ts'
import type { Context } from '../../context.ts'

/**
 * The body for a download that is made while it is sent. A failure cuts the connection before the body's end,
 * so the client cannot take a part for the whole.
 */
export function send(ctx: Context, source: AsyncIterable<Uint8Array>, length?: number): ByteStream {
  const { readable, writable } =
    length === undefined ? new IdentityTransformStream() : new FixedLengthStream(length)
  const writer = writable.getWriter()
  async function pump(): Promise<void> {
    const chunks = source[Symbol.asyncIterator]()
    try {
      for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
        const [written] = await Promise.allSettled([ctx.memory.fromClient(writer.write(next.value))])
        if (written.status === 'fulfilled') continue
        // The client has hung up or stalled, which is not worth logging. Cancelling makes the zip library
        // throw, so that error is ignored too.
        writer.abort(written.reason).catch(() => undefined)
        return void (await chunks.return?.().catch(() => undefined))
      }
      await writer.close()
    } catch (error) {
      await writer.abort(new Error('The download was broken off. The error log has the cause.'))
      throw error
    }
  }
  ctx.later(ctx.memory.during(pump()))
  return readable
}
