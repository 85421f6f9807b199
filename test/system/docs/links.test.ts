import { existsSync, globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, it } from 'vitest'

const ROOT = join(import.meta.dirname, '../../..')
const PAGES = globSync(['*.md', 'docs/**/*.md', 'examples/**/*.md'], { cwd: ROOT })

const proseOf = (page) => readFileSync(join(ROOT, page), 'utf8').replace(/```[\s\S]*?```/g, '')

/** As GitHub names them. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.+)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  )

function resolves(page, link) {
  const [path, anchor] = link.split('#')
  const target = path ? join(dirname(page), path) : page
  return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
}

it.each(PAGES)('%s links only to files and headings that exist', (page) => {
  const links = Array.from(proseOf(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)"]+)/g), ([, link]) => link)
  expect(links.filter((link) => !resolves(page, link))).toEqual([])
})

it("names an agent in every example that fetches with urllib, since Cloudflare refuses urllib's own", () => {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8')
  const examples = [
    ...PAGES.flatMap((page) => read(page).match(/```[\s\S]*?```/g) ?? []),
    ...globSync('examples/**/*.{py,sh}', { cwd: ROOT }).map(read),
  ].filter((code) => /urlopen|urlretrieve|PyJWKClient|read_(csv|json)\(f?["']?(http|\{?url)/.test(code))
  expect(examples.length).toBeGreaterThanOrEqual(3)
  expect(examples.filter((code) => !code.includes('"User-Agent"'))).toEqual([])
})

it.each(['README.md', 'docs/README.md'])('%s lists every page of the manual once in its tables', (index) => {
  const rows = proseOf(index).match(/^\|.*/gm).join('\n')
  const listed = Array.from(rows.matchAll(/\]\((.+?)\)/g), ([, link]) => join(dirname(index), link))
  const pages = globSync(['CONTRIBUTING.md', 'docs/**/*.md'], { cwd: ROOT, exclude: ['docs/README.md'] })
  expect(listed.toSorted()).toEqual(pages.toSorted())
})
