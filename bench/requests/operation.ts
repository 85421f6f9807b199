import { randomBytes } from 'node:crypto'
import type { Answer, Call } from '../harness/client.ts'
import { documentOf } from '../search/documents.ts'

/** A call that can be made any number of times. */
export interface Operation extends Call {
  /**
   * Text that only the right answer contains. The status is not enough: introspection rejects a ticket with a 200.
   */
  readonly expect: string
}

export interface Sender {
  send(call: Call): Promise<Answer>
}

export async function perform(sender: Sender, operation: Operation): Promise<Answer> {
  const answer = await sender.send(operation)
  if (answer.body.includes(operation.expect)) return answer
  throw new Error(`${operation.path} answered without ${operation.expect}: ${answer.body.slice(0, 300)}`)
}

/** The file that the benchmarks upload. It has 10 kB. */
export const FILE = randomBytes(5000).toString('hex')

const BOUNDARY = 'boundary-of-the-benchmark'

/** An upload form with `FILE` and a metadata document. */
export function uploadForm(
  number: number,
  credential = {},
  document = documentOf(number),
): Pick<Call, 'headers' | 'body'> {
  const part = (name: string, filename: string, content: string): string =>
    `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"; filename="${filename}"\r\n\r\n${content}\r\n`
  const metadata = part('metadata', 'scan.json', JSON.stringify(document))
  return {
    headers: { ...credential, 'content-type': `multipart/form-data; boundary=${BOUNDARY}` },
    body: Buffer.from(`${metadata}${part('data', `scan-${number}.dat`, FILE)}--${BOUNDARY}--\r\n`),
  }
}
