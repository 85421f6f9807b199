import { existsSync, globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, it } from 'vitest'

const ROOT = join(import.meta.dirname, '..')
const PAGES = globSync(['*.md', 'docs/*.md', 'examples/**/*.md'], { cwd: ROOT })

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

it("lists every page in the README's table", () => {
  const listed = Array.from(proseOf('README.md').matchAll(/^\| \[.+?\]\((.+?)\)/gm), ([, page]) => page)
  expect(listed.toSorted()).toEqual(globSync(['CONTRIBUTING.md', 'docs/*.md'], { cwd: ROOT }).toSorted())
})
