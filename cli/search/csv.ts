// Prints the matches of a search as CSV. Nothing is printed until the table is whole, because the first rows
// of a table look just like a shorter table.

import { isAscii } from 'node:buffer'
import { randomUUID } from 'node:crypto'
import { type FileHandle, open, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { type Api, READ_RETRIES } from '../client/api.ts'
import { hasStatus } from '../client/errors.ts'
import { retrying } from '../client/retrying.ts'
import { printDocument } from '../output/print.ts'
import type { Search } from './matches.ts'
import { BYTE_ORDER_MARK, fetchCsv } from './paged-csv.ts'

const MARK = Buffer.from(BYTE_ORDER_MARK)

export async function printCsv(api: Api, search: Search, limit?: number): Promise<void> {
  try {
    if (limit === undefined) return await printWholeTable(api, search)
  } catch (error) {
    // Release 0.1.0 gives a table only in pages.
    if (!hasStatus(error, 404)) throw error
  }
  printDocument(await fetchCsv(api, '/data', search, limit))
}

/** The table waits in a file, so that its size takes no memory. */
async function printWholeTable(api: Api, search: Search): Promise<void> {
  const path = join(tmpdir(), `matisse-${randomUUID()}.csv`)
  await using file = await open(path, 'ax+', 0o600)
  // Without a name the file goes with this process, however that ends.
  await rm(path)
  const start = await retrying(() => download(api, search, file), READ_RETRIES)
  const table = file.createReadStream({ start })
  if (process.stdout.isTTY) printDocument(await buffer(table))
  else await pipeline(table, process.stdout, { end: false })
}

/**
 * Returns where the table starts in the file. The facility marks every long table as UTF-8, but the mark
 * trips up scripts, so it is skipped if all the rest is ASCII.
 */
async function download(api: Api, query: Search, file: FileHandle): Promise<number> {
  await file.truncate()
  const answer = await api.request('GET', '/data.csv', { query, headers: { accept: 'text/csv' } })
  let head = Buffer.alloc(0)
  let isPlain = true
  for await (const chunk of answer.chunks()) {
    const lacking = MARK.length - head.length
    head = Buffer.concat([head, chunk.subarray(0, lacking)])
    isPlain &&= isAscii(chunk.subarray(lacking))
    await file.appendFile(chunk)
  }
  return isPlain && head.equals(MARK) ? MARK.length : 0
}
