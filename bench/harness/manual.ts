import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const PAGE = join(import.meta.dirname, '../../docs/internals/performance.md')

/** Replaces the figures of one benchmark in the manual, which has them between two marks. */
export function writeFigures(name: string, markdown: string): void {
  const page = readFileSync(PAGE, 'utf8')
  const marked = new RegExp(`(?<=<!-- figures of ${name} -->\n).*?(?=<!-- end -->)`, 's')
  if (!marked.test(page)) throw new Error(`${PAGE} has no place for the figures of ${name}.`)
  writeFileSync(
    PAGE,
    page.replace(marked, () => `\n${markdown}\n\n`),
  )
}
