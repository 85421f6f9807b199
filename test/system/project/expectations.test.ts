import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'

/** An expected value that is the actual one, or falls back to it. */
const CIRCULAR = /expect\(([\w.]+)(?:, [^()]*)?\)\s*\.to\w+\((?:[^\n]*(?:\?\?|\|\||:) )?\1\)/

it.each([
  ['toBe(code ?? json.code)', true],
  ['toEqual(json.code)', true],
  ['toBe(isKnown ? code : json.code)', true],
  ['toBe(code)', false],
])('knows whether a check of json.code with %s compares it with itself', (matcher, isCircular) => {
  expect(CIRCULAR.test(`expect(json.code).${matcher}`)).toBe(isCircular)
})

it('has no test that compares a value with itself', () => {
  const files = globSync(join(import.meta.dirname, '../../**/*.ts'))
  expect(files).toContain(import.meta.filename)
  expect(files.length).toBeGreaterThan(100)
  expect(files.filter((file) => CIRCULAR.test(readFileSync(file, 'utf8')))).toEqual([])
})
