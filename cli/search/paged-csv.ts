import { parse } from 'csv-parse/sync'
import { type Api, MAX_PAGE_SIZE, type Query, READ_RETRIES } from '../client/api.ts'
import { retrying } from '../client/retrying.ts'

export const BYTE_ORDER_MARK = '\ufeff'

/** All pages of a list as one table, with each row as the server wrote it: safe for a spreadsheet. */
export async function fetchCsv(api: Api, target: string, query: Query, limit = Infinity): Promise<Buffer> {
  const fetchPage = (url: string, query?: Query) => retrying(() => readPage(api, url, query), READ_RETRIES)
  let page = await fetchPage(target, { ...query, limit: Math.min(limit, MAX_PAGE_SIZE) })
  const table = rowsOf(page.text)
  // Excel needs the mark at the very start, even if only a later page has more than ASCII.
  let isMarked = page.text.startsWith(BYTE_ORDER_MARK)
  while (page.next && table.length <= limit) {
    page = await fetchPage(page.next)
    isMarked ||= page.text.startsWith(BYTE_ORDER_MARK)
    table.push(...rowsOf(page.text).slice(1))
  }
  return Buffer.from((isMarked ? BYTE_ORDER_MARK : '') + table.slice(0, limit + 1).join(''))
}

async function readPage(api: Api, url: string, query?: Query): Promise<{ text: string; next?: string }> {
  const answer = await api.request('GET', url, { query, headers: { accept: 'text/csv' } })
  return { text: await answer.text(), next: /<([^>]+)>; *rel="?next/.exec(String(answer.headers.link))?.[1] }
}

/** A cell may hold a line break, so it takes a parser to tell where a row ends. */
function rowsOf(text: string): string[] {
  const bytes = Buffer.from(text.replace(/^\ufeff/, ''))
  const ends: number[] = []
  parse(bytes, { on_record: (_cells, row) => void ends.push(row.bytes) })
  return ends.map((end, index) => bytes.subarray(ends[index - 1], end).toString())
}
